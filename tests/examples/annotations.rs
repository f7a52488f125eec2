//! Term sets and HERD for the tests against Python. Results are JSON.
//!
//! `terms SCHEMA [OBO]`, `read ZIP`, `read FILE PATH`, `annotate NWB TERMS ZIP`, `store ZIP FILE [PATH]`

use std::process::ExitCode;

use hdmf::container::{Container, TypedFile};
use hdmf::herd::{Annotations, Entity, KeyUse, Target};
use hdmf::terms::{Ontology, TermSchema, TermSet};
use hdmf::{Error, Format, Mode, OpenOptions, Result};
use serde_json::{Value, json};

fn terms(schema: &str, ontologies: &[&str]) -> Result<Value> {
    let mut schema = TermSchema::load(schema)?;
    for path in ontologies {
        schema = schema.with_ontology(&Ontology::load(path)?);
    }
    let set = schema.first()?;
    let entries =
        set.terms().map(|term| (&term.text, json!([term.id, term.description, term.uri])));
    Ok(entries.collect())
}

fn tables(herd: &Annotations) -> Value {
    let one_column = |texts: &[String]| texts.iter().map(|text| json!([text])).collect::<Value>();
    let entities = herd.entities().iter().map(|entity| json!([entity.id, entity.uri]));
    let objects = herd.objects().iter().map(|object| {
        json!([
            object.file,
            object.object_id,
            object.object_type,
            object.relative_path,
            object.field
        ])
    });
    json!({
        "keys": one_column(herd.keys()),
        "files": one_column(herd.files()),
        "entities": entities.collect::<Value>(),
        "objects": objects.collect::<Value>(),
        "object_keys": herd.object_keys(),
        "entity_keys": herd.entity_keys(),
    })
}

/// The same ties as `annotate` in `test_annotations.py`.
fn annotate(path: &str, terms: &str, zip: &str) -> Result<Value> {
    let file = OpenOptions::new(Mode::Edit).open(path)?;
    let root = TypedFile::new(&file).root();
    let mut herd = Annotations::new();

    let mouse = Entity::new("NCBITaxon:10090", "http://purl.obolibrary.org/obo/NCBITaxon_10090");
    herd.add(&Target::at(&root, "general/subject/species")?, KeyUse::Value, &mouse)?;

    let unit = Target::at(&root, "processing/behavior/speed/data/unit")?;
    let speed = Entity::new("UO:0000094", "http://purl.obolibrary.org/obo/UO_0000094");
    herd.add(&unit, "m/s", &speed)?;

    let areas = Target::at(&root, "general/extracellular_ephys/electrodes/location")?;
    herd.add_terms(&areas, &TermSet::load(terms)?)?;

    let probe = Target::at(&root, "general/devices/probe")?;
    let key = herd.add(&probe, "µ \"probe\"\tone", &Entity::new("RRID:1", ""))?;
    herd.add(&Target::at(&root, "intervals/trials/timeseries")?.field("count")?, key, &mouse)?;

    herd.store(&root, "general/external_resources")?;
    herd.to_zip(zip)?;
    file.close()?;
    Ok(tables(&herd))
}

fn store_in_new_file(zip: &str, file: &str) -> Result<Value> {
    let herd = Annotations::from_zip(zip)?;
    hdmf::create(file, Format::Hdf5, |file| {
        let file = TypedFile::new(file);
        file.create(herd.draft(&file)?)?;
        Ok(())
    })?;
    Ok(tables(&herd))
}

fn store_in_file(zip: &str, file: &str, path: &str) -> Result<Value> {
    let herd = Annotations::from_zip(zip)?;
    let file = OpenOptions::new(Mode::Edit).open(file)?;
    herd.store(&TypedFile::new(&file).root(), path)?;
    file.close()?;
    Ok(tables(&herd))
}

fn run(arguments: &[&str]) -> Result<Value> {
    match *arguments {
        ["terms", schema, ref ontologies @ ..] => terms(schema, ontologies),
        ["read", zip] => Ok(tables(&Annotations::from_zip(zip)?)),
        ["read", file, path] => {
            let stored: Container = TypedFile::new(&hdmf::open(file)?).get(path)?;
            Ok(tables(&Annotations::read(&stored)?))
        }
        ["annotate", file, terms, zip] => annotate(file, terms, zip),
        ["store", zip, file] => store_in_new_file(zip, file),
        ["store", zip, file, path] => store_in_file(zip, file, path),
        _ => Err(Error::invalid("unknown arguments")),
    }
}

fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let arguments: Vec<_> = arguments.iter().map(String::as_str).collect();
    match run(&arguments) {
        Ok(result) => println!("{result}"),
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::from(2);
        }
    }
    ExitCode::SUCCESS
}
