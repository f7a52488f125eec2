groups:
- neurodata_type_def: SpatialSeries
  neurodata_type_inc: TimeSeries
  doc: A position or a direction over time.
  datasets:
  - name: data
    doc: Up to three coordinates for each time.
    dtype: numeric
    dims:
    - [num_times]
    - [num_times, x]
    - [num_times, "x,y"]
    - [num_times, "x,y,z"]
    shape: [[null], [null, 1], [null, 2], [null, 3]]
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      default_value: meters
      required: false
  - name: reference_frame
    doc: Where zero is, and which way the axes point.
    dtype: text
    quantity: "?"

- neurodata_type_def: BehavioralEpochs
  neurodata_type_inc: NWBDataInterface
  default_name: BehavioralEpochs
  doc: Behaviors that last for a while.
  groups:
  - neurodata_type_inc: IntervalSeries
    doc: When one behavior began and ended.
    quantity: "+"

- neurodata_type_def: BehavioralEvents
  neurodata_type_inc: NWBDataInterface
  default_name: BehavioralEvents
  doc: Deprecated in favor of EventsTable. Behaviors that happen at an instant.
  groups:
  - neurodata_type_inc: TimeSeries
    doc: The occurrences of one behavior.
    quantity: "+"

- neurodata_type_def: BehavioralTimeSeries
  neurodata_type_inc: NWBDataInterface
  default_name: BehavioralTimeSeries
  doc: Behavior that is measured continuously.
  groups:
  - neurodata_type_inc: TimeSeries
    doc: One measure.
    quantity: "+"

- neurodata_type_def: PupilTracking
  neurodata_type_inc: NWBDataInterface
  default_name: PupilTracking
  doc: How large the pupil was.
  groups:
  - neurodata_type_inc: TimeSeries
    doc: Pupil size over time.
    quantity: "+"

- neurodata_type_def: EyeTracking
  neurodata_type_inc: NWBDataInterface
  default_name: EyeTracking
  doc: Where the subject looked.
  groups:
  - neurodata_type_inc: SpatialSeries
    doc: Gaze over time.
    quantity: "+"

- neurodata_type_def: CompassDirection
  neurodata_type_inc: NWBDataInterface
  default_name: CompassDirection
  doc: Which way the subject faced, as an angle.
  groups:
  - neurodata_type_inc: SpatialSeries
    doc: Heading over time.
    quantity: "+"

- neurodata_type_def: Position
  neurodata_type_inc: NWBDataInterface
  default_name: Position
  doc: Where the subject was.
  groups:
  - neurodata_type_inc: SpatialSeries
    doc: Coordinates over time.
    quantity: "+"
