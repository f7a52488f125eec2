//! YAML and JSON as people save them, and as we write them.

use hdmf_spec::{Catalog, DType, Format, Loaded, Loader, Namespace, NamespaceSpec, Spec, Value};
use proptest::prelude::*;

use crate::{NAMESPACE, load, load_with, messages};

const TYPES: &str = "\
datasets:
- data_type_def: Map
  doc: >
    Depth in µm,
    by place.
  dims: [x, y]
  attributes:
  - {name: format, doc: Format., dtype: text, value: 1.10}
  - {name: depth, doc: Format., dtype: float, default_value: .nan}
";

fn written(loaded: &Loaded) -> Vec<(String, String)> {
    assert_eq!(messages(loaded), [""; 0]);
    loaded.namespaces[0].documents(Format::Yaml)
}

fn reloaded(namespace: &Namespace, format: Format) -> Loaded {
    let documents = namespace.documents(format);
    Loader::new().with_built_ins().read(&documents, &documents[0].0).finish()
}

#[test]
fn every_way_of_saving_loads_as_the_clean_file() {
    let ways: [fn(&str) -> Vec<u8>; 8] = [
        |text| format!("\u{FEFF}{text}").into(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("%YAML 1.2\n---\n{text}...\n").into(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
    ];
    for save in ways {
        assert_eq!(written(&load_with(save(NAMESPACE), save(TYPES))), written(&load(TYPES)));
    }
    let latin_1: Vec<u8> = TYPES.chars().map(|c| c as u8).collect();
    assert_eq!(
        messages(&load_with(NAMESPACE, latin_1)),
        ["types.yaml:4: error: the byte 0xB5 is not UTF-8; save the file as UTF-8"]
    );
}

#[test]
fn text_that_looks_like_something_else_stays_as_typed() {
    for version in ["1.0", "1.10", "2"] {
        let loaded = load_with(NAMESPACE.replace("0.1.0", version), TYPES);
        assert_eq!(loaded.namespaces[0].version().as_str(), version);
        let map = loaded.namespaces[0].types()[0].spec();
        assert_eq!(map.shapes()[0].to_string(), "[x, y]");
        assert_eq!(map.attribute("format").unwrap().value(), Some(&Value::from("1.10")));
    }
}

#[test]
fn anchors_and_merge_keys_apply() {
    let anchored = TYPES
        .replace("{name: format", "&first {name: format")
        .replace("{name: depth, doc: Format.,", "{<<: *first, name: depth, value: null,");
    assert_eq!(written(&load(&anchored)), written(&load(TYPES)));
}

#[test]
fn documents_that_would_fill_memory_are_refused() {
    let mut aliases = "a0: &a0 x\n".to_owned();
    for level in 1..=12 {
        let nine_of_the_last = format!("*a{}, ", level - 1).repeat(9);
        aliases += &format!("a{level}: &a{level} [{nine_of_the_last}]\n");
    }
    assert!(messages(&load(&aliases))[0].ends_with("past the limit of 1000000 nodes"));
    for deep in [
        format!("groups: {}", "[".repeat(100_000)),
        "{\"groups\":".repeat(100_000),
        "- ".repeat(100_000),
    ] {
        let found = messages(&load(&deep));
        assert!(found.len() == 1 && found[0].contains("limit"), "{found:?}");
    }
}

#[test]
fn the_built_in_schemas_survive_every_format() {
    for namespace in Catalog::nwb().namespaces() {
        for format in [Format::Yaml, Format::Json, Format::Cached] {
            let again = reloaded(namespace, format);
            assert_eq!(messages(&again), [""; 0]);
            let types = again.namespaces[0].types().iter().map(|found| found.declaration());
            assert!(
                types.eq(namespace.types().iter().map(|found| found.declaration())),
                "{format:?}"
            );
        }
    }
}

#[test]
fn numbers_that_json_lacks_are_cached_as_python_writes_them() {
    let loaded = load(TYPES);
    let documents = loaded.namespaces[0].documents(Format::Cached);
    assert_eq!([&documents[0].0, &documents[1].0], ["namespace", "types"]);
    assert!(documents[1].1.contains(r#""default_value":NaN"#));
    assert_eq!(written(&reloaded(&loaded.namespaces[0], Format::Cached)), written(&loaded));
}

#[test]
fn written_files_stay_in_their_folder_and_load_again() {
    let folder = tempfile::tempdir().unwrap();
    let documents = vec![
        ("namespace", NAMESPACE.replace("types", "../types")),
        ("../types.yaml", TYPES.into()),
    ];
    let loaded = Loader::new().with_built_ins().read(&documents, "namespace").finish();
    let path = loaded.namespaces[0].write(folder.path().join("spec"), Format::Yaml).unwrap();
    assert!(
        path.ends_with("spec/lab.namespace.yaml") && path.with_file_name("types.yaml").exists()
    );
    assert_eq!(Catalog::new().load(path).unwrap().namespaces[0].types()[0].name(), "Map");
}

/// A namespace whose one type has this fixed value.
fn with_value(value: impl Into<Value>) -> Namespace {
    let spec = Spec::dataset("A type.").defines("T").value(value);
    Catalog::new()
        .add(NamespaceSpec::new("lab", "1", "Ours.").with(spec))
        .expect("the namespace is valid")
}

#[track_caller]
fn assert_written_as(value: impl Into<Value>, expected: &str) {
    let namespace = with_value(value);
    let (_, yaml) = &namespace.documents(Format::Yaml)[1];
    assert!(yaml.ends_with(&format!("  value: {expected}\n")), "{yaml}");
    let again = reloaded(&namespace, Format::Yaml);
    assert_eq!(again.namespaces[0].types()[0].declaration(), namespace.types()[0].declaration());
}

#[test]
fn text_that_any_version_of_yaml_would_misread_is_quoted() {
    let keywords = ["yes", "No", "on", "OFF", "y", "true", "null", "~", "", "=", "<<"];
    let numbers = ["1.10", "1_000", "0o7", "017", "0b1", "0x1F", "1e3", ".inf", "12:30:45"];
    let dates = ["2024-01-02", "2024-01-02 03:04:05"];
    for text in [&keywords[..], &numbers, &dates].concat() {
        assert_written_as(text, &format!("\"{text}\""));
    }
    assert_written_as("Plain words, as they are.", "Plain words, as they are.");
    assert_written_as("two\nlines", r#""two\nlines""#);
}

#[test]
fn text_that_looks_like_the_writers_marks_survives() {
    for text in ["\0", "\u{7}1", "a \"\0b", "a \"\u{7}b\"", r#"a "\0b"#, r#"a "\ab""#] {
        let again = reloaded(&with_value(text), Format::Yaml);
        assert_eq!(again.namespaces[0].types()[0].spec().value(), Some(&text.into()));
    }
}

#[test]
fn numbers_are_written_as_every_version_of_yaml_reads_them() {
    assert_written_as(1e-7, "1.0e-7");
    assert_written_as(-2.5e21, "-2.5e+21");
    assert_written_as(1e15, "1000000000000000.0");
    assert_written_as(0.0001, "0.0001");
    assert_written_as(f64::NEG_INFINITY, "-.inf");
    assert_written_as(u64::MAX, "18446744073709551615");
}

proptest! {
    #[test]
    fn any_text_survives_writing(doc in "(?s).{1,20}|[a-z:#, \\[\\]'-]{1,8}|null|No|1e3", number: f64) {
        let spec = Spec::dataset(&doc).defines("T").dtype(DType::Text).value(vec![doc.clone()]);
        let spec = spec.with(Spec::attribute("a", DType::Float64, "A.").value(number));
        let namespace = Catalog::new().add(NamespaceSpec::new("lab", "1", "Ours.").with(spec.clone())).unwrap();
        for format in [Format::Yaml, Format::Json] {
            let again = reloaded(&namespace, format);
            prop_assert_eq!(again.namespaces[0].types()[0].declaration(), &spec);
        }
    }

    #[test]
    fn a_damaged_file_is_diagnosed_or_loads_to_something_writable(at in 0..TYPES.len(), cut in 0..9_usize, junk in "[\\[\\]{}&*!|>'\":, \n0a-]{0,4}") {
        let bytes = TYPES.as_bytes();
        let rest = &bytes[bytes.len().min(at + cut)..];
        let loaded = load_with(NAMESPACE, [&bytes[..at], junk.as_bytes(), rest].concat());
        if loaded.diagnostics.is_empty() {
            prop_assert_eq!(written(&reloaded(&loaded.namespaces[0], Format::Yaml)), written(&loaded));
        }
    }
}
