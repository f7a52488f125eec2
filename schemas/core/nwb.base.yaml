datasets:
- neurodata_type_def: NWBData
  neurodata_type_inc: Data
  doc: Base of NWB's own dataset types.

- neurodata_type_def: TimeSeriesReferenceVectorData
  neurodata_type_inc: VectorData
  default_name: timeseries
  doc: A column in which each element picks a run of samples from a time series.
  dtype:
  - name: idx_start
    doc: Position of the first sample.
    dtype: int32
  - name: count
    doc: Number of samples.
    dtype: int32
  - name: timeseries
    doc: The series that they are in.
    dtype: {target_type: TimeSeries, reftype: object}

- neurodata_type_def: BaseImage
  neurodata_type_inc: NWBData
  doc: Base of stored and external images.
  attributes:
  - name: description
    doc: What the image shows.
    dtype: text
    required: false

- neurodata_type_def: Image
  neurodata_type_inc: BaseImage
  doc: A still image with its pixels in the file.
  dtype: numeric
  dims:
  - [x, "y"]
  - [x, "y", "r, g, b"]
  - [x, "y", "r, g, b, a"]
  shape: [[null, null], [null, null, 3], [null, null, 4]]
  attributes:
  - name: resolution
    doc: Pixels in one centimeter.
    dtype: float32
    required: false

- neurodata_type_def: ExternalImage
  neurodata_type_inc: BaseImage
  doc: The path or URL of an image that is kept outside the file.
  dtype: text
  attributes:
  - name: image_mode
    doc: Its color channels, such as RGB.
    dtype: text
    required: false
  - name: image_format
    doc: Its file format, such as PNG.
    dtype: text

- neurodata_type_def: ImageReferences
  neurodata_type_inc: NWBData
  doc: A sequence of images, by reference.
  dtype: {target_type: BaseImage, reftype: object}
  dims: [num_images]
  shape: [null]
groups:
- neurodata_type_def: NWBContainer
  neurodata_type_inc: Container
  doc: Base of NWB's own group types.

- neurodata_type_def: NWBDataInterface
  neurodata_type_inc: NWBContainer
  doc: Base of the groups that hold data rather than metadata.

- neurodata_type_def: TimeSeries
  neurodata_type_inc: NWBDataInterface
  doc: Samples over time. They are timed by either timestamps, or a starting time and a rate.
  attributes:
  - name: description
    doc: What was sampled.
    dtype: text
    default_value: no description
    required: false
  - name: comments
    doc: Further remarks.
    dtype: text
    default_value: no comments
    required: false
  datasets:
  - name: data
    doc: The samples, with time on the first axis.
    dims:
    - [num_times]
    - [num_times, num_DIM2]
    - [num_times, num_DIM2, num_DIM3]
    - [num_times, num_DIM2, num_DIM3, num_DIM4]
    shape: [[null], [null, null], [null, null, null], [null, null, null, null]]
    attributes:
    - name: conversion
      doc: Factor that takes a stored number to the unit.
      dtype: float32
      default_value: 1.0
      required: false
    - name: offset
      doc: Added after the conversion factor is applied.
      dtype: float32
      default_value: 0.0
      required: false
    - name: resolution
      doc: Finest step that the values can show, in the unit; -1 if unknown.
      dtype: float32
      default_value: -1.0
      required: false
    - name: unit
      doc: Unit of the values after conversion and offset.
      dtype: text
    - name: continuity
      doc: One of continuous, instantaneous and step.
      dtype: text
      required: false
  - name: starting_time
    doc: When regular sampling began, in seconds.
    dtype: float64
    quantity: "?"
    attributes:
    - name: rate
      doc: Samples per second.
      dtype: float32
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: seconds
  - name: timestamps
    doc: When each sample was taken, in seconds after the file's reference time.
    dtype: float64
    dims: [num_times]
    shape: [null]
    quantity: "?"
    attributes:
    - name: interval
      doc: Samples per timestamp.
      dtype: int32
      value: 1
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: seconds
  - name: control
    doc: A numeric tag for each sample.
    dtype: uint8
    dims: [num_times]
    shape: [null]
    quantity: "?"
  - name: control_description
    doc: What each tag means, starting with tag 0.
    dtype: text
    dims: [num_control_values]
    shape: [null]
    quantity: "?"
  groups:
  - name: sync
    doc: Raw timing signals from the hardware, in any layout.
    quantity: "?"

- neurodata_type_def: ProcessingModule
  neurodata_type_inc: NWBContainer
  doc: The results of one stage or kind of processing.
  attributes:
  - name: description
    doc: What was done.
    dtype: text
  groups:
  - neurodata_type_inc: NWBDataInterface
    doc: The results.
    quantity: "*"
  - neurodata_type_inc: DynamicTable
    doc: Results in table form.
    quantity: "*"

- neurodata_type_def: Images
  neurodata_type_inc: NWBDataInterface
  default_name: Images
  doc: A set of still images.
  attributes:
  - name: description
    doc: What the images have in common.
    dtype: text
  datasets:
  - neurodata_type_inc: BaseImage
    doc: The images.
    quantity: "+"
  - name: order_of_images
    neurodata_type_inc: ImageReferences
    doc: Their order, with each image listed once.
    quantity: "?"
