//! Specs that are stored and loaded with serde.

use std::fmt::Debug;
use std::sync::Arc;

use hdmf_spec::{
    Axis, Catalog, DType, Dialect, FieldSpec, Format, Kind, Loader, NamespaceSpec, Quantity,
    SourceSpec, Spec, Value, Version,
};
use proptest::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

#[track_caller]
fn assert_survives<T: Serialize + DeserializeOwned + PartialEq + Debug>(original: &T) {
    let json = serde_json::to_string(original).expect("it can be stored");
    assert_eq!(&serde_json::from_str::<T>(&json).expect(&json), original, "{json}");
    let yaml = serde_yaml::to_string(original).expect("it can be stored");
    assert_eq!(&serde_yaml::from_str::<T>(&yaml).expect(&yaml), original, "{yaml}");
}

#[track_caller]
fn assert_refused<T: DeserializeOwned + Debug>(yaml: &str, cause: &str) {
    let message = serde_yaml::from_str::<T>(yaml).expect_err(yaml).to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn the_built_in_schemas_survive_and_load_again() {
    let mut loader = Loader::new();
    for namespace in Catalog::nwb().namespaces() {
        assert_survives(namespace.spec());
        let stored = serde_json::to_string(namespace.spec()).unwrap();
        loader = loader.namespace(serde_json::from_str(&stored).unwrap());
    }
    let loaded = loader.finish();
    assert_eq!(loaded.diagnostics, []);
    assert_eq!(loaded.catalog.types().count(), Catalog::nwb().types().count());
}

#[test]
fn a_source_is_stored_in_the_schema_language() {
    let catalog = Catalog::common();
    let namespace = catalog.namespace("hdmf-common").unwrap();
    let documents = namespace.documents(Format::Json);
    for (source, (_, text)) in namespace.spec().sources().zip(&documents[1..]) {
        let stored = serde_json::to_value(source).unwrap();
        let written: serde_json::Value = serde_json::from_str(text).unwrap();
        assert_eq!(stored["groups"], written["groups"]);
        assert_eq!(stored["datasets"], written["datasets"]);
    }
}

#[test]
fn the_readable_form_stays_as_it_is() {
    let series = Spec::group("A series.")
        .defines("Series")
        .with(Spec::attribute("gain", DType::Float32, "Gain.").default_value(f64::INFINITY))
        .with(Spec::link("Container", "Devices.").quantity(Quantity::Any));
    let namespace = NamespaceSpec::new("lab", "1.10", "Ours.")
        .author("Example Lab", "lab@example.org")
        .include_types("hdmf-common", ["Container"])
        .with(series);

    let gain = json!({
        "name": "gain",
        "doc": "Gain.",
        "dtype": "float32",
        "default_value": {"float": "inf"},
        "required": false,
    });
    let series = json!({
        "data_type_def": "Series",
        "doc": "A series.",
        "attributes": [gain],
        "links": [{"target_type": "Container", "doc": "Devices.", "quantity": "*"}],
    });
    let expected = json!({
        "name": "lab",
        "version": "1.10",
        "doc": "Ours.",
        "author": ["Example Lab"],
        "contact": ["lab@example.org"],
        "dialect": "hdmf",
        "schema": [
            {"namespace": "hdmf-common", "data_types": ["Container"]},
            {"source": "lab.extensions.yaml", "groups": [series]},
        ],
    });
    assert_eq!(serde_json::to_value(&namespace).unwrap(), expected);
}

#[test]
fn the_other_spellings_of_the_language_load() {
    let yaml = "{kind: dataset, neurodata_type_inc: A, doc: A., dtype: double, dims: [x], quantity: one_or_many}";
    let expected = Spec::dataset("A.")
        .includes("A")
        .dtype(DType::Float64)
        .shape([Axis::any("x")])
        .quantity(Quantity::AtLeastOne);
    assert_eq!(serde_yaml::from_str::<Spec>(yaml).unwrap(), expected);

    let yaml = "{name: lab, version: 1.10, doc: Ours., author: Us, schema: []}";
    let namespace: NamespaceSpec = serde_yaml::from_str(yaml).unwrap();
    assert_eq!(namespace.version.as_str(), "1.10");
    assert_eq!(namespace.authors, ["Us"]);
}

#[test]
fn each_part_survives_alone() {
    let region = FieldSpec::new("rows", DType::Region("Data".to_owned()), "Rows.");
    assert_survives(&DType::Compound(vec![region]));
    assert_survives(&DType::reference("Data"));
    assert_survives(&[Quantity::Exactly(3), Quantity::Optional, Quantity::AtLeastOne]);
    assert_survives(&Spec::dataset("A.").shape([Axis::fixed("x", 2), Axis::default()]).shapes);
    assert_survives(&Version::from("1.10"));
    assert_survives(&Kind::Link);
    assert_survives(&Dialect::Nwb);
    let namespace = NamespaceSpec::new("lab", "1", "Ours.").include_types("core", [""; 0]);
    assert_survives(namespace.includes().next().unwrap());
}

#[test]
fn values_keep_their_type_and_all_their_digits() {
    assert_survives(&Value::List(vec![
        Value::from(1),
        Value::from(1.0),
        Value::from("1"),
        Value::from(true),
        Value::from(u64::MAX),
        Value::Int(i128::MIN),
        Value::from(f64::NEG_INFINITY),
        Value::from(vec!["NaN", "null"]),
    ]));
    let stored = serde_json::to_string(&Value::from(f64::NAN)).unwrap();
    assert!(serde_json::from_str::<Value>(&stored).unwrap().as_f64().unwrap().is_nan());
}

#[test]
fn what_the_language_cannot_say_survives() {
    let attribute = Spec::attribute("a", DType::Int8, "A.");
    assert_survives(&attribute.clone().quantity(Quantity::Any));
    assert_survives(&attribute.clone().default_value(1).quantity(Quantity::ONE));
    assert_survives(&Spec::dataset("No axes.").shape([]));

    let mut unsorted = Spec::group("A.").with(Spec::link("T", "A link."));
    unsorted.members.push(Arc::new(attribute.clone()));
    assert_survives(&unsorted);
    assert_survives(&SourceSpec::new("a").with(unsorted).with(Spec::dataset("After a group.")));
    assert_survives(&SourceSpec::new("a").with(attribute));
}

#[test]
fn a_malformed_spec_is_an_error() {
    let cases = [
        ("dtpye: int", "unknown field `dtpye`"),
        ("dtype: flaot", "unknown dtype `flaot`"),
        ("dtype: {target_type: A, reftype: far}", "`far` is no `reftype`"),
        ("dtype: [{name: x, doc: X.}]", "missing field `dtype`"),
        ("quantity: 0", "`0` is no quantity"),
        ("quantity: -1", "a quantity must be"),
        ("shape: []", "can't be empty"),
        ("shape: [many]", "`shape` must list lengths"),
        ("shape: [1], dims: [x, y]", "must name each axis"),
        ("value: [1, null]", "a value must be"),
        ("value: {float: much}", "`much` is no number"),
        ("value: {float: inf, int: '1'}", "a value must be"),
        ("required: false", "can't have `required`"),
        ("target_type: A", "can't have `target_type`"),
        ("data_type_def: A, neurodata_type_def: B", "duplicate field"),
        ("attributes: [{kind: link, doc: A.}]", "can't stand in `attributes`"),
        ("attributes: [{doc: A.}], members: [{kind: link, doc: A.}]", "can't stand beside"),
    ];
    for (keys, cause) in cases {
        assert_refused::<Spec>(&format!("{{kind: dataset, doc: A., {keys}}}"), cause);
    }
    assert_refused::<Spec>("{doc: A.}", "needs a `kind`");
    assert_refused::<Spec>("{kind: group}", "missing field `doc`");
}

#[test]
fn a_malformed_namespace_is_an_error() {
    let cases = [
        ("{title: A}", "either a `source` or a `namespace`"),
        ("{source: a, namespace: b}", "either a `source` or a `namespace`"),
        ("{namespace: core, groups: [{doc: A.}]}", "can have only"),
    ];
    for (entry, cause) in cases {
        let yaml = format!("{{name: lab, version: '1', doc: Ours., schema: [{entry}]}}");
        assert_refused::<NamespaceSpec>(&yaml, cause);
    }
}

proptest! {
    #[test]
    fn any_text_and_number_survive(text in "(?s).{0,20}|null|No|1e3", float: f64, int: i128) {
        let values = Value::List(vec![text.as_str().into(), float.into(), Value::Int(int)]);
        assert_survives(&Spec::dataset(&text).shape([Axis::any(&text)]).value(values));
    }
}
