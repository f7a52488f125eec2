//! Namespaces among each other: order, filters, clashes and versions.

use hdmf_spec::{Catalog, Dialect, Loader, Namespace, NamespaceSpec, Spec, Type, Version};

use crate::{NAMESPACE, load, load_with, messages};

fn defining(namespace: &str, version: &str, name: &str) -> NamespaceSpec {
    NamespaceSpec::new(namespace, version, "Ours.").with(Spec::group("A type.").defines(name))
}

#[test]
fn namespaces_load_after_those_that_they_need() {
    let loaded = Loader::new()
        .with_built_ins()
        .namespace(defining("top", "1", "A").include("middle"))
        .namespace(defining("middle", "1", "B").include("core"))
        .finish();
    assert_eq!(messages(&loaded), [""; 0]);
    let order: Vec<_> = loaded.catalog.namespaces().iter().map(Namespace::name).collect();
    assert_eq!(order, ["hdmf-common", "core", "middle", "top"]);
    assert_eq!(loaded.catalog.get("top", "VectorData").unwrap().namespace().name, "hdmf-common");
    assert_eq!(loaded.namespaces[1].spec().dialect, Dialect::Nwb);
}

#[test]
fn a_filter_takes_the_types_that_its_types_need() {
    let namespace = NAMESPACE.replace("hdmf-common", "hdmf-common\n    data_types: [VectorIndex]")
        + "    data_types: [A]";
    let types = "datasets:
- {data_type_def: A, data_type_inc: B, doc: A.}
- {data_type_def: B, data_type_inc: ElementIdentifiers, doc: B.}
- {data_type_def: Unwanted, doc: C.}";
    let loaded = load_with(namespace, types);
    let visible: Vec<_> = loaded.namespaces[0].visible_types().map(Type::name).collect();
    assert_eq!(visible, ["A", "B", "Data", "VectorData", "VectorIndex"]);
    assert_eq!(
        messages(&loaded),
        [
            "types.yaml:3: warning: `ElementIdentifiers` is not among the types that are taken from `hdmf-common`"
        ]
    );
}

#[test]
fn an_extension_keeps_a_name_that_its_base_later_took() {
    let loaded =
        load("groups: [{data_type_def: MeaningsTable, data_type_inc: DynamicTable, doc: Older.}]");
    assert!(messages(&loaded)[0].contains("warning: `hdmf-common` also defines `MeaningsTable`"));
    let ours = loaded.catalog.get("lab", "MeaningsTable").unwrap();
    let theirs = loaded.catalog.get("hdmf-common", "MeaningsTable").unwrap();
    assert!(ours.spec().attribute("target").is_none());
    assert!(theirs.spec().attribute("target").is_some());
}

#[test]
fn a_name_that_is_loaded_wins() {
    let mut first = Catalog::new();
    first.add(defining("lab", "1.0", "Old")).unwrap();
    let loaded = Loader::onto(&first).namespace(defining("lab", "2.0", "New")).finish();
    assert_eq!(messages(&loaded), ["lab: warning: `lab` 2.0 is ignored, as 1.0 is already loaded"]);

    let mut second = Catalog::new();
    second.add(defining("lab", "2.0", "New")).unwrap();
    second.add(defining("other", "1.0", "Other")).unwrap();
    let before = first.clone();
    first.merge(&second);
    assert_eq!(first.types().map(Type::name).collect::<Vec<_>>(), ["Old", "Other"]);
    assert_eq!(before.types().count(), 1);
}

#[test]
fn a_long_ancestry_is_cut() {
    let mut types = "groups:\n- {data_type_def: T0, doc: T.}\n".to_owned();
    for parent in 0..100 {
        let child = parent + 1;
        types += &format!("- {{data_type_def: T{child}, data_type_inc: T{parent}, doc: T.}}\n");
    }
    let loaded = load(&types);
    assert_eq!(
        messages(&loaded),
        ["types.yaml:67: error: `T65` is past the limit of 64 ancestors"]
    );
}

#[test]
fn versions_order_by_number() {
    let order = [
        "unversioned",
        "0.2",
        "1.9.0",
        "1.10",
        "2.0b",
        "2.0.1",
        "2.6.0-alpha",
        "2.6.0-rc2",
        "2.6.0-rc10",
        "2.6.0",
    ];
    assert!(order.map(Version::from).is_sorted_by(|a, b| a < b));
}

#[test]
fn catalogs_can_cross_threads() {
    let catalog = Catalog::nwb();
    let count_members = || catalog.types().map(|found| found.spec().members().len()).sum::<usize>();
    std::thread::scope(|scope| {
        let first = scope.spawn(count_members);
        let second = scope.spawn(count_members);
        let count = first.join().unwrap();
        assert_eq!(count, second.join().unwrap());
        assert!(count > 500);
    });
}
