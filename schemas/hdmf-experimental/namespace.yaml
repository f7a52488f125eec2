namespaces:
- name: hdmf-experimental
  full_name: HDMF Experimental
  version: "0.6.0"
  doc: Types on trial for hdmf-common, which may still change.
  schema:
  - namespace: hdmf-common
  - source: experimental.yaml
    title: Enumerations
