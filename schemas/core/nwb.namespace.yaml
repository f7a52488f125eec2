namespaces:
- name: core
  full_name: NWB core
  version: "2.11.0"
  doc: The types of Neurodata Without Borders.
  schema:
  - namespace: hdmf-common
  - source: nwb.base.yaml
    title: Base types
  - source: nwb.device.yaml
    title: Devices
  - source: nwb.epoch.yaml
    title: Time intervals
  - source: nwb.event.yaml
    title: Events
  - source: nwb.image.yaml
    title: Images and movies
  - source: nwb.file.yaml
    title: The file and its subject
  - source: nwb.misc.yaml
    title: Units and other series
  - source: nwb.behavior.yaml
    title: Behavior
  - source: nwb.ecephys.yaml
    title: Extracellular recording
  - source: nwb.icephys.yaml
    title: Intracellular recording
  - source: nwb.ogen.yaml
    title: Optogenetics
  - source: nwb.ophys.yaml
    title: Optical physiology
  - source: nwb.retinotopy.yaml
    title: Retinotopy
