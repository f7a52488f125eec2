groups:
- data_type_def: HERD
  data_type_inc: Container
  doc: Ties terms in data files to entities in outside resources, such as ontologies.
  datasets:
  - name: keys
    data_type_inc: Data
    doc: The terms as the data spells them.
    dtype:
    - name: key
      doc: The term.
      dtype: text
    dims: [num_rows]
    shape: [null]
  - name: files
    data_type_inc: Data
    doc: The files that use the terms.
    dtype:
    - name: file_object_id
      doc: Object id of the file's root.
      dtype: text
    dims: [num_rows]
    shape: [null]
  - name: entities
    data_type_inc: Data
    doc: The outside entities.
    dtype:
    - name: entity_id
      doc: "Compact identifier, as prefix:id."
      dtype: text
    - name: entity_uri
      doc: Address of the entity.
      dtype: text
    dims: [num_rows]
    shape: [null]
  - name: objects
    data_type_inc: Data
    doc: The places in the files where terms occur.
    dtype:
    - name: files_idx
      doc: Row in files.
      dtype: uint
    - name: object_id
      doc: Id of the nearest typed object.
      dtype: text
    - name: object_type
      doc: Type of that object.
      dtype: text
    - name: relative_path
      doc: Way from that object to the dataset or attribute; empty for the object itself.
      dtype: text
    - name: field
      doc: Field of a compound; empty otherwise.
      dtype: text
    dims: [num_rows]
    shape: [null]
  - name: object_keys
    data_type_inc: Data
    doc: Which place uses which term.
    dtype:
    - name: objects_idx
      doc: Row in objects.
      dtype: uint
    - name: keys_idx
      doc: Row in keys.
      dtype: uint
    dims: [num_rows]
    shape: [null]
  - name: entity_keys
    data_type_inc: Data
    doc: Which term means which entity.
    dtype:
    - name: entities_idx
      doc: Row in entities.
      dtype: uint
    - name: keys_idx
      doc: Row in keys.
      dtype: uint
    dims: [num_rows]
    shape: [null]
