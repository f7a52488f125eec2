datasets:
- neurodata_type_def: GrayscaleImage
  neurodata_type_inc: Image
  doc: An image with one intensity for each pixel.
  dtype: numeric
  dims: [x, "y"]
  shape: [null, null]

- neurodata_type_def: RGBImage
  neurodata_type_inc: Image
  doc: An image with red, green and blue channels.
  dtype: numeric
  dims: [x, "y", "r, g, b"]
  shape: [null, null, 3]

- neurodata_type_def: RGBAImage
  neurodata_type_inc: Image
  doc: An image with red, green, blue and alpha channels.
  dtype: numeric
  dims: [x, "y", "r, g, b, a"]
  shape: [null, null, 4]
groups:
- neurodata_type_def: ImageSeries
  neurodata_type_inc: TimeSeries
  doc: A movie, with its frames either in the file or in external files.
  datasets:
  - name: data
    doc: The frames; empty if they are external.
    dtype: numeric
    dims:
    - [frame, x, "y"]
    - [frame, x, "y", z]
    shape: [[null, null, null], [null, null, null, null]]
  - name: dimension
    doc: Size of a frame along each axis, in pixels.
    dtype: int32
    dims: [rank]
    shape: [null]
    quantity: "?"
  - name: external_file
    doc: The files that hold the frames, in order, relative to this file.
    dtype: text
    dims: [num_files]
    shape: [null]
    quantity: "?"
    attributes:
    - name: starting_frame
      doc: For each file, the position of its first frame in the whole movie.
      dtype: int32
      dims: [num_files]
      shape: [null]
  - name: num_samples
    doc: How many frames the external files hold together.
    dtype: uint32
    quantity: "?"
  - name: format
    doc: Either raw or external.
    dtype: text
    default_value: raw
    quantity: "?"
  links:
  - name: device
    target_type: Device
    doc: The camera or microscope.
    quantity: "?"

- neurodata_type_def: ImageMaskSeries
  neurodata_type_inc: ImageSeries
  doc: Deprecated. Transparency laid over a movie.
  links:
  - name: masked_imageseries
    target_type: ImageSeries
    doc: The movie under the mask.

- neurodata_type_def: OpticalSeries
  neurodata_type_inc: ImageSeries
  doc: A movie with the geometry in which it was shown or filmed.
  datasets:
  - name: distance
    doc: How far the screen or camera was from the eye or target, in meters.
    dtype: float32
    quantity: "?"
  - name: field_of_view
    doc: Extent of the view along each axis, in meters.
    dtype: float32
    dims:
    - ["width, height"]
    - ["width, height, depth"]
    shape: [[2], [3]]
    quantity: "?"
  - name: data
    doc: The frames, in gray or color.
    dtype: numeric
    dims:
    - [frame, x, "y"]
    - [frame, x, "y", "r, g, b"]
    shape: [[null, null, null], [null, null, null, 3]]
  - name: orientation
    doc: Which way is up in the frames.
    dtype: text
    quantity: "?"

- neurodata_type_def: IndexSeries
  neurodata_type_inc: TimeSeries
  doc: Which image of a set was shown at each time.
  datasets:
  - name: data
    doc: Position of the image in the set, from zero.
    dtype: uint32
    dims: [num_times]
    shape: [null]
    attributes:
    - name: conversion
      doc: Has no meaning here.
      dtype: float32
      required: false
    - name: resolution
      doc: Has no meaning here.
      dtype: float32
      required: false
    - name: offset
      doc: Has no meaning here.
      dtype: float32
      required: false
    - name: unit
      doc: Has no meaning here.
      dtype: text
      value: N/A
  links:
  - name: indexed_timeseries
    target_type: ImageSeries
    doc: Deprecated in favor of indexed_images. The movie whose frames were shown.
    quantity: "?"
  - name: indexed_images
    target_type: Images
    doc: The ordered set of images.
    quantity: "?"
