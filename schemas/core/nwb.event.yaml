datasets:
- neurodata_type_def: TimestampVectorData
  neurodata_type_inc: VectorData
  doc: A column of times, in seconds after the session began.
  dtype: float
  dims: [num_times]
  shape: [null]
  attributes:
  - name: unit
    doc: Unit of the values.
    dtype: text
    value: seconds
  - name: resolution
    doc: Finest step that the times can show, in seconds.
    dtype: float
    required: false

- neurodata_type_def: DurationVectorData
  neurodata_type_inc: VectorData
  doc: A column of lengths of time, in seconds.
  dtype: float
  dims: [num_times]
  shape: [null]
  attributes:
  - name: unit
    doc: Unit of the values.
    dtype: text
    value: seconds
  - name: resolution
    doc: Finest step that the lengths can show, in seconds.
    dtype: float
    required: false
groups:
- neurodata_type_def: EventsTable
  neurodata_type_inc: DynamicTable
  doc: One row for each occurrence of a kind of event.
  attributes:
  - name: description
    doc: What the events are and how they were timed.
    dtype: text
  - name: source_description
    doc: Where the events came from.
    dtype: text
    required: false
  datasets:
  - name: timestamp
    neurodata_type_inc: TimestampVectorData
    doc: When it happened.
  - name: duration
    neurodata_type_inc: DurationVectorData
    doc: How long it lasted.
    quantity: "?"
  - name: annotation
    neurodata_type_inc: VectorData
    doc: A remark on it.
    dtype: text
    dims: [num_times]
    shape: [null]
    quantity: "?"
