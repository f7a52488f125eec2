datasets:
- data_type_def: Data
  doc: Base of all dataset types.
groups:
- data_type_def: Container
  doc: Base of all group types.

- data_type_def: SimpleMultiContainer
  data_type_inc: Container
  doc: Any number of named containers and datasets.
  datasets:
  - data_type_inc: Data
    doc: The datasets.
    quantity: "*"
  groups:
  - data_type_inc: Container
    doc: The containers.
    quantity: "*"
