groups:
- neurodata_type_def: ElectricalSeries
  neurodata_type_inc: TimeSeries
  doc: Extracellular voltage over time.
  attributes:
  - name: filtering
    doc: Filters that every channel went through.
    dtype: text
    required: false
  datasets:
  - name: data
    doc: Voltage by time, then channel.
    dtype: numeric
    dims:
    - [num_times]
    - [num_times, num_channels]
    - [num_times, num_channels, num_samples]
    shape: [[null], [null, null], [null, null, null]]
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: volts
  - name: electrodes
    neurodata_type_inc: DynamicTableRegion
    doc: The electrode of each channel.
  - name: channel_conversion
    doc: A factor for each channel, applied on top of the data's conversion.
    dtype: float32
    dims: [num_channels]
    shape: [null]
    quantity: "?"
    attributes:
    - name: axis
      doc: The axis of data that runs over channels.
      dtype: int32
      value: 1

- neurodata_type_def: SpikeEventSeries
  neurodata_type_inc: ElectricalSeries
  doc: Short stretches of voltage cut out around spikes.
  datasets:
  - name: data
    doc: One stretch for each spike.
    dtype: numeric
    dims:
    - [num_events, num_samples]
    - [num_events, num_channels, num_samples]
    shape: [[null, null], [null, null, null]]
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: volts
  - name: timestamps
    doc: When each spike happened, in seconds.
    dtype: float64
    dims: [num_times]
    shape: [null]
    attributes:
    - name: interval
      doc: Samples per timestamp.
      dtype: int32
      value: 1
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: seconds

- neurodata_type_def: FeatureExtraction
  neurodata_type_inc: NWBDataInterface
  default_name: FeatureExtraction
  doc: Numbers computed from each spike, such as principal components.
  datasets:
  - name: description
    doc: What each feature is.
    dtype: text
    dims: [num_features]
    shape: [null]
  - name: features
    doc: Values by event, channel and feature.
    dtype: float32
    dims: [num_events, num_channels, num_features]
    shape: [null, null, null]
  - name: times
    doc: When each event happened, in seconds.
    dtype: float64
    dims: [num_events]
    shape: [null]
  - name: electrodes
    neurodata_type_inc: DynamicTableRegion
    doc: The electrode of each channel.

- neurodata_type_def: EventDetection
  neurodata_type_inc: NWBDataInterface
  default_name: EventDetection
  doc: Spikes found in a voltage recording.
  datasets:
  - name: detection_method
    doc: How they were found.
    dtype: text
  - name: source_idx
    doc: Where each lies in the recording's data, counted from zero.
    dtype: int32
    dims:
    - [num_events]
    - [num_events, "time_index, channel_index"]
    shape: [[null], [null, 2]]
  - name: times
    doc: Deprecated. When each happened, in seconds.
    dtype: float64
    dims: [num_events]
    shape: [null]
    quantity: "?"
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: seconds
  links:
  - name: source_electricalseries
    target_type: ElectricalSeries
    doc: The recording that was searched.

- neurodata_type_def: EventWaveform
  neurodata_type_inc: NWBDataInterface
  default_name: EventWaveform
  doc: Deprecated. A holder for spike waveforms.
  groups:
  - neurodata_type_inc: SpikeEventSeries
    doc: The waveforms.
    quantity: "+"

- neurodata_type_def: FilteredEphys
  neurodata_type_inc: NWBDataInterface
  default_name: FilteredEphys
  doc: Voltage after filtering, such as to the theta band.
  groups:
  - neurodata_type_inc: ElectricalSeries
    doc: The filtered signals.
    quantity: "+"

- neurodata_type_def: LFP
  neurodata_type_inc: NWBDataInterface
  default_name: LFP
  doc: Local field potentials.
  groups:
  - neurodata_type_inc: ElectricalSeries
    doc: The potentials of some channels.
    quantity: "+"

- neurodata_type_def: ElectrodeGroup
  neurodata_type_inc: NWBContainer
  doc: Electrodes that are mounted together, as on one shank or tetrode.
  attributes:
  - name: description
    doc: What the group is.
    dtype: text
  - name: location
    doc: The brain region that it sits in.
    dtype: text
  datasets:
  - name: position
    doc: Its coordinates in the brain.
    dtype:
    - name: x
      doc: First coordinate.
      dtype: float32
    - name: "y"
      doc: Second coordinate.
      dtype: float32
    - name: z
      doc: Third coordinate.
      dtype: float32
    quantity: "?"
  links:
  - name: device
    target_type: Device
    doc: The equipment that it belongs to.

- neurodata_type_def: ElectrodesTable
  neurodata_type_inc: DynamicTable
  doc: One row for each extracellular channel.
  datasets:
  - name: location
    neurodata_type_inc: VectorData
    doc: The brain region that it sits in.
    dtype: text
  - name: group
    neurodata_type_inc: VectorData
    doc: Its electrode group.
    dtype: {target_type: ElectrodeGroup, reftype: object}
  - name: group_name
    neurodata_type_inc: VectorData
    doc: The name of that group.
    dtype: text
    quantity: "?"
  - name: x
    neurodata_type_inc: VectorData
    doc: Brain coordinate that grows toward posterior.
    dtype: float32
    quantity: "?"
  - name: "y"
    neurodata_type_inc: VectorData
    doc: Brain coordinate that grows toward inferior.
    dtype: float32
    quantity: "?"
  - name: z
    neurodata_type_inc: VectorData
    doc: Brain coordinate that grows toward the right.
    dtype: float32
    quantity: "?"
  - name: imp
    neurodata_type_inc: VectorData
    doc: Impedance, in ohms.
    dtype: float32
    quantity: "?"
  - name: filtering
    neurodata_type_inc: VectorData
    doc: Filters in its hardware.
    dtype: text
    quantity: "?"
  - name: rel_x
    neurodata_type_inc: VectorData
    doc: First coordinate within its group.
    dtype: float32
    quantity: "?"
  - name: rel_y
    neurodata_type_inc: VectorData
    doc: Second coordinate within its group.
    dtype: float32
    quantity: "?"
  - name: rel_z
    neurodata_type_inc: VectorData
    doc: Third coordinate within its group.
    dtype: float32
    quantity: "?"
  - name: reference
    neurodata_type_inc: VectorData
    doc: What its voltage is measured against.
    dtype: text
    quantity: "?"

- neurodata_type_def: ClusterWaveforms
  neurodata_type_inc: NWBDataInterface
  default_name: ClusterWaveforms
  doc: Deprecated in favor of Units. The typical waveform of each cluster.
  datasets:
  - name: waveform_filtering
    doc: Filters used before averaging.
    dtype: text
  - name: waveform_mean
    doc: Mean by cluster and sample.
    dtype: float32
    dims: [num_clusters, num_samples]
    shape: [null, null]
  - name: waveform_sd
    doc: Standard deviation by cluster and sample.
    dtype: float32
    dims: [num_clusters, num_samples]
    shape: [null, null]
  links:
  - name: clustering_interface
    target_type: Clustering
    doc: The clusters that these describe.

- neurodata_type_def: Clustering
  neurodata_type_inc: NWBDataInterface
  default_name: Clustering
  doc: Deprecated in favor of Units. Spikes assigned to clusters.
  datasets:
  - name: description
    doc: Remarks on the clusters.
    dtype: text
  - name: num
    doc: The cluster that each spike is in.
    dtype: int32
    dims: [num_events]
    shape: [null]
  - name: peak_over_rms
    doc: For each cluster, its best peak height relative to the signal's RMS.
    dtype: float32
    dims: [num_clusters]
    shape: [null]
  - name: times
    doc: When each spike happened, in seconds.
    dtype: float64
    dims: [num_events]
    shape: [null]
