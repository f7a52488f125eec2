groups:
- neurodata_type_def: Device
  neurodata_type_inc: NWBContainer
  doc: One piece of equipment.
  attributes:
  - name: description
    doc: What it is and how it was set up.
    dtype: text
    required: false
  - name: manufacturer
    doc: Deprecated in favor of the model. Who made it.
    dtype: text
    required: false
  - name: model_number
    doc: Deprecated in favor of the model. Its part number.
    dtype: text
    required: false
  - name: model_name
    doc: Deprecated in favor of the model. Its product name.
    dtype: text
    required: false
  - name: serial_number
    doc: The maker's number for this very unit.
    dtype: text
    required: false
  links:
  - name: model
    target_type: DeviceModel
    doc: The product that it is a unit of.
    quantity: "?"

- neurodata_type_def: DeviceModel
  neurodata_type_inc: NWBContainer
  doc: A product that several devices may be units of.
  attributes:
  - name: manufacturer
    doc: Who makes it.
    dtype: text
  - name: model_number
    doc: Its part number.
    dtype: text
    required: false
  - name: description
    doc: What it is.
    dtype: text
    required: false
