groups:
- neurodata_type_def: OptogeneticSeries
  neurodata_type_inc: TimeSeries
  doc: Light delivered to tissue over time.
  datasets:
  - name: data
    doc: Light power by time, and by region if there are several.
    dtype: numeric
    dims:
    - [num_times]
    - [num_times, num_rois]
    shape: [[null], [null, null]]
    attributes:
    - name: unit
      doc: Unit of the values.
      dtype: text
      value: watts
  links:
  - name: site
    target_type: OptogeneticStimulusSite
    doc: Where the light went.

- neurodata_type_def: OptogeneticStimulusSite
  neurodata_type_inc: NWBContainer
  doc: A place that was stimulated with light.
  datasets:
  - name: description
    doc: What the place is.
    dtype: text
  - name: excitation_lambda
    doc: Wavelength of the light, in nanometers.
    dtype: float32
  - name: location
    doc: The brain region that it is in.
    dtype: text
  links:
  - name: device
    target_type: Device
    doc: The light source.
