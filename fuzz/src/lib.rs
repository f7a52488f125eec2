//! What must hold for any input to each parser. An error is fine; a panic, a hang or a huge allocation is not.

mod store;

use std::sync::Arc;

use hdmf_build::{Array, File, Result, Selection, Values};
use hdmf_io_zarr::{Version, create_store, open_store};
use hdmf_spec::{Format, Loader};

use crate::store::MemoryStore;

/// Checks one input, and gives an error if the parser refused it.
pub type Check = fn(&[u8]) -> Result<()>;

/// Each parser by name. `inputs/NAME` holds its seeds, and whatever once broke it.
pub const PARSERS: [(&str, Check); 6] = [
    ("json", json),
    ("pickle", pickle),
    ("json2", json2),
    ("dtype", dtype),
    ("selection", selection),
    ("spec", spec),
];

const V2_GROUP: (&str, &[u8]) = (".zgroup", br#"{"zarr_format":2}"#);

/// Attributes that were read are written and read again unchanged.
fn json(input: &[u8]) -> Result<()> {
    let attributes =
        open_store(MemoryStore::with(&[V2_GROUP, (".zattrs", input)]))?.root().attributes()?;
    let store = MemoryStore::with(&[]);
    let copy = create_store(store.clone(), Version::V3);
    attributes.iter().try_for_each(|(name, attribute)| {
        copy.root().set_attribute(name, attribute.value.clone())
    })?;
    copy.close()?;
    let again = open_store(store)?.root().attributes()?;
    for (name, attribute) in &attributes {
        assert_eq!(
            (again[name].dtype(), again[name].shape()),
            (attribute.dtype(), attribute.shape()),
            "{name}"
        );
        assert_eq!(again[name].values().first_difference(attribute.values(), 0.0), None, "{name}");
    }
    Ok(())
}

/// The chunk as references, as text and as rows; it is refused if it is none of them.
fn objects(codec: &str, chunk: &[u8]) -> Result<()> {
    let array =
        format!(r#"{{"shape":[2],"chunks":[2],"dtype":"|O","filters":[{{"id":"{codec}"}}]}}"#);
    let outcomes = [
        r#""object""#,
        r#""str""#,
        r#"[{"name":"n","dtype":"int32"},{"name":"to","dtype":"object"}]"#,
    ]
    .map(|dtype| {
        let attributes = format!(r#"{{"zarr_dtype":{dtype}}}"#);
        let files = [
            V2_GROUP,
            ("x/.zarray", array.as_bytes()),
            ("x/.zattrs", attributes.as_bytes()),
            ("x/0", chunk),
        ];
        open_store(MemoryStore::with(&files))?
            .dataset("x")?
            .select(..)
            .map(|read| assert_eq!(read.values().len(), 2))
    });
    outcomes.into_iter().reduce(Result::or).unwrap_or(Ok(()))
}

fn pickle(input: &[u8]) -> Result<()> {
    objects("pickle", input)
}

fn json2(input: &[u8]) -> Result<()> {
    objects("json2", input)
}

/// An array's metadata in either version, with its type strings, codecs and fill value.
fn dtype(input: &[u8]) -> Result<()> {
    let read = |store: Arc<MemoryStore>| {
        let x = open_store(store)?.dataset("x")?;
        x.reader().written_chunks()?;
        let is_modest = x.dtype().typical_size() < 1 << 16 && x.shape().len() < 8;
        let corner: Selection =
            x.shape().iter().map(|_| (..u64::from(is_modest) * 2).into()).collect();
        if is_modest { x.select(corner).map(drop) } else { Ok(()) }
    };
    let v3_group: (_, &[u8]) = ("zarr.json", br#"{"zarr_format":3,"node_type":"group"}"#);
    let v2 = read(MemoryStore::with(&[V2_GROUP, ("x/.zarray", input), ("x/0", &[1; 48])]));
    v2.or(read(MemoryStore::with(&[v3_group, ("x/zarr.json", input), ("x/c/0", &[1; 48])])))
}

/// A selection picks the same elements whole and in pieces.
fn selection(input: &[u8]) -> Result<()> {
    let (selection, shape) = (String::from_utf8_lossy(input).parse::<Selection>()?, [4, 5, 3]);
    let x = File::in_memory()
        .root()
        .put("x", Array::from((0..60).collect::<Vec<i32>>()).reshape(shape)?)?;
    let (whole, mut pieces) = (x.select(selection.clone())?, Values::zeros(x.dtype(), 0)?);
    for part in selection.split(&shape, 4).expect("it was read whole") {
        pieces.extend(x.select(part).expect("it was read whole").values())?;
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
        namespace.types().iter().for_each(|found| _ = found.spec());
        namespace.documents(Format::Yaml);
    }
    loaded.checked().map(drop).map_err(hdmf_build::Error::caller)
}

#[test]
fn the_kept_inputs_pass_and_the_seeds_are_accepted() {
    for (name, check) in PARSERS {
        let inputs =
            std::fs::read_dir(format!("{}/inputs/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        for path in inputs.map(|entry| entry.unwrap().path()) {
            let outcome = check(&std::fs::read(&path).unwrap());
            assert!(
                outcome.is_ok() || !path.file_name().unwrap().to_string_lossy().starts_with("seed"),
                "{path:?}: {outcome:?}"
            );
        }
    }
}
