//! Each file is read with the schema that it caches, however old or odd.

use std::path::Path;

use hdmf::schema::{self, FileSchema};
use hdmf::spec::{Catalog, NamespaceSpec, Spec};
use hdmf::{ConvertOptions, Error, File, Format, Result};
use hdmf_build::testing::Counter;
use hdmf_tests::{FORMATS, assert_no_findings, sample};

/// A namespace with one source, as a file caches it.
#[derive(Clone, Copy)]
struct Cached<'a> {
    name: &'a str,
    version: &'a str,
    builds_on_common: bool,
    /// The name under which the namespace lists its source.
    listed_as: &'a str,
    /// The name under which the source is stored.
    stored_as: &'a str,
    /// The source's groups, in JSON.
    types: &'a str,
}

impl<'a> Cached<'a> {
    fn new(name: &'a str, version: &'a str, types: &'a str) -> Self {
        Self {
            name,
            version,
            builds_on_common: false,
            listed_as: "types",
            stored_as: "types",
            types,
        }
    }

    fn on_common(self) -> Self {
        Self { builds_on_common: true, ..self }
    }

    fn source(self, listed_as: &'a str, stored_as: &'a str) -> Self {
        Self { listed_as, stored_as, ..self }
    }

    fn write(self, file: &File) -> Result<()> {
        let Self { name, version, listed_as, types, .. } = self;
        let mut group = file.root();
        for folder in ["specifications", name, version] {
            group = group.group(folder).or_else(|_| group.create_group(folder))?;
        }
        let include = if self.builds_on_common { r#"{"namespace":"hdmf-common"},"# } else { "" };
        let schema = format!(r#"[{include}{{"source":"{listed_as}"}}]"#);
        let namespace =
            format!(r#"{{"name":"{name}","version":"{version}","doc":"","schema":{schema}}}"#);
        group.put("namespace", format!(r#"{{"namespaces":[{namespace}]}}"#))?;
        // Some writers store each document as an array of one.
        group.put(self.stored_as, vec![format!(r#"{{"groups":[{types}]}}"#)])?;
        Ok(())
    }
}

fn namespaces_of(schema: &FileSchema) -> Vec<String> {
    let namespaces = schema.catalog().namespaces();
    namespaces.iter().map(|found| format!("{} {}", found.name(), found.version())).collect()
}

/// A file whose root is a light, which this version of an extension calls `type_name`.
fn light(path: &Path, format: Format, version: &str, type_name: &str) -> Result<File> {
    let light = Spec::group("A light.").defines(type_name).includes("Device");
    let extension = NamespaceSpec::new("ndx-optogenetics", version, "Light.").include("core");
    let mut catalog = Catalog::new();
    catalog.add(extension.with(light)).map_err(Error::caller)?;
    hdmf::create(path, format, |file| {
        file.root().set_attribute("neurodata_type", type_name)?;
        file.root().set_attribute("namespace", "ndx-optogenetics")?;
        schema::write_cached(file, &catalog)
    })?;
    hdmf::open(path)
}

#[test]
fn two_open_files_keep_their_own_versions() -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let old = light(&folder.path().join("old"), format, "0.2.0", "Laser")?;
        let old_schema = FileSchema::of(&old)?;
        let new = light(&folder.path().join("new"), format, "0.3.0", "ExcitationSource")?;
        let new_schema = FileSchema::of(&new)?;
        for (schema, own, other) in [(&old_schema, &old, &new), (&new_schema, &new, &old)] {
            assert!(schema.type_of(&own.root())?.unwrap().is_a("Device"));
            assert_eq!(schema.type_of(&other.root())?, None);
            assert_no_findings(own)?;
        }
    }
    Ok(())
}

#[test]
fn an_older_core_wins_over_ours_with_no_warning() -> Result<()> {
    let file = File::in_memory();
    let container = r#"{"data_type_def":"Container","doc":""}"#;
    Cached::new("hdmf-common", "1.5.0", container).source("base", "base").write(&file)?;
    let root = r#"{"neurodata_type_def":"NWBFile","neurodata_type_inc":"Container","datasets":[
        {"name":"rows","quantity":"?","dtype":{"target_type":"NWBFile","reftype":"region"}},
        {"name":"size","quantity":"?","dims":["width|height","depth"],"shape":[[2],[3]]}]}"#;
    Cached::new("core", "2.4.0", root)
        .on_common()
        .source("nwb.file.yaml", "nwb.file")
        .write(&file)?;
    file.root().set_attribute("neurodata_type", "NWBFile")?;
    assert_eq!(namespaces_of(&FileSchema::of(&file)?), ["hdmf-common 1.5.0", "core 2.4.0"]);
    assert_no_findings(&file)
}

#[test]
fn old_and_damaged_caches_load_on_every_backend() -> Result<()> {
    let file = File::in_memory();
    let with_unknown_key = r#"{"data_type_def":"A","doc":"","color":1}"#;
    for version in ["1.9.0", "1.10.0", "1.10.0-alpha", "unversioned"] {
        Cached::new("lab", version, with_unknown_key).source("types", "types.yaml").write(&file)?;
    }
    Cached::new("broken", "1", "{{").write(&file)?;
    let needs_common = r#"{"data_type_def":"B","data_type_inc":"Container"}"#;
    Cached::new("alone", "1", needs_common).on_common().write(&file)?;

    let folder = tempfile::tempdir()?;
    for format in FORMATS {
        let path = folder.path().join(format.to_string());
        hdmf::convert(&file, &path, format, &ConvertOptions::default())?;
        let copy = hdmf::open(path)?;
        let cached = schema::cached_namespaces(&copy)?;
        let versions: Vec<_> = cached.iter().map(|cached| cached.version.to_string()).collect();
        assert_eq!(versions, ["1", "1", "unversioned", "1.9.0", "1.10.0-alpha", "1.10.0"]);

        let schema = FileSchema::of(&copy)?;
        assert_eq!(
            namespaces_of(&schema),
            ["hdmf-common 1.10.0", "alone 1", "broken 1", "lab 1.10.0"]
        );
        assert!(schema.catalog().find("A").is_some());
        assert!(schema.catalog().find("B").unwrap().is_a("Container"));

        let starts = [
            "/specifications/broken/1/types:1: error: this is not valid",
            "/specifications/lab/1.10.0/types.yaml: warning: unknown key `color`",
            "/specifications: warning: `hdmf-common` is needed but not cached",
        ];
        let found: Vec<_> = schema.diagnostics().iter().map(ToString::to_string).collect();
        assert_eq!(found.len(), starts.len(), "{found:#?}");
        for (diagnostic, start) in found.iter().zip(starts) {
            assert!(diagnostic.starts_with(start), "{diagnostic}");
        }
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
