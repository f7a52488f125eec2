groups:
- neurodata_type_def: AbstractFeatureSeries
  neurodata_type_inc: TimeSeries
  doc: Parameters of a stimulus over time, such as contrast and orientation.
  datasets:
  - name: data
    doc: Values by time, then feature.
    dtype: numeric
    dims:
    - [num_times]
    - [num_times, num_features]
    shape: [[null], [null, null]]
    attributes:
    - name: unit
      doc: Points the reader to feature_units.
      dtype: text
      default_value: see 'feature_units'
      required: false
  - name: feature_units
    doc: The unit of each feature.
    dtype: text
    dims: [num_features]
    shape: [null]
    quantity: "?"
  - name: features
    doc: What each feature is.
    dtype: text
    dims: [num_features]
    shape: [null]

- neurodata_type_def: AnnotationSeries
  neurodata_type_inc: TimeSeries
  doc: Deprecated in favor of EventsTable. Remarks with their times.
  datasets:
  - name: data
    doc: The remarks.
    dtype: text
    dims: [num_times]
    shape: [null]
    attributes:
    - name: resolution
      doc: Has no meaning here.
      dtype: float32
      value: -1.0
    - name: unit
      doc: Has no meaning here.
      dtype: text
      value: n/a

- neurodata_type_def: IntervalSeries
  neurodata_type_inc: TimeSeries
  doc: Spans of time, as a series of starts and ends.
  datasets:
  - name: data
    doc: A positive code where a span starts, and its negative where it ends.
    dtype: int8
    dims: [num_times]
    shape: [null]
    attributes:
    - name: resolution
      doc: Has no meaning here.
      dtype: float32
      value: -1.0
    - name: unit
      doc: Has no meaning here.
      dtype: text
      value: n/a

- neurodata_type_def: FrequencyBandsTable
  neurodata_type_inc: DynamicTable
  doc: One row for each band of a spectral decomposition.
  datasets:
  - name: band_name
    neurodata_type_inc: VectorData
    doc: What the band is called.
    dtype: text
  - name: band_limits
    neurodata_type_inc: VectorData
    doc: Its lower and upper edge, in hertz.
    dtype: float32
    dims: [num_bands, "low, high"]
    shape: [null, 2]
  - name: band_mean
    neurodata_type_inc: VectorData
    doc: Center of its Gaussian filter, in hertz.
    dtype: float32
    dims: [num_bands]
    shape: [null]
    quantity: "?"
  - name: band_stdev
    neurodata_type_inc: VectorData
    doc: Width of its Gaussian filter, in hertz.
    dtype: float32
    dims: [num_bands]
    shape: [null]
    quantity: "?"

- neurodata_type_def: DecompositionSeries
  neurodata_type_inc: TimeSeries
  doc: A signal split into frequency bands.
  datasets:
  - name: data
    doc: Values by time, channel and band.
    dtype: numeric
    dims: [num_times, num_channels, num_bands]
    shape: [null, null, null]
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      default_value: no unit
  - name: metric
    doc: What the values measure, such as power or phase.
    dtype: text
  - name: source_channels
    neurodata_type_inc: DynamicTableRegion
    doc: The channels that were analyzed.
    quantity: "?"
  groups:
  - name: bands
    neurodata_type_inc: FrequencyBandsTable
    doc: The bands.
    quantity: "?"
  links:
  - name: source_timeseries
    target_type: TimeSeries
    doc: The signal that was analyzed.
    quantity: "?"

- neurodata_type_def: Units
  neurodata_type_inc: DynamicTable
  default_name: Units
  doc: One row for each neuron, or group of neurons, found by spike sorting.
  datasets:
  - name: spike_times_index
    neurodata_type_inc: VectorIndex
    doc: Divides spike_times into rows.
    quantity: "?"
  - name: spike_times
    neurodata_type_inc: VectorData
    doc: When it fired, in seconds.
    dtype: float64
    quantity: "?"
    attributes:
    - name: resolution
      doc: Finest step that the spike times can show, in seconds.
      dtype: float64
      required: false
  - name: obs_intervals_index
    neurodata_type_inc: VectorIndex
    doc: Divides obs_intervals into rows.
    quantity: "?"
  - name: obs_intervals
    neurodata_type_inc: VectorData
    doc: Start and end of each span in which it was observed, in seconds.
    dtype: float64
    dims: [num_intervals, "start|end"]
    shape: [null, 2]
    quantity: "?"
  - name: electrodes_index
    neurodata_type_inc: VectorIndex
    doc: Divides electrodes into rows.
    quantity: "?"
  - name: electrodes
    neurodata_type_inc: DynamicTableRegion
    doc: The electrodes that picked it up.
    quantity: "?"
  - name: electrode_group
    neurodata_type_inc: VectorData
    doc: The group of those electrodes.
    dtype: {target_type: ElectrodeGroup, reftype: object}
    quantity: "?"
  - name: waveform_mean
    neurodata_type_inc: VectorData
    doc: Its average spike shape.
    dtype: float32
    dims:
    - [num_units, num_samples]
    - [num_units, num_samples, num_electrodes]
    shape: [[null, null], [null, null, null]]
    quantity: "?"
    attributes:
    - name: sampling_rate
      doc: Samples per second in a waveform.
      dtype: float32
      required: false
    - name: time_before_peak_in_ms
      doc: Milliseconds between a waveform's first sample and its peak.
      dtype: float32
      required: false
    - name: unit
      doc: Unit of the values.
      dtype: text
      default_value: volts
      required: false
  - name: waveform_sd
    neurodata_type_inc: VectorData
    doc: The spread of its spike shape.
    dtype: float32
    dims:
    - [num_units, num_samples]
    - [num_units, num_samples, num_electrodes]
    shape: [[null, null], [null, null, null]]
    quantity: "?"
    attributes:
    - name: sampling_rate
      doc: Samples per second in a waveform.
      dtype: float32
      required: false
    - name: time_before_peak_in_ms
      doc: Milliseconds between a waveform's first sample and its peak.
      dtype: float32
      required: false
    - name: unit
      doc: Unit of the values.
      dtype: text
      default_value: volts
      required: false
  - name: waveforms
    neurodata_type_inc: VectorData
    doc: The shape of every spike on every electrode, indexed twice.
    dtype: numeric
    dims: [num_waveforms, num_samples]
    shape: [null, null]
    quantity: "?"
    attributes:
    - name: sampling_rate
      doc: Samples per second in a waveform.
      dtype: float32
      required: false
    - name: time_before_peak_in_ms
      doc: Milliseconds between a waveform's first sample and its peak.
      dtype: float32
      required: false
    - name: unit
      doc: Unit of the values.
      dtype: text
      default_value: volts
      required: false
  - name: waveforms_index
    neurodata_type_inc: VectorIndex
    doc: Divides the waveforms into spikes.
    quantity: "?"
  - name: waveforms_index_index
    neurodata_type_inc: VectorIndex
    doc: Divides the spikes into units.
    quantity: "?"
