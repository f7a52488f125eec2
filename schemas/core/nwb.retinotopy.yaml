groups:
- neurodata_type_def: ImagingRetinotopy
  neurodata_type_inc: NWBDataInterface
  default_name: ImagingRetinotopy
  doc: Deprecated. Maps of the visual field on the cortex, along two axes.
  datasets:
  - name: axis_1_phase_map
    doc: Response phase along the first axis.
    dtype: float32
    dims: [num_rows, num_cols]
    shape: [null, null]
    attributes:
    - name: dimension
      doc: Height and width in pixels.
      dtype: int32
      dims: ["num_rows, num_cols"]
      shape: [2]
    - name: field_of_view
      doc: Extent of the view, in meters.
      dtype: float32
      dims: ["height, width"]
      shape: [2]
    - name: unit
      doc: Unit of the values.
      dtype: text
  - name: axis_1_power_map
    doc: Response strength along the first axis, from 0 to 1.
    dtype: float32
    dims: [num_rows, num_cols]
    shape: [null, null]
    quantity: "?"
    attributes:
    - name: dimension
      doc: Height and width in pixels.
      dtype: int32
      dims: ["num_rows, num_cols"]
      shape: [2]
    - name: field_of_view
      doc: Extent of the view, in meters.
      dtype: float32
      dims: ["height, width"]
      shape: [2]
    - name: unit
      doc: Unit of the values.
      dtype: text
  - name: axis_2_phase_map
    doc: Response phase along the second axis.
    dtype: float32
    dims: [num_rows, num_cols]
    shape: [null, null]
    attributes:
    - name: dimension
      doc: Height and width in pixels.
      dtype: int32
      dims: ["num_rows, num_cols"]
      shape: [2]
    - name: field_of_view
      doc: Extent of the view, in meters.
      dtype: float32
      dims: ["height, width"]
      shape: [2]
    - name: unit
      doc: Unit of the values.
      dtype: text
  - name: axis_2_power_map
    doc: Response strength along the second axis, from 0 to 1.
    dtype: float32
    dims: [num_rows, num_cols]
    shape: [null, null]
    quantity: "?"
    attributes:
    - name: dimension
      doc: Height and width in pixels.
      dtype: int32
      dims: ["num_rows, num_cols"]
      shape: [2]
    - name: field_of_view
      doc: Extent of the view, in meters.
      dtype: float32
      dims: ["height, width"]
      shape: [2]
    - name: unit
      doc: Unit of the values.
      dtype: text
  - name: axis_descriptions
    doc: What the two axes are, such as altitude and azimuth.
    dtype: text
    dims: ["axis_1, axis_2"]
    shape: [2]
  - name: focal_depth_image
    doc: A gray picture at the depth that was recorded.
    dtype: uint16
    dims: [num_rows, num_cols]
    shape: [null, null]
    quantity: "?"
    attributes:
    - name: bits_per_pixel
      doc: Bit depth of a pixel.
      dtype: int32
    - name: dimension
      doc: Height and width in pixels.
      dtype: int32
      dims: ["num_rows, num_cols"]
      shape: [2]
    - name: field_of_view
      doc: Extent of the view, in meters.
      dtype: float32
      dims: ["height, width"]
      shape: [2]
    - name: focal_depth
      doc: That depth, in meters.
      dtype: float32
    - name: format
      doc: How the pixels are encoded, which is raw.
      dtype: text
  - name: sign_map
    doc: The visual field sign, from the gradients of the two phase maps.
    dtype: float32
    dims: [num_rows, num_cols]
    shape: [null, null]
    quantity: "?"
    attributes:
    - name: dimension
      doc: Height and width in pixels.
      dtype: int32
      dims: ["num_rows, num_cols"]
      shape: [2]
    - name: field_of_view
      doc: Extent of the view, in meters.
      dtype: float32
      dims: ["height, width"]
      shape: [2]
  - name: vasculature_image
    doc: A gray picture of the surface's blood vessels.
    dtype: uint16
    dims: [num_rows, num_cols]
    shape: [null, null]
    attributes:
    - name: bits_per_pixel
      doc: Bit depth of a pixel.
      dtype: int32
    - name: dimension
      doc: Height and width in pixels.
      dtype: int32
      dims: ["num_rows, num_cols"]
      shape: [2]
    - name: field_of_view
      doc: Extent of the view, in meters.
      dtype: float32
      dims: ["height, width"]
      shape: [2]
    - name: format
      doc: How the pixels are encoded, which is raw.
      dtype: text
