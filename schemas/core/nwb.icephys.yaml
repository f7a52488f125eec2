groups:
- neurodata_type_def: PatchClampSeries
  neurodata_type_inc: TimeSeries
  doc: Base of intracellular stimuli and responses.
  attributes:
  - name: stimulus_description
    doc: The name of the stimulus protocol.
    dtype: text
  - name: sweep_number
    doc: The sweep that it is part of.
    dtype: uint32
    required: false
  datasets:
  - name: data
    doc: Current or voltage over time.
    dtype: numeric
    dims: [num_times]
    shape: [null]
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
  - name: gain
    doc: "Amplifier gain: volts per ampere in voltage clamp, volts per volt in current clamp."
    dtype: float32
    quantity: "?"
  links:
  - name: electrode
    target_type: IntracellularElectrode
    doc: The electrode that was used.

- neurodata_type_def: CurrentClampSeries
  neurodata_type_inc: PatchClampSeries
  doc: The voltage response in current clamp.
  datasets:
  - name: data
    doc: Membrane voltage over time.
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: volts
  - name: bias_current
    doc: Holding current, in amperes.
    dtype: float32
    quantity: "?"
  - name: bridge_balance
    doc: Bridge setting, in ohms.
    dtype: float32
    quantity: "?"
  - name: capacitance_compensation
    doc: Capacitance canceled, in farads.
    dtype: float32
    quantity: "?"

- neurodata_type_def: IZeroClampSeries
  neurodata_type_inc: CurrentClampSeries
  doc: Voltage recorded with no current injected and all compensation off.
  attributes:
  - name: stimulus_description
    doc: Fixed, as there is no stimulus.
    dtype: text
    value: N/A
  datasets:
  - name: bias_current
    doc: Always zero.
    dtype: float32
    value: 0.0
  - name: bridge_balance
    doc: Always zero.
    dtype: float32
    value: 0.0
  - name: capacitance_compensation
    doc: Always zero.
    dtype: float32
    value: 0.0

- neurodata_type_def: CurrentClampStimulusSeries
  neurodata_type_inc: PatchClampSeries
  doc: The current injected in current clamp.
  datasets:
  - name: data
    doc: Injected current over time.
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: amperes

- neurodata_type_def: VoltageClampSeries
  neurodata_type_inc: PatchClampSeries
  doc: The current response in voltage clamp.
  datasets:
  - name: data
    doc: Membrane current over time.
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: amperes
  - name: capacitance_fast
    doc: Setting for the fast capacitive transient.
    dtype: float32
    quantity: "?"
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: farads
  - name: capacitance_slow
    doc: Setting for the slow capacitive transient.
    dtype: float32
    quantity: "?"
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: farads
  - name: resistance_comp_bandwidth
    doc: Bandwidth setting of the series resistance compensation.
    dtype: float32
    quantity: "?"
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: hertz
  - name: resistance_comp_correction
    doc: Correction setting of the series resistance compensation.
    dtype: float32
    quantity: "?"
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: percent
  - name: resistance_comp_prediction
    doc: Prediction setting of the series resistance compensation.
    dtype: float32
    quantity: "?"
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: percent
  - name: whole_cell_capacitance_comp
    doc: Cell capacitance canceled.
    dtype: float32
    quantity: "?"
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: farads
  - name: whole_cell_series_resistance_comp
    doc: Series resistance canceled.
    dtype: float32
    quantity: "?"
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: ohms

- neurodata_type_def: VoltageClampStimulusSeries
  neurodata_type_inc: PatchClampSeries
  doc: The voltage commanded in voltage clamp.
  datasets:
  - name: data
    doc: Command voltage over time.
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: volts

- neurodata_type_def: IntracellularElectrode
  neurodata_type_inc: NWBContainer
  doc: A pipette or sharp electrode in one cell.
  datasets:
  - name: cell_id
    doc: A name for the cell that no other has.
    dtype: text
    quantity: "?"
  - name: description
    doc: What kind of electrode it is.
    dtype: text
  - name: filtering
    doc: Filters on its signal.
    dtype: text
    quantity: "?"
  - name: initial_access_resistance
    doc: Access resistance when recording began.
    dtype: text
    quantity: "?"
  - name: location
    doc: The brain region that it sits in.
    dtype: text
    quantity: "?"
  - name: resistance
    doc: Its resistance, with the unit.
    dtype: text
    quantity: "?"
  - name: seal
    doc: The seal that it made.
    dtype: text
    quantity: "?"
  - name: slice
    doc: The slice that the cell is in.
    dtype: text
    quantity: "?"
  links:
  - name: device
    target_type: Device
    doc: The amplifier that it was connected to.

- neurodata_type_def: SweepTable
  neurodata_type_inc: DynamicTable
  doc: Deprecated in favor of the recordings tables. Patch clamp series by sweep.
  datasets:
  - name: sweep_number
    neurodata_type_inc: VectorData
    doc: The sweep.
    dtype: uint32
  - name: series
    neurodata_type_inc: VectorData
    doc: The series in it.
    dtype: {target_type: PatchClampSeries, reftype: object}
  - name: series_index
    neurodata_type_inc: VectorIndex
    doc: Divides series into rows.

- neurodata_type_def: IntracellularElectrodesTable
  neurodata_type_inc: DynamicTable
  doc: The electrode category of the intracellular recordings.
  attributes:
  - name: description
    doc: What it holds.
    dtype: text
    value: Table for storing intracellular electrode related metadata.
  datasets:
  - name: electrode
    neurodata_type_inc: VectorData
    doc: The electrode of each recording.
    dtype: {target_type: IntracellularElectrode, reftype: object}

- neurodata_type_def: IntracellularStimuliTable
  neurodata_type_inc: DynamicTable
  doc: The stimulus category of the intracellular recordings.
  attributes:
  - name: description
    doc: What it holds.
    dtype: text
    value: Table for storing intracellular stimulus related metadata.
  datasets:
  - name: stimulus
    neurodata_type_inc: TimeSeriesReferenceVectorData
    doc: The samples of each recording's stimulus.
  - name: stimulus_template
    neurodata_type_inc: TimeSeriesReferenceVectorData
    doc: The samples of the template behind that stimulus.
    quantity: "?"

- neurodata_type_def: IntracellularResponsesTable
  neurodata_type_inc: DynamicTable
  doc: The response category of the intracellular recordings.
  attributes:
  - name: description
    doc: What it holds.
    dtype: text
    value: Table for storing intracellular response related metadata.
  datasets:
  - name: response
    neurodata_type_inc: TimeSeriesReferenceVectorData
    doc: The samples of each recording's response.

- neurodata_type_def: IntracellularRecordingsTable
  name: intracellular_recordings
  neurodata_type_inc: AlignedDynamicTable
  doc: One row for each pair of stimulus and response on one electrode.
  attributes:
  - name: description
    doc: What it holds.
    dtype: text
    value: A table to group together a stimulus and response from a single electrode and a single simultaneous recording and for storing metadata about the intracellular recording.
  groups:
  - name: electrodes
    neurodata_type_inc: IntracellularElectrodesTable
    doc: Columns about the electrode.
  - name: stimuli
    neurodata_type_inc: IntracellularStimuliTable
    doc: Columns about the stimulus.
  - name: responses
    neurodata_type_inc: IntracellularResponsesTable
    doc: Columns about the response.

- neurodata_type_def: SimultaneousRecordingsTable
  name: simultaneous_recordings
  neurodata_type_inc: DynamicTable
  doc: One row for each set of intracellular recordings made at one time.
  datasets:
  - name: recordings
    neurodata_type_inc: DynamicTableRegion
    doc: The recordings in the set.
    attributes:
    - name: table
      doc: The table that the rows belong to.
      dtype: {target_type: IntracellularRecordingsTable, reftype: object}
  - name: recordings_index
    neurodata_type_inc: VectorIndex
    doc: Divides recordings into rows.

- neurodata_type_def: SequentialRecordingsTable
  name: sequential_recordings
  neurodata_type_inc: DynamicTable
  doc: One row for each sequence of simultaneous recordings.
  datasets:
  - name: simultaneous_recordings
    neurodata_type_inc: DynamicTableRegion
    doc: The steps of the sequence.
    attributes:
    - name: table
      doc: The table that the rows belong to.
      dtype: {target_type: SimultaneousRecordingsTable, reftype: object}
  - name: simultaneous_recordings_index
    neurodata_type_inc: VectorIndex
    doc: Divides simultaneous_recordings into rows.
  - name: stimulus_type
    neurodata_type_inc: VectorData
    doc: The kind of stimulus that they share.
    dtype: text

- neurodata_type_def: RepetitionsTable
  name: repetitions
  neurodata_type_inc: DynamicTable
  doc: One row for each run of sequential recordings.
  datasets:
  - name: sequential_recordings
    neurodata_type_inc: DynamicTableRegion
    doc: The sequences in the run.
    attributes:
    - name: table
      doc: The table that the rows belong to.
      dtype: {target_type: SequentialRecordingsTable, reftype: object}
  - name: sequential_recordings_index
    neurodata_type_inc: VectorIndex
    doc: Divides sequential_recordings into rows.

- neurodata_type_def: ExperimentalConditionsTable
  name: experimental_conditions
  neurodata_type_inc: DynamicTable
  doc: One row for each condition under which runs were made.
  datasets:
  - name: repetitions
    neurodata_type_inc: DynamicTableRegion
    doc: The runs under the condition.
    attributes:
    - name: table
      doc: The table that the rows belong to.
      dtype: {target_type: RepetitionsTable, reftype: object}
  - name: repetitions_index
    neurodata_type_inc: VectorIndex
    doc: Divides repetitions into rows.
