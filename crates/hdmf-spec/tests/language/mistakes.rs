//! Each mistake is reported once, with its file, line and cause.

use hdmf_spec::{Catalog, DType, Loader, NamespaceSpec, Spec};

use crate::{NAMESPACE, load, load_with, messages};

#[track_caller]
fn assert_only(found: Vec<String>, start: &str, cause: &str) {
    assert!(
        found.len() == 1 && found[0].starts_with(start) && found[0].contains(cause),
        "{cause}: {found:#?}"
    );
}

#[test]
fn mistakes_in_a_member() {
    let cases = [
        (
            "datasets",
            "{name: a, doc: A., dtpye: int}",
            "warning",
            "unknown key `dtpye` in a dataset; did you mean `dtype`?",
        ),
        (
            "datasets",
            "{name: a, doc: A., dtype: flaot32}",
            "error",
            "unknown dtype `flaot32`; did you mean `float32`?",
        ),
        (
            "datasets",
            "{name: a, doc: A., data_type_inc: VectorDat}",
            "error",
            "did you mean `VectorData`?",
        ),
        ("datasets", "{name: a}", "error", "dataset `a` needs a `doc`"),
        ("datasets", "{doc: A.}", "error", "needs a `name` or a type"),
        ("datasets", "{name: a/b, doc: A.}", "error", "holds `/`"),
        ("datasets", "{name: a, doc: A., quantity: one_or_many}", "error", "at most one"),
        (
            "datasets",
            "{name: a, doc: A., quantity: 0}",
            "error",
            "`quantity` must be a number from 1",
        ),
        ("datasets", "{name: a, doc: A., default_name: b}", "warning", "`default_name` is ignored"),
        (
            "datasets",
            "{name: a, doc: A., shape: [null], dims: [x, y]}",
            "error",
            "must name each axis",
        ),
        ("datasets", "{name: a, doc: A., shape: [None]}", "error", "a list of lengths and nulls"),
        ("datasets", "{name: a, doc: A., shape: []}", "error", "a list of lengths and nulls"),
        ("datasets", "{name: a, doc: A., value: 1, default_value: 2}", "error", "can't have both"),
        (
            "datasets",
            "{name: a, doc: A., dtype: uint, value: -1}",
            "warning",
            "-1, which is no uint32",
        ),
        (
            "datasets",
            "{name: a, doc: A., dtype: [{name: x, dtype: int}]}",
            "error",
            "the field `x` needs a `doc`",
        ),
        (
            "datasets",
            "{name: a, doc: A., dtype: {target_type: Dta, reftype: object}}",
            "error",
            "did you mean `Data`?",
        ),
        (
            "datasets",
            "{name: a, doc: A., dtype: {target_type: Data, reftype: region}}",
            "warning",
            "region reference",
        ),
        (
            "datasets",
            "{name: a, doc: A., data_type_inc: Container}",
            "error",
            "which is a type of group",
        ),
        (
            "datasets",
            "{name: id, doc: A., data_type_inc: VectorData}",
            "error",
            "`VectorData` is no subtype",
        ),
        (
            "datasets",
            "{name: id, doc: A., dtype: int8}",
            "error",
            "inherits the dtype int32 and can't have int8",
        ),
        (
            "datasets",
            "{name: id, doc: A., shape: [2, 2]}",
            "warning",
            "which nothing it inherits does",
        ),
        ("datasets", "{name: a, doc: A.}, {name: a, doc: B.}", "error", "is declared twice"),
        (
            "groups",
            "{data_type_inc: Container, doc: A.}, {data_type_inc: Container, doc: B.}",
            "error",
            "second unnamed",
        ),
        ("groups", "{name: id, doc: A.}", "warning", "replaces a dataset of `DynamicTable`"),
        ("groups", "{data_type_def: T, doc: A.}", "error", "`T` is already defined in types.yaml"),
        ("groups", "just text", "error", "a group must be a mapping, not `just text`"),
        ("attributes", "{name: a, doc: A.}", "error", "needs a `dtype`"),
        ("attributes", "{name: a, doc: A., dtype: }", "error", "needs a `dtype`"),
        ("attributes", "{name: a, doc: A., dtype: int, required: maybe}", "error", "true or false"),
        ("attributes", "{name: id, doc: A., dtype: int}", "warning", "has the name of a dataset"),
        ("links", "{name: a, doc: A.}", "error", "needs a `target_type`"),
    ];
    for (list, member, severity, cause) in cases {
        let types = format!(
            "groups:\n- data_type_def: T\n  data_type_inc: DynamicTable\n  doc: T.\n  {list}: [{member}]"
        );
        assert_only(messages(&load(&types)), &format!("types.yaml:5: {severity}: "), cause);
    }
}

#[test]
fn mistakes_in_a_source() {
    let cases = [
        ("groups:\n- name: a\n  doc: A.", ":2: error", "must define a type with `data_type_def`"),
        (
            "groups:\n- doc: A.\n  data_type_def: A\n  data_type_inc: A",
            ":4: warning",
            "can't extend itself",
        ),
        (
            "groups:\n- {data_type_def: A, data_type_inc: B, doc: A.}\n- {data_type_def: B, data_type_inc: A, doc: B.}",
            ":2: error",
            "its own ancestor",
        ),
        ("groups:\n- doc: A.\n  doc: B.", ":3: error", "the key `doc` is given twice"),
        ("groups:\n- doc:\u{A0}A.\n  name: a", ":2: error", "a no-break space"),
        ("groups:\n- doc: a: b", ":2: error", "not valid YAML"),
        ("groups: []\n---\ngroups: []", ":3: error", "a second YAML document"),
        ("# nothing\n", ": error", "the file is empty"),
    ];
    for (types, place, cause) in cases {
        assert_only(messages(&load(types)), &format!("types.yaml{place}"), cause);
    }
}

#[test]
fn mistakes_in_a_namespace() {
    let cases = [
        ("name: lab", "name: my lab", ":2: error", "no white space"),
        ("  version: 0.1.0\n", "", ":2: warning", "has no `version`"),
        ("hdmf-common", "hdmf_common", ":6: error", "did you mean `hdmf-common`?"),
        ("hdmf-common", "lab", ":6: error", "include each other"),
        (
            "hdmf-common",
            "hdmf-common\n    data_types: [Data, Contaner]",
            ":7: error",
            "did you mean `Container`?",
        ),
        ("types.yaml", "absent.yaml", ":7: error", "the source `absent.yaml` can't be read"),
    ];
    for (sound, broken, place, cause) in cases {
        let types = "datasets: [{data_type_def: A, data_type_inc: Data, doc: A.}]";
        let loaded = load_with(NAMESPACE.replace(sound, broken), types);
        assert_only(messages(&loaded), &format!("namespace.yaml{place}"), cause);
    }
}

#[test]
fn one_mistake_hides_neither_the_next_nor_the_sound_types() {
    let loaded = load(
        "groups:\n- {data_type_def: A}\n- {data_type_def: B, doc: B.}\n- {data_type_def: C, doc: [C]}",
    );
    assert_eq!(
        loaded.diagnostics.iter().map(|found| found.line).collect::<Vec<_>>(),
        [Some(2), Some(4)]
    );
    assert_eq!(loaded.catalog.get("lab", "B").unwrap().spec().doc(), "B.");
}

#[test]
fn a_lenient_load_reports_only_what_changes_the_meaning() {
    let types = "datasets:\n- {data_type_def: A, shape: [1], dims: [x, y]}\n- {data_type_def: B, data_type_inc: Gone}";
    let documents = vec![("namespace.yaml", NAMESPACE), ("types.yaml", types)];
    let loaded =
        Loader::new().lenient().with_built_ins().read(&documents, "namespace.yaml").finish();
    assert_eq!(
        messages(&loaded),
        ["types.yaml:3: error: dataset `B` extends the unknown type `Gone`"]
    );
}

#[test]
fn specs_built_in_code_are_held_to_the_same_rules() {
    let mut catalog = Catalog::new();
    let group = Spec::group("A.").defines("A").includes("Containr").dtype(DType::Bool);
    let error =
        catalog.add(NamespaceSpec::new("lab", "1", "Ours.").include("hdmf-common").with(group));
    assert_eq!(
        error.unwrap_err().to_string(),
        "lab.extensions.yaml: error: group `A` can't have a dtype, a shape or a value\n\
         lab.extensions.yaml: error: unknown type `Containr`; did you mean `Container`?"
    );
    assert!(catalog.namespaces().is_empty());
}
