namespaces:
- name: hdmf-common
  full_name: HDMF Common
  version: "1.10.0"
  doc: Tables, sparse matrices and other types that any HDMF standard can use.
  schema:
  - source: base.yaml
    title: Base types
  - source: table.yaml
    title: Tables
  - source: sparse.yaml
    title: Sparse matrices
  - source: resources.yaml
    title: External resources
