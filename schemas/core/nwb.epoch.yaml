groups:
- neurodata_type_def: TimeIntervals
  neurodata_type_inc: DynamicTable
  doc: One row for each span of time, such as a trial.
  datasets:
  - name: start_time
    neurodata_type_inc: VectorData
    doc: When it began, in seconds.
    dtype: float32
  - name: stop_time
    neurodata_type_inc: VectorData
    doc: When it ended, in seconds.
    dtype: float32
  - name: tags
    neurodata_type_inc: VectorData
    doc: Free labels.
    dtype: text
    quantity: "?"
  - name: tags_index
    neurodata_type_inc: VectorIndex
    doc: Divides tags into rows.
    quantity: "?"
  - name: timeseries
    neurodata_type_inc: TimeSeriesReferenceVectorData
    doc: The samples that fall within it.
    quantity: "?"
  - name: timeseries_index
    neurodata_type_inc: VectorIndex
    doc: Divides timeseries into rows.
    quantity: "?"
