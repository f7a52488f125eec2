groups:
- data_type_def: CSRMatrix
  data_type_inc: Container
  doc: A sparse matrix by rows. Row i owns positions indptr[i] up to indptr[i+1] of indices and data.
  attributes:
  - name: shape
    doc: Row count and column count.
    dtype: uint
    dims: ["number of rows, number of columns"]
    shape: [2]
  datasets:
  - name: indices
    doc: Column of each stored value.
    dtype: uint
    dims: [number of non-zero values]
    shape: [null]
  - name: indptr
    doc: Where each row starts, then where the last one ends.
    dtype: uint
    dims: [number of rows in the matrix + 1]
    shape: [null]
  - name: data
    doc: The stored values.
    dims: [number of non-zero values]
    shape: [null]
