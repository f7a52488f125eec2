datasets:
- data_type_def: VectorData
  data_type_inc: Data
  doc: A table column. Its first axis runs over rows, unless a VectorIndex divides it into rows.
  dims:
  - [dim0]
  - [dim0, dim1]
  - [dim0, dim1, dim2]
  - [dim0, dim1, dim2, dim3]
  shape: [[null], [null, null], [null, null, null], [null, null, null, null]]
  attributes:
  - name: description
    doc: What the column holds.
    dtype: text

- data_type_def: VectorIndex
  data_type_inc: VectorData
  doc: Makes a column ragged by giving the position just past each row's last element. Named after its target, with _index added.
  dtype: uint8
  dims: [num_rows]
  shape: [null]
  attributes:
  - name: target
    doc: The column or index that it divides.
    dtype: {target_type: VectorData, reftype: object}

- data_type_def: ElementIdentifiers
  data_type_inc: Data
  default_name: element_id
  doc: One distinct integer for each row.
  dtype: int32
  dims: [num_elements]
  shape: [null]

- data_type_def: DynamicTableRegion
  data_type_inc: VectorData
  doc: Rows of a table, given by position from zero and not by id.
  dtype: int32
  dims: [num_rows]
  shape: [null]
  attributes:
  - name: table
    doc: The table that the rows belong to.
    dtype: {target_type: DynamicTable, reftype: object}
  - name: description
    doc: Why these rows were picked.
    dtype: text
groups:
- data_type_def: DynamicTable
  data_type_inc: Container
  doc: A table stored as one dataset for each column, so that users can add columns of their own.
  attributes:
  - name: colnames
    doc: Column names in display order, without id and indexes.
    dtype: text
    dims: [num_columns]
    shape: [null]
  - name: description
    doc: What the table holds.
    dtype: text
  datasets:
  - name: id
    data_type_inc: ElementIdentifiers
    doc: The id of each row.
    dims: [num_rows]
    shape: [null]
  - data_type_inc: VectorData
    doc: Further columns and their indexes.
    quantity: "*"
  groups:
  - name: meanings_tables
    doc: Legends for the columns.
    quantity: "?"
    groups:
    - data_type_inc: MeaningsTable
      doc: The legend of one column, named after it with _meanings added.
      quantity: "*"

- data_type_def: AlignedDynamicTable
  data_type_inc: DynamicTable
  doc: A table whose further columns are sorted into categories, each a table with the same rows.
  attributes:
  - name: categories
    doc: Category names in display order.
    dtype: text
    dims: [num_categories]
    shape: [null]
  groups:
  - data_type_inc: DynamicTable
    doc: The columns of one category.
    quantity: "*"

- data_type_def: MeaningsTable
  data_type_inc: DynamicTable
  doc: A legend that explains each value that a column can take.
  attributes:
  - name: target
    doc: The column that it explains.
    dtype: {target_type: VectorData, reftype: object}
  datasets:
  - name: value
    data_type_inc: VectorData
    doc: A value of that column.
  - name: meaning
    data_type_inc: VectorData
    doc: What the value stands for.
    dtype: text
