//! Each mistake is reported once, with its file, line and cause.

use std::error::Error as _;
use std::io;

use hdmf_spec::{Catalog, DType, Loader, NamespaceSpec, Spec};

use crate::{NAMESPACE, load, load_with, messages};

#[track_caller]
fn assert_only(found: Vec<String>, start: &str, cause: &str) {
    assert!(
        found.len() == 1 && found[0].starts_with(start) && found[0].contains(cause),
        "{cause}: {found:#?}"
    );
}

/// Checks the one diagnostic of a table type that has `members` in its `list`.
#[track_caller]
fn assert_member(list: &str, members: &str, severity: &str, cause: &str) {
    let table = "groups:\n- data_type_def: T\n  data_type_inc: DynamicTable\n  doc: T.";
    let loaded = load(&format!("{table}\n  {list}: [{members}]"));
    assert_only(messages(&loaded), &format!("types.yaml:5: {severity}: "), cause);
}

#[test]
fn errors_in_a_dataset() {
    let cases = [
        ("{name: a, doc: A., dtype: flaot32}", "unknown dtype `flaot32`; did you mean `float32`?"),
        ("{name: a, doc: A., data_type_inc: VectorDat}", "did you mean `VectorData`?"),
        ("{name: a}", "dataset `a` needs a `doc`"),
        ("{doc: A.}", "needs a `name` or a type"),
        ("{name: a/b, doc: A.}", "holds `/`"),
        ("{name: a, doc: A., quantity: one_or_many}", "at most one"),
        ("{name: a, doc: A., quantity: 0}", "`quantity` must be a number from 1"),
        ("{name: a, doc: A., shape: [null], dims: [x, y]}", "must name each axis"),
        ("{name: a, doc: A., shape: [None]}", "a list of lengths and nulls"),
        ("{name: a, doc: A., shape: []}", "a list of lengths and nulls"),
        ("{name: a, doc: A., value: 1, default_value: 2}", "can't have both"),
        ("{name: a, doc: A., dtype: [{name: x, dtype: int}]}", "the field `x` needs a `doc`"),
        ("{name: a, doc: A., dtype: {target_type: Dta, reftype: object}}", "did you mean `Data`?"),
        ("{name: a, doc: A., data_type_inc: Container}", "which is a type of group"),
        ("{name: id, doc: A., data_type_inc: VectorData}", "`VectorData` is no subtype"),
        ("{name: id, doc: A., dtype: int8}", "inherits the dtype int32 and can't have int8"),
        ("{name: a, doc: A.}, {name: a, doc: B.}", "is declared twice"),
    ];
    for (members, cause) in cases {
        assert_member("datasets", members, "error", cause);
    }
}

#[test]
fn warnings_about_a_dataset() {
    let cases = [
        (
            "{name: a, doc: A., dtpye: int}",
            "unknown key `dtpye` in a dataset; did you mean `dtype`?",
        ),
        ("{name: a, doc: A., default_name: b}", "`default_name` is ignored"),
        ("{name: a, doc: A., dtype: uint, value: -1}", "-1, which is no uint32"),
        ("{name: a, doc: A., dtype: {target_type: Data, reftype: region}}", "region reference"),
        ("{name: id, doc: A., shape: [2, 2]}", "which nothing it inherits does"),
    ];
    for (members, cause) in cases {
        assert_member("datasets", members, "warning", cause);
    }
}

#[test]
fn mistakes_in_other_members() {
    assert_member(
        "groups",
        "{data_type_inc: Container, doc: A.}, {data_type_inc: Container, doc: B.}",
        "error",
        "second unnamed",
    );
    assert_member(
        "groups",
        "{name: id, doc: A.}",
        "warning",
        "replaces a dataset of `DynamicTable`",
    );
    assert_member(
        "groups",
        "{data_type_def: T, doc: A.}",
        "error",
        "`T` is already defined in types.yaml",
    );
    assert_member("groups", "just text", "error", "a group must be a mapping, not `just text`");
    assert_member("attributes", "{name: a, doc: A.}", "error", "needs a `dtype`");
    assert_member("attributes", "{name: a, doc: A., dtype: }", "error", "needs a `dtype`");
    assert_member(
        "attributes",
        "{name: a, doc: A., dtype: int, required: maybe}",
        "error",
        "true or false",
    );
    assert_member(
        "attributes",
        "{name: id, doc: A., dtype: int}",
        "warning",
        "has the name of a dataset",
    );
    assert_member("links", "{name: a, doc: A.}", "error", "needs a `target_type`");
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

#[test]
fn a_file_that_cannot_be_read_keeps_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    let error = Catalog::new().load(folder.path().join("absent.yaml")).unwrap_err();
    let cause = error.source().unwrap().downcast_ref::<io::Error>().unwrap();
    assert_eq!(cause.kind(), io::ErrorKind::NotFound);
}
