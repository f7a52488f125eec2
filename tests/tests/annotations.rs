//! Term sets, the type configuration and HERD.

use std::path::{Path, PathBuf};

use hdmf::common::{DynamicTable, DynamicTableBuilder, NewColumn, row};
use hdmf::container::{Container, Draft, TypedFile};
use hdmf::herd::{Annotations, Entity, KeyUse, Target};
use hdmf::terms::{Ontology, TermSchema, TermSet, TypeConfig};
use hdmf::{Array, File, Result};
use hdmf_tests::{FORMATS, assert_refused, holder, sample};

const SPECIES: &str = "\
prefixes:
  T: https://example.org/taxon/
enums:
  Species:
    permissible_values:
      Mus musculus:
        meaning: T:10090
        description: a house mouse, 7 cm ± 2
      Homo sapiens:
        meaning: T:9606
      unsure:
";
const SHEET: &str = "\
set\tvalue\tid\tnote
> enum\tpermissible_value\tmeaning\tdescription
Species
Species\tMus musculus\tT:10090\ta house mouse, 7 cm ± 2
Species\tHomo sapiens\tT:9606
Species\tunsure
";
const PREFIXES: &str = "prefix\tURI\n> prefix\tprefix_reference\nT\thttps://example.org/taxon/\n";
const CELLS: &str = "\
format-version: 1.2

[Term]
id: X:1
name: neuron

[Term]
id: X:2
name: interneuron
def: \"A local neuron.\" []
is_a: X:1 ! neuron

[Term]
id: X:3
name: basket cell
is_a: X:2

[Term]
id: X:4
name: axon
relationship: part_of X:1

[Typedef]
id: part_of
xref: BFO:0000050
";

/// The text as Windows, spreadsheets and people save it.
fn as_people_save(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    vec![
        marked.clone().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        format!("\n{}", text.replace('\n', "  \n\n").replace('\t', " \t ")).into(),
        text.trim_end().into(),
    ]
}

fn animals(name: &str, column: NewColumn) -> DynamicTableBuilder {
    let age = NewColumn::new("age", "Days.", vec![30]);
    DynamicTable::builder(name, "Animals.").column(age).column(column)
}

#[test]
fn files_as_people_save_them_give_the_same_terms() -> Result<()> {
    let clean = TermSet::from_yaml(SPECIES)?;
    assert_eq!(clean.get("Mus musculus")?.uri.as_deref(), Some("https://example.org/taxon/10090"));
    assert_eq!(clean.terms().len(), 3);

    let folder = tempfile::tempdir()?;
    let yaml = folder.path().join("terms.yaml");
    let sheet = folder.path().join("enums.tsv");
    std::fs::write(folder.path().join("prefixes.tsv"), PREFIXES)?;
    for (linkml, tsv) in as_people_save(SPECIES).into_iter().zip(as_people_save(SHEET)) {
        std::fs::write(&yaml, linkml)?;
        std::fs::write(&sheet, tsv)?;
        assert_eq!(TermSet::load(&yaml)?, clean);
        assert_eq!(TermSet::load(folder.path())?, clean);
    }
    Ok(())
}

#[test]
fn a_faulty_source_of_terms_is_refused_with_its_fault() -> Result<()> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("prefixes.tsv"), PREFIXES)?;
    let load = |sheet: &[u8]| {
        std::fs::write(folder.path().join("enums.tsv"), sheet)?;
        TermSet::load(folder.path())
    };
    let latin1: Vec<_> = SHEET.chars().map(|character| character as u8).collect();
    assert_refused(load(&latin1), "enums.tsv: line 4: the byte 0xB1 is not UTF-8");
    for (sheet, cause) in [
        (SHEET.replace('\t', ";"), "line 2: the columns aren't separated by tabs"),
        (format!("{SHEET}\n\n\tstray\n"), "line 9: the value \"stray\" has no enumeration"),
        (format!("{SHEET}SPECIES\trat\n"), "is also spelt \"Species\""),
        (SHEET.replace("Species\n", "Specie\n"), "\"Specie\" has no permissible value"),
    ] {
        assert_refused(load(sheet.as_bytes()), cause);
    }
    assert_refused(TermSet::from_yaml("name: nothing"), "no enumeration");
    assert_refused(TermSet::from_yaml("enums: {A: {inherits: [A]}}"), "inherits from itself");
    Ok(())
}

#[test]
fn dynamic_enumerations_expand_from_an_ontology() -> Result<()> {
    let cells = Ontology::from_obo(&CELLS.replace('\n', " \r\n"))?;
    let texts = |body: &str| -> Result<String> {
        let schema = TermSchema::from_yaml(&format!("enums: {{A: {{{body}}}}}"))?;
        let set = schema.with_ontology(&cells).first()?;
        Ok(set.terms().map(|term| &*term.text).collect::<Vec<_>>().join(" "))
    };
    let from = |more: &str| format!("reachable_from: {{source_nodes: ['X:1'], {more}}}");
    let subclasses = "relationship_types: ['rdfs:subClassOf']";
    assert_eq!(texts(&from(subclasses))?, "X:2 X:3");
    assert_eq!(texts(&from("include_self: true"))?, "X:1 X:2 X:3 X:4");
    assert_eq!(texts(&from("is_direct: true"))?, "X:2 X:4");
    assert_eq!(texts(&from("relationship_types: ['BFO:0000050']"))?, "X:4");
    assert_eq!(texts("reachable_from: {source_nodes: 'X:3', traverse_up: true}")?, "X:1 X:2");
    let labels = format!("pv_formula: LABEL, {}, minus: [{{concepts: ['X:2']}}]", from(subclasses));
    assert_eq!(texts(&labels)?, "basket cell");
    assert_refused(texts("reachable_from: {source_nodes: ['Y:1']}"), "Y:1 is in none");
    let unexpanded = TermSet::from_yaml(&format!("enums: {{A: {{{}}}}}", from(subclasses)))?;
    assert_refused(unexpanded.get("X:2"), "an ontology that wasn't given");
    assert_refused(Ontology::from_obo("[Term]\nnonsense\n"), "isn't valid OBO");
    Ok(())
}

#[test]
fn a_value_outside_the_terms_changes_nothing() -> Result<()> {
    let root = holder(&File::in_memory())?;
    let species = TermSet::from_yaml(SPECIES)?;
    let column = |name| NewColumn::new("species", "Latin.", species.wrap(vec![name]));
    assert_refused(
        root.members().add(animals("bad", column("Homo sapien"))),
        "mean \"Homo sapiens\"?",
    );
    assert!(root.members().is_empty()?);
    for (name, column) in [("plain", column("unsure")), ("coded", column("unsure").enumerated())] {
        let table = root.members().add(animals(name, column))?;
        assert_refused(
            table.add_row(row! { age: 1, species: "MUS MUSCULUS" }),
            "mean \"Mus musculus\"?",
        );
        table.add_row(row! { age: 2, species: "Mus musculus" })?;
        assert_eq!(table.column("age")?.to_vec::<i64>()?, [30, 2]);
        assert_eq!(table.column("species")?.to_vec::<String>()?, ["unsure", "Mus musculus"]);
    }
    let list = Draft::new("hdmf-common", "Data").named("list").data(species.wrap(vec!["unsure"]));
    let list = root.members().add(list)?;
    assert_refused(
        list.append(vec!["Homo sapiens", "rat"]),
        "\"rat\" is not in the term set Species",
    );
    assert_eq!(list.dataset()?.shape(), [1]);

    let pairs = |name| Array::compound([("age", vec![1].into()), ("species", vec![name].into())]);
    let data =
        |pairs| Draft::new("hdmf-common", "Data").named("pairs").data(species.wrap_field(pairs, 1));
    assert_refused(root.members().add(data(pairs("rat")?)), "\"rat\"");
    root.members().add(data(pairs("Homo sapiens")?))?;

    let mut herd = Annotations::new();
    assert_eq!(herd.add_wrapped(root.typed_file())?, ["unsure"; 3]);
    let ties: Vec<_> = herd
        .ties()
        .map(|tie| (&*tie.object.object_type, &*tie.object.field, &*tie.entity.id))
        .collect();
    assert_eq!(
        ties,
        [("VectorData", "", "T:10090"), ("EnumData", "", "T:10090"), ("Data", "species", "T:9606")]
    );
    Ok(())
}

/// Writes a type configuration for these types of `core`, in which `TERMS` stands for the species.
fn configure(folder: &Path, name: &str, types: &str) -> Result<PathBuf> {
    std::fs::write(folder.join("species.yaml"), SPECIES)?;
    let types = types.replace("TERMS", "{termset: species.yaml}");
    let path = folder.join(name);
    std::fs::write(&path, format!("namespaces: {{core: {{data_types: {{{types}}}}}}}"))?;
    Ok(path)
}

#[test]
fn a_configuration_applies_terms_to_fields() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let root = holder(&File::in_memory())?;
    let types =
        "Subject: {genotype: TERMS}, TimeSeries: {unit: TERMS, colour: TERMS}, Data: {data: TERMS}";
    let first = configure(folder.path(), "a.yaml", types)?;
    let second = configure(folder.path(), "b.yaml", "Subject: {species: TERMS, age: null}")?;
    let config = TypeConfig::load(first)?.and(second)?;
    let applied = config.apply(root.typed_file())?;
    assert_eq!(applied.warnings(), ["TimeSeries has no field `colour`"]);

    let subject = |species| {
        Draft::new("core", "Subject").named("s").set("genotype", "wt").set("species", species)
    };
    assert_refused(root.members().add(subject("Mus muscle")), "mean \"Mus musculus\"?");
    let subject = root.members().add(subject("Mus musculus"))?;
    assert_refused(subject.set("species", "rat"), "not in the term set");
    let series = Draft::new("core", "SpatialSeries")
        .named("place")
        .set("data", vec![1.0])
        .set("timestamps", vec![0.0])
        .set("data/unit", "m");
    assert_refused(root.members().add(series), "\"m\" is not");
    let data = Draft::new("hdmf-common", "Data").named("d").data(vec!["x"]);
    assert_refused(root.members().add(data), "\"x\" is not");

    let mut herd = Annotations::new();
    herd.add_wrapped(root.typed_file())?;
    let ties: Vec<_> =
        herd.ties_of_type("Subject").map(|tie| (&*tie.object.relative_path, tie.text)).collect();
    assert_eq!(ties, [("species", "Mus musculus")]);
    applied.unload();
    subject.set("species", "rat")
}

#[test]
fn keys_belong_to_objects_unless_they_are_shared() -> Result<()> {
    let root = TypedFile::new(&hdmf::open(sample())?).root();
    let species = Target::at(&root, "general/subject/species")?;
    let lab = Target::new(&root)?;
    let mouse = Entity::new("T:1", "first");
    let other = Entity::new("U:1", "");

    let mut herd = Annotations::new();
    let key = herd.add(&species, KeyUse::Value, &mouse)?;
    assert_eq!(herd.add(&species, "Mus musculus", &Entity::new("T:1", "second"))?, key);
    assert_eq!((herd.ties().count(), herd.entity("T:1")), (1, Some(&mouse)));
    herd.add(&species, key, &other)?;
    let unit = Target::at(&root, "acquisition/probe/data/@unit")?;
    herd.add(&unit, key, &mouse)?;
    assert_eq!(herd.ties_of(&unit).map(|tie| tie.entity).collect::<Vec<_>>(), [&mouse, &other]);
    assert_eq!(herd.objects()[1].relative_path, "data/unit");
    assert_ne!(herd.add(&lab, "Mus musculus", &mouse)?, key);
    assert_eq!((herd.keys_with("Mus musculus").count(), herd.ties_to("T:1").count()), (2, 3));

    let before = herd.clone();
    assert_refused(herd.add(&lab, key, &mouse), "another key with the text");
    assert_refused(herd.add(&lab, " ", &mouse), "empty");
    assert_refused(Target::at(&root, "general/nothing"), "no member or attribute");
    assert_refused(species.field("age"), "no compound field");
    assert_eq!(herd, before);
    Ok(())
}

#[test]
fn tables_come_back_from_every_format_and_the_archive() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let mut herd = Annotations::new();
    let zip = folder.path().join("herd.zip");
    let (_, note) = Annotations::from_zip_or_new(&zip)?;
    assert!(note.is_some());

    // The tables are empty in the first round, and have a tie in the second.
    for round in 0..2 {
        for format in FORMATS {
            let path = folder.path().join(format!("{round}{format:?}"));
            hdmf::create(&path, format, |file| {
                let root = holder(file)?;
                Annotations::new().store(&root, "herd")?;
                herd.store(&root, "herd")
            })?;
            let stored: Container = TypedFile::new(&hdmf::open(&path)?).get("herd")?;
            assert_eq!(Annotations::read(&stored)?, herd);
        }
        herd.to_zip(&zip)?;
        assert_eq!(Annotations::from_zip_or_new(&zip)?, (herd.clone(), None));
        let root = holder(&File::in_memory())?;
        herd.add(&Target::new(&root)?, "a \"µ\"\tand\nmore", &Entity::new("T:1", ""))?;
    }
    assert_refused(Annotations::from_zip(sample()), "isn't a zip archive");
    Ok(())
}
