//! What must hold for any input to each parser. An error is fine; a panic, a hang or a huge allocation is not.

mod hdf5;
#[cfg(test)]
mod mutation;
mod store;

use std::sync::Arc;

use hdmf_build::{Array, File, Result, Selection, Values};
use hdmf_io_zarr::{Version, create_store, open_store};
use hdmf_spec::{Format, Loader};

use crate::store::MemoryStore;

/// Checks one input, and gives an error if the parser refused it.
pub type Check = fn(&[u8]) -> Result<()>;

/// Each parser by name. `inputs/NAME` holds its seeds, and whatever once broke it.
pub const PARSERS: [(&str, Check); 7] = [
    ("hdf5", hdf5::read_everything),
    ("json", json),
    ("pickle", pickle),
    ("json2", json2),
    ("dtype", dtype),
    ("selection", selection),
    ("spec", spec),
];

const V2_GROUP: (&str, &[u8]) = (".zgroup", br#"{"zarr_format":2}"#);
const V3_GROUP: (&str, &[u8]) = ("zarr.json", br#"{"zarr_format":3,"node_type":"group"}"#);

/// Attributes that were read are written and read again unchanged.
fn json(input: &[u8]) -> Result<()> {
    let original = open_store(MemoryStore::with(&[V2_GROUP, (".zattrs", input)]))?;
    let attributes = original.root().attributes()?;

    let store = MemoryStore::with(&[]);
    let copy = create_store(store.clone(), Version::V3);
    for (name, attribute) in &attributes {
        copy.root().set_attribute(name, attribute.value.clone())?;
    }
    copy.close()?;

    let copied = open_store(store)?.root().attributes()?;
    for (name, attribute) in &attributes {
        let again = &copied[name];
        assert_eq!(again.dtype(), attribute.dtype(), "{name}");
        assert_eq!(again.shape(), attribute.shape(), "{name}");
        assert_eq!(again.values().first_difference(attribute.values(), 0.0), None, "{name}");
    }
    Ok(())
}

/// Reads the chunk as references, as text and as rows. It is refused if it is none of them.
fn objects(codec: &str, chunk: &[u8]) -> Result<()> {
    let row_type = r#"[{"name":"n","dtype":"int32"},{"name":"to","dtype":"object"}]"#;
    let as_references = read_objects(codec, r#""object""#, chunk);
    let as_text = read_objects(codec, r#""str""#, chunk);
    let as_rows = read_objects(codec, row_type, chunk);
    as_references.or(as_text).or(as_rows)
}

/// Reads an array of two objects of this type, whose only chunk is given.
fn read_objects(codec: &str, dtype: &str, chunk: &[u8]) -> Result<()> {
    let array =
        format!(r#"{{"shape":[2],"chunks":[2],"dtype":"|O","filters":[{{"id":"{codec}"}}]}}"#);
    let attributes = format!(r#"{{"zarr_dtype":{dtype}}}"#);
    let store = MemoryStore::with(&[
        V2_GROUP,
        ("x/.zarray", array.as_bytes()),
        ("x/.zattrs", attributes.as_bytes()),
        ("x/0", chunk),
    ]);
    let objects = open_store(store)?.dataset("x")?.select(..)?;
    assert_eq!(objects.values().len(), 2);
    Ok(())
}

fn pickle(input: &[u8]) -> Result<()> {
    objects("pickle", input)
}

fn json2(input: &[u8]) -> Result<()> {
    objects("json2", input)
}

/// Reads an array's metadata in either version, with its type strings, codecs and fill value.
fn dtype(input: &[u8]) -> Result<()> {
    let chunk = &[1; 48];
    let as_v2 = read_corner(MemoryStore::with(&[V2_GROUP, ("x/.zarray", input), ("x/0", chunk)]));
    let as_v3 =
        read_corner(MemoryStore::with(&[V3_GROUP, ("x/zarr.json", input), ("x/c/0", chunk)]));
    as_v2.or(as_v3)
}

/// Opens the array `x`, and reads two elements along each axis unless even that is a lot.
fn read_corner(store: Arc<MemoryStore>) -> Result<()> {
    const ELEMENT_BYTES_LIMIT: u64 = 1 << 16;
    const AXES_LIMIT: usize = 8;

    let array = open_store(store)?.dataset("x")?;
    array.reader().written_chunks()?;
    if array.dtype().typical_size() < ELEMENT_BYTES_LIMIT && array.shape().len() < AXES_LIMIT {
        let corner: Selection = array.shape().iter().map(|_| (..2_u64).into()).collect();
        array.select(corner)?;
    }
    Ok(())
}

/// A selection picks the same elements whole and in pieces.
fn selection(input: &[u8]) -> Result<()> {
    let selection: Selection = String::from_utf8_lossy(input).parse()?;
    let shape = [4, 5, 3];
    let ramp = Array::from((0..60).collect::<Vec<i32>>()).reshape(shape)?;
    let dataset = File::in_memory().root().put("x", ramp)?;
    let whole = dataset.select(selection.clone())?;

    let mut pieces = Values::zeros(dataset.dtype(), 0)?;
    for part in selection.split(&shape, 4).expect("it was read whole") {
        pieces.extend(dataset.select(part).expect("it was read whole").values())?;
    }
    assert_eq!(&pieces, whole.values());
    Ok(())
}

/// A source of a namespace resolves, and is written out.
fn spec(input: &[u8]) -> Result<()> {
    let namespace =
        b"namespaces: [{name: x, version: '1', doc: x, schema: [{source: types.yaml}]}]";
    let reader = vec![("x.namespace.yaml", &namespace[..]), ("types.yaml", input)];
    let loaded = Loader::new().lenient().read(&reader, "x.namespace.yaml").finish();
    for namespace in loaded.catalog.namespaces() {
        for defined in namespace.types() {
            let _ = defined.spec();
        }
        namespace.documents(Format::Yaml);
    }
    loaded.checked().map_err(hdmf_build::Error::caller)?;
    Ok(())
}

#[test]
fn the_kept_inputs_pass_and_the_seeds_are_accepted() {
    for (name, check) in PARSERS {
        let folder = format!("{}/inputs/{name}", env!("CARGO_MANIFEST_DIR"));
        for entry in std::fs::read_dir(folder).unwrap() {
            let path = entry.unwrap().path();
            let is_seed = path.file_name().unwrap().to_string_lossy().starts_with("seed");
            let outcome = check(&std::fs::read(&path).unwrap());
            assert!(outcome.is_ok() || !is_seed, "{path:?}: {outcome:?}");
        }
    }
}
