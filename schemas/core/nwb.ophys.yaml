groups:
- neurodata_type_def: OnePhotonSeries
  neurodata_type_inc: ImageSeries
  doc: A movie from a one-photon microscope.
  attributes:
  - name: pmt_gain
    doc: Gain of the photomultiplier tube.
    dtype: float32
    required: false
  - name: scan_line_rate
    doc: Scan lines per second.
    dtype: float32
    required: false
  - name: exposure_time
    doc: How long each frame was exposed.
    dtype: float32
    required: false
  - name: binning
    doc: How many sensor pixels were merged into one.
    dtype: uint8
    required: false
  - name: power
    doc: Excitation power, in milliwatts.
    dtype: float32
    required: false
  - name: intensity
    doc: Excitation power by area, in milliwatts per square millimeter.
    dtype: float32
    required: false
  datasets:
  - name: data
    doc: The frames or volumes, with time first.
    dtype: numeric
    dims:
    - [time, width, height]
    - [time, width, height, depth]
    shape: [[null, null, null], [null, null, null, null]]
  links:
  - name: imaging_plane
    target_type: ImagingPlane
    doc: What was imaged.

- neurodata_type_def: TwoPhotonSeries
  neurodata_type_inc: ImageSeries
  doc: A movie from a two-photon microscope.
  attributes:
  - name: pmt_gain
    doc: Gain of the photomultiplier tube.
    dtype: float32
    required: false
  - name: scan_line_rate
    doc: Scan lines per second.
    dtype: float32
    required: false
  datasets:
  - name: data
    doc: The frames or volumes, with time first.
    dtype: numeric
    dims:
    - [time, width, height]
    - [time, width, height, depth]
    shape: [[null, null, null], [null, null, null, null]]
  - name: field_of_view
    doc: Extent of the view along each axis, in meters.
    dtype: float32
    dims:
    - ["width|height"]
    - ["width|height|depth"]
    shape: [[2], [3]]
    quantity: "?"
  links:
  - name: imaging_plane
    target_type: ImagingPlane
    doc: What was imaged.

- neurodata_type_def: RoiResponseSeries
  neurodata_type_inc: TimeSeries
  doc: The signal of regions of interest over time.
  datasets:
  - name: data
    doc: Values by time, then region.
    dtype: numeric
    dims:
    - [num_times]
    - [num_times, num_ROIs]
    shape: [[null], [null, null]]
  - name: rois
    neurodata_type_inc: DynamicTableRegion
    doc: The region behind each column of data.

- neurodata_type_def: DfOverF
  neurodata_type_inc: NWBDataInterface
  default_name: DfOverF
  doc: Change in fluorescence relative to its baseline.
  groups:
  - neurodata_type_inc: RoiResponseSeries
    doc: The change in some regions.
    quantity: "+"

- neurodata_type_def: Fluorescence
  neurodata_type_inc: NWBDataInterface
  default_name: Fluorescence
  doc: Brightness of regions of interest.
  groups:
  - neurodata_type_inc: RoiResponseSeries
    doc: The brightness of some regions.
    quantity: "+"

- neurodata_type_def: ImageSegmentation
  neurodata_type_inc: NWBDataInterface
  default_name: ImageSegmentation
  doc: The regions of interest found in images.
  groups:
  - neurodata_type_inc: PlaneSegmentation
    doc: The regions in one imaging plane.
    quantity: "+"

- neurodata_type_def: PlaneSegmentation
  neurodata_type_inc: DynamicTable
  doc: One row for each region of interest in an imaging plane. It needs one kind of mask.
  datasets:
  - name: image_mask
    neurodata_type_inc: VectorData
    doc: A weight for every pixel of the plane; zero outside the region.
    dims:
    - [num_roi, num_x, num_y]
    - [num_roi, num_x, num_y, num_z]
    shape: [[null, null, null], [null, null, null, null]]
    quantity: "?"
  - name: pixel_mask_index
    neurodata_type_inc: VectorIndex
    doc: Divides pixel_mask into rows.
    quantity: "?"
  - name: pixel_mask
    neurodata_type_inc: VectorData
    doc: Only the region's pixels, with their weights.
    dtype:
    - name: x
      doc: Position on the first axis.
      dtype: uint32
    - name: "y"
      doc: Position on the second axis.
      dtype: uint32
    - name: weight
      doc: How strongly it belongs to the region.
      dtype: float32
    quantity: "?"
  - name: voxel_mask_index
    neurodata_type_inc: VectorIndex
    doc: Divides voxel_mask into rows.
    quantity: "?"
  - name: voxel_mask
    neurodata_type_inc: VectorData
    doc: Only the region's voxels, with their weights.
    dtype:
    - name: x
      doc: Position on the first axis.
      dtype: uint32
    - name: "y"
      doc: Position on the second axis.
      dtype: uint32
    - name: z
      doc: Position on the third axis.
      dtype: uint32
    - name: weight
      doc: How strongly it belongs to the region.
      dtype: float32
    quantity: "?"
  groups:
  - name: reference_images
    doc: The movies in which the regions were found.
    groups:
    - neurodata_type_inc: ImageSeries
      doc: One such movie.
      quantity: "*"
  links:
  - name: imaging_plane
    target_type: ImagingPlane
    doc: The plane that the regions lie in.

- neurodata_type_def: ImagingPlane
  neurodata_type_inc: NWBContainer
  doc: A plane or volume that was imaged, and how.
  datasets:
  - name: description
    doc: What it is.
    dtype: text
    quantity: "?"
  - name: excitation_lambda
    doc: Wavelength of the exciting light, in nanometers.
    dtype: float32
  - name: imaging_rate
    doc: Frames per second, where the series don't give it.
    dtype: float32
    quantity: "?"
  - name: indicator
    doc: The fluorescent reporter.
    dtype: text
  - name: location
    doc: The brain region that it is in.
    dtype: text
  - name: manifold
    doc: Deprecated in favor of origin_coords and grid_spacing. Where every pixel lies.
    dtype: float32
    dims:
    - [height, width, "x, y, z"]
    - [height, width, depth, "x, y, z"]
    shape: [[null, null, 3], [null, null, null, 3]]
    quantity: "?"
    attributes:
    - name: conversion
      doc: Factor that takes a stored number to the unit.
      dtype: float32
      default_value: 1.0
      required: false
    - name: unit
      doc: Unit of the values.
      dtype: text
      default_value: meters
      required: false
  - name: origin_coords
    doc: Where the first pixel lies.
    dtype: float32
    dims:
    - ["x, y"]
    - ["x, y, z"]
    shape: [[2], [3]]
    quantity: "?"
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      default_value: meters
  - name: grid_spacing
    doc: Distance from one pixel to the next along each axis.
    dtype: float32
    dims:
    - ["x, y"]
    - ["x, y, z"]
    shape: [[2], [3]]
    quantity: "?"
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      default_value: meters
  - name: reference_frame
    doc: What the coordinates are measured from, and which way they run.
    dtype: text
    quantity: "?"
  groups:
  - neurodata_type_inc: OpticalChannel
    doc: The channels that were recorded.
    quantity: "+"
  links:
  - name: device
    target_type: Device
    doc: The microscope.

- neurodata_type_def: OpticalChannel
  neurodata_type_inc: NWBContainer
  doc: One band of light that a microscope records.
  datasets:
  - name: description
    doc: What the channel is.
    dtype: text
  - name: emission_lambda
    doc: Wavelength that it collects, in nanometers.
    dtype: float32

- neurodata_type_def: MotionCorrection
  neurodata_type_inc: NWBDataInterface
  default_name: MotionCorrection
  doc: Movies whose frames were aligned to undo movement.
  groups:
  - neurodata_type_inc: CorrectedImageStack
    doc: One aligned movie.
    quantity: "+"

- neurodata_type_def: CorrectedImageStack
  neurodata_type_inc: NWBDataInterface
  doc: An aligned movie, with its shifts and its original.
  groups:
  - name: corrected
    neurodata_type_inc: ImageSeries
    doc: The movie after alignment.
  - name: xy_translation
    neurodata_type_inc: TimeSeries
    doc: How far each frame was moved.
  links:
  - name: original
    target_type: ImageSeries
    doc: The movie before alignment.
