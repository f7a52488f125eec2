//! Each file is read with the schema that it caches, however old or odd.

use hdmf::schema::{self, FileSchema};
use hdmf::spec::{Catalog, NamespaceSpec, Spec};
use hdmf::{ConvertOptions, File, Result};
use hdmf_build::testing::Counter;
use hdmf_tests::{FORMATS, sample};

/// Caches a namespace whose one source, listed as `source`, is stored as `stored`.
fn cache(
    file: &File,
    name: &str,
    version: &str,
    include: &str,
    [source, stored]: [&str; 2],
    types: &str,
) -> Result<()> {
    let mut group = file.root();
    for name in ["specifications", name, version] {
        group = group.group(name).or_else(|_| group.create_group(name))?;
    }
    let schema = format!(r#"[{include}{{"source":"{source}"}}]"#);
    group.put("namespace", format!(r#"{{"namespaces":[{{"name":"{name}","version":"{version}","doc":"","schema":{schema}}}]}}"#))?;
    // Some writers store each document as an array of one.
    group.put(stored, vec![format!(r#"{{"groups":[{types}]}}"#)]).map(drop)
}

fn described(schema: &FileSchema) -> Vec<String> {
    schema
        .catalog()
        .namespaces()
        .iter()
        .map(|found| format!("{} {}", found.name(), found.version()))
        .collect()
}

#[test]
fn two_open_files_keep_their_own_versions() -> Result<()> {
    let folder = tempfile::tempdir()?;
    for (nth, format) in FORMATS.into_iter().enumerate() {
        let mut open = Vec::new();
        for (version, name) in [("0.2.0", "Laser"), ("0.3.0", "ExcitationSource")] {
            let (mut catalog, path) =
                (Catalog::new(), folder.path().join(format!("{nth}-{version}")));
            let laser = Spec::group("A light.").defines(name).includes("Device");
            catalog
                .add(
                    NamespaceSpec::new("ndx-optogenetics", version, "Light.")
                        .include("core")
                        .with(laser),
                )
                .unwrap();
            hdmf::create(&path, format, |file| {
                file.root().set_attribute("neurodata_type", name)?;
                file.root().set_attribute("namespace", "ndx-optogenetics")?;
                schema::write_cached(file, &catalog)
            })?;
            let file = hdmf::open(path)?;
            open.push((FileSchema::of(&file)?, file));
        }
        for (own, other) in [(0, 1), (1, 0)] {
            assert!(open[own].0.type_of(&open[own].1.root())?.unwrap().is_a("Device"));
            assert_eq!(open[own].0.type_of(&open[other].1.root())?, None);
            assert_eq!(hdmf::validate(&open[own].1)?.findings, []);
        }
    }
    Ok(())
}

#[test]
fn an_older_core_wins_over_ours_with_no_warning() -> Result<()> {
    let file = File::in_memory();
    cache(
        &file,
        "hdmf-common",
        "1.5.0",
        "",
        ["base"; 2],
        r#"{"data_type_def":"Container","doc":""}"#,
    )?;
    let root = r#"{"neurodata_type_def":"NWBFile","neurodata_type_inc":"Container","datasets":[
        {"name":"rows","quantity":"?","dtype":{"target_type":"NWBFile","reftype":"region"}},
        {"name":"size","quantity":"?","dims":["width|height","depth"],"shape":[[2],[3]]}]}"#;
    cache(
        &file,
        "core",
        "2.4.0",
        r#"{"namespace":"hdmf-common"},"#,
        ["nwb.file.yaml", "nwb.file"],
        root,
    )?;
    file.root().set_attribute("neurodata_type", "NWBFile")?;
    assert_eq!(described(&FileSchema::of(&file)?), ["hdmf-common 1.5.0", "core 2.4.0"]);
    assert_eq!(hdmf::validate(&file)?.findings, []);
    Ok(())
}

#[test]
fn old_and_damaged_caches_load_on_every_backend() -> Result<()> {
    let (file, folder) = (File::in_memory(), tempfile::tempdir()?);
    for version in ["1.9.0", "1.10.0", "1.10.0-alpha", "unversioned"] {
        cache(
            &file,
            "lab",
            version,
            "",
            ["types", "types.yaml"],
            r#"{"data_type_def":"A","doc":"","color":1}"#,
        )?;
    }
    cache(&file, "broken", "1", "", ["types"; 2], "{{")?;
    cache(
        &file,
        "alone",
        "1",
        r#"{"namespace":"hdmf-common"},"#,
        ["types"; 2],
        r#"{"data_type_def":"B","data_type_inc":"Container"}"#,
    )?;
    for (nth, format) in FORMATS.into_iter().enumerate() {
        let path = folder.path().join(nth.to_string());
        hdmf::convert(&file, &path, format, &ConvertOptions::default())?;
        let file = hdmf::open(path)?;
        let versions =
            schema::cached_namespaces(&file)?.into_iter().map(|cached| cached.version.to_string());
        assert_eq!(
            versions.collect::<Vec<_>>(),
            ["1", "1", "unversioned", "1.9.0", "1.10.0-alpha", "1.10.0"]
        );
        let schema = FileSchema::of(&file)?;
        assert_eq!(described(&schema), ["hdmf-common 1.10.0", "alone 1", "broken 1", "lab 1.10.0"]);
        assert!(
            schema.catalog().find("A").is_some()
                && schema.catalog().find("B").unwrap().is_a("Container")
        );
        let starts = [
            "/specifications/broken/1/types:1: error: this is not valid",
            "/specifications/lab/1.10.0/types.yaml: warning: unknown key `color`",
            "/specifications: warning: `hdmf-common` is needed but not cached",
        ];
        let found: Vec<_> = schema.diagnostics().iter().map(ToString::to_string).collect();
        assert!(
            found.len() == 3
                && found.iter().zip(starts).all(|(found, start)| found.starts_with(start)),
            "{found:#?}"
        );
    }
    Ok(())
}

#[test]
fn an_untyped_object_takes_its_spec_from_the_groups_above_it() -> Result<()> {
    let file = hdmf::open(sample())?;
    let schema = FileSchema::of(&file)?;
    let spec = |path: &str| schema.spec_of(&*file.get(path)?);
    assert_eq!(spec("/acquisition/probe/data")?.unwrap().declared_in().name(), "ElectricalSeries");
    assert_eq!(
        spec("/intervals/trials/start_time")?.unwrap().dtype().unwrap().to_string(),
        "float32"
    );
    assert_eq!(spec("/intervals/trials/rewarded")?.unwrap().dtype(), None);
    assert!(spec("/specifications")?.is_none());
    Ok(())
}

#[test]
fn stored_types_need_no_schema() -> Result<()> {
    let (watched, counter) = Counter::watch(&hdmf::open(sample())?);
    let data = watched.map_source(schema::with_schema_types).dataset("/acquisition/probe/data")?;
    assert_eq!(data.attributes()?.len(), 4);
    assert_eq!(counter.take().blocks.len(), 0);
    Ok(())
}
