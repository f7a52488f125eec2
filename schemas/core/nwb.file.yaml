datasets:
- neurodata_type_def: ScratchData
  neurodata_type_inc: NWBData
  doc: A dataset for passing use, outside the standard's structure.
  attributes:
  - name: notes
    doc: What it is for.
    dtype: text
groups:
- neurodata_type_def: NWBFile
  name: root
  neurodata_type_inc: NWBContainer
  doc: The root of a file, which holds one experimental session.
  attributes:
  - name: nwb_version
    doc: The release of NWB that the file follows.
    dtype: text
    value: "2.11.0"
  datasets:
  - name: file_create_date
    doc: When the file was made, then each time that it was changed.
    dtype: isodatetime
    dims: [num_modifications]
    shape: [null]
  - name: identifier
    doc: Text that no other file has.
    dtype: text
  - name: session_description
    doc: What the session was about.
    dtype: text
  - name: session_start_time
    doc: When the session began.
    dtype: isodatetime
  - name: timestamps_reference_time
    doc: The moment from which all times in the file count.
    dtype: isodatetime
  groups:
  - name: acquisition
    doc: Data as it was recorded.
    groups:
    - neurodata_type_inc: NWBDataInterface
      doc: A recording.
      quantity: "*"
    - neurodata_type_inc: DynamicTable
      doc: A recorded table.
      quantity: "*"
  - name: analysis
    doc: Results in forms of the lab's own choosing.
    groups:
    - neurodata_type_inc: NWBContainer
      doc: A result.
      quantity: "*"
    - neurodata_type_inc: DynamicTable
      doc: A table of results.
      quantity: "*"
  - name: scratch
    doc: Working data that isn't meant for sharing.
    quantity: "?"
    datasets:
    - neurodata_type_inc: ScratchData
      doc: A working dataset.
      quantity: "*"
    groups:
    - neurodata_type_inc: NWBContainer
      doc: A working container.
      quantity: "*"
    - neurodata_type_inc: DynamicTable
      doc: A working table.
      quantity: "*"
  - name: processing
    doc: Data derived from the recordings.
    groups:
    - neurodata_type_inc: ProcessingModule
      doc: One stage or kind of processing.
      quantity: "*"
  - name: stimulus
    doc: What was given to the subject.
    groups:
    - name: presentation
      doc: Stimuli as they were delivered.
      groups:
      - neurodata_type_inc: TimeSeries
        doc: A stimulus over time.
        quantity: "*"
      - neurodata_type_inc: NWBDataInterface
        doc: A stimulus of another form.
        quantity: "*"
      - neurodata_type_inc: DynamicTable
        doc: A table of stimuli.
        quantity: "*"
    - name: templates
      doc: Stimuli that can be delivered many times, timed from their own start.
      groups:
      - neurodata_type_inc: TimeSeries
        doc: A template over time.
        quantity: "*"
      - neurodata_type_inc: Images
        doc: A set of stimulus images.
        quantity: "*"
  - name: general
    doc: Metadata about the experiment.
    datasets:
    - name: data_collection
      doc: How the data was gathered.
      dtype: text
      quantity: "?"
    - name: experiment_description
      doc: What the experiment was about.
      dtype: text
      quantity: "?"
    - name: experimenter
      doc: Who ran it.
      dtype: text
      dims: [num_experimenters]
      shape: [null]
      quantity: "?"
    - name: institution
      doc: The organization at which it ran.
      dtype: text
      quantity: "?"
    - name: keywords
      doc: Words to find the file by.
      dtype: text
      dims: [num_keywords]
      shape: [null]
      quantity: "?"
    - name: lab
      doc: The lab that ran it.
      dtype: text
      quantity: "?"
    - name: notes
      doc: Further remarks.
      dtype: text
      quantity: "?"
    - name: pharmacology
      doc: Drugs given, with dose, route and time.
      dtype: text
      quantity: "?"
    - name: protocol
      doc: The approved protocol that it ran under.
      dtype: text
      quantity: "?"
    - name: related_publications
      doc: Identifiers or addresses of papers about it.
      dtype: text
      dims: [num_publications]
      shape: [null]
      quantity: "?"
    - name: session_id
      doc: The lab's own name for the session.
      dtype: text
      quantity: "?"
    - name: slices
      doc: How tissue slices were cut and kept.
      dtype: text
      quantity: "?"
    - name: source_script
      doc: The code that wrote the file, or its address.
      dtype: text
      quantity: "?"
      attributes:
      - name: file_name
        doc: What the code's file is called.
        dtype: text
    - name: was_generated_by
      doc: Software that produced the data, as pairs of name and version.
      dtype: text
      dims: [num_sources, "name, version"]
      shape: [null, 2]
      quantity: "?"
    - name: stimulus
      doc: How stimuli were delivered.
      dtype: text
      quantity: "?"
    - name: surgery
      doc: Operations on the subject.
      dtype: text
      quantity: "?"
    - name: virus
      doc: Viruses given, with source, site and volume.
      dtype: text
      quantity: "?"
    groups:
    - name: external_resources
      neurodata_type_inc: HERD
      doc: Ties from terms in this file to outside resources.
      quantity: "?"
    - neurodata_type_inc: LabMetaData
      doc: Metadata that an extension defines.
      quantity: "*"
    - name: devices
      doc: The equipment.
      quantity: "?"
      groups:
      - neurodata_type_inc: Device
        doc: One piece of equipment.
        quantity: "*"
      - name: models
        doc: The products that the equipment is of.
        quantity: "?"
        groups:
        - neurodata_type_inc: DeviceModel
          doc: One product.
          quantity: "*"
    - name: subject
      neurodata_type_inc: Subject
      doc: Who or what was studied.
      quantity: "?"
    - name: extracellular_ephys
      doc: The setup for extracellular recording.
      quantity: "?"
      groups:
      - neurodata_type_inc: ElectrodeGroup
        doc: Electrodes that are mounted together.
        quantity: "*"
      - name: electrodes
        neurodata_type_inc: ElectrodesTable
        doc: Every extracellular channel.
        quantity: "?"
    - name: intracellular_ephys
      doc: The setup for intracellular recording, and how its recordings are grouped.
      quantity: "?"
      datasets:
      - name: filtering
        doc: Deprecated in favor of each electrode's own. The filters used.
        dtype: text
        quantity: "?"
      groups:
      - neurodata_type_inc: IntracellularElectrode
        doc: One electrode.
        quantity: "*"
      - name: sweep_table
        neurodata_type_inc: SweepTable
        doc: Deprecated in favor of the recordings tables. Series by sweep.
        quantity: "?"
      - name: intracellular_recordings
        neurodata_type_inc: IntracellularRecordingsTable
        doc: Each stimulus with its response and electrode.
        quantity: "?"
      - name: simultaneous_recordings
        neurodata_type_inc: SimultaneousRecordingsTable
        doc: Recordings made at one time.
        quantity: "?"
      - name: sequential_recordings
        neurodata_type_inc: SequentialRecordingsTable
        doc: Simultaneous recordings made one after another.
        quantity: "?"
      - name: repetitions
        neurodata_type_inc: RepetitionsTable
        doc: Sequences that make up one run.
        quantity: "?"
      - name: experimental_conditions
        neurodata_type_inc: ExperimentalConditionsTable
        doc: Runs made under one condition.
        quantity: "?"
    - name: optogenetics
      doc: The setup for stimulation by light.
      quantity: "?"
      groups:
      - neurodata_type_inc: OptogeneticStimulusSite
        doc: One place that was lit.
        quantity: "*"
    - name: optophysiology
      doc: The setup for imaging.
      quantity: "?"
      groups:
      - neurodata_type_inc: ImagingPlane
        doc: One plane or volume that was imaged.
        quantity: "*"
  - name: intervals
    doc: Spans of time within the session.
    quantity: "?"
    groups:
    - name: epochs
      neurodata_type_inc: TimeIntervals
      doc: The session's main phases.
      quantity: "?"
    - name: trials
      neurodata_type_inc: TimeIntervals
      doc: The session's trials.
      quantity: "?"
    - name: invalid_times
      neurodata_type_inc: TimeIntervals
      doc: Spans to leave out of analysis.
      quantity: "?"
    - neurodata_type_inc: TimeIntervals
      doc: Spans of another kind.
      quantity: "*"
  - name: events
    doc: Things that happened during the session.
    quantity: "?"
    groups:
    - neurodata_type_inc: EventsTable
      doc: Events of one kind.
      quantity: "*"
  - name: units
    neurodata_type_inc: Units
    doc: The neurons found by spike sorting.
    quantity: "?"

- neurodata_type_def: LabMetaData
  neurodata_type_inc: NWBContainer
  doc: Base of the metadata types that extensions define.

- neurodata_type_def: Subject
  neurodata_type_inc: NWBContainer
  doc: The animal or person that was studied.
  datasets:
  - name: age
    doc: How old it was, best as an ISO 8601 duration.
    dtype: text
    quantity: "?"
    attributes:
    - name: reference
      doc: "What the age counts from: birth or gestational."
      dtype: text
      default_value: birth
      required: false
  - name: date_of_birth
    doc: When it was born.
    dtype: isodatetime
    quantity: "?"
  - name: description
    doc: What it is and where it came from.
    dtype: text
    quantity: "?"
  - name: genotype
    doc: Its genotype; wild type if left out.
    dtype: text
    quantity: "?"
  - name: sex
    doc: Its sex.
    dtype: text
    quantity: "?"
  - name: species
    doc: Its species, best by Latin name.
    dtype: text
    quantity: "?"
  - name: strain
    doc: Its strain.
    dtype: text
    quantity: "?"
  - name: subject_id
    doc: The lab's name for it.
    dtype: text
    quantity: "?"
  - name: weight
    doc: What it weighed, with the unit.
    dtype: text
    quantity: "?"
