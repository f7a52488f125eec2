datasets:
- data_type_def: EnumData
  data_type_inc: VectorData
  doc: A column of codes, each a position in a list of allowed values.
  dtype: uint8
  attributes:
  - name: elements
    doc: The list that the codes point into.
    dtype: {target_type: VectorData, reftype: object}
