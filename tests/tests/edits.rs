//! Setting, removing and moving in place, in memory and in every format.

use std::sync::Arc;

use hdmf::common::{AlignedDynamicTable, DynamicTable, NewColumn};
use hdmf::container::{Container, Draft, overlay};
use hdmf::edit::{self, Assignment, Change, ChangeKind, Content, EditOptions};
use hdmf::herd::{Annotations, Entity, Target};
use hdmf::nwb::NwbFile;
use hdmf::{
    Array, Charset, DataType, DatasetInfo, Error, ErrorKind, File, Link, Mode, OpenOptions,
    Padding, Reference, Region, RegionSelection, Result, Storage, TextType, Values,
};
use hdmf_build::testing::Counter;
use hdmf_tests::{FORMATS, assert_identical, assert_no_findings, assert_refused, sample, session};

const HERD: &str = "general/external_resources";

/// Builds a file in memory and in each format, edits it, and checks it both open and reopened.
fn in_every_format(
    build: impl Fn(&File) -> Result<()>,
    edit: impl Fn(&File) -> Result<()>,
    check: impl Fn(&File) -> Result<()>,
) -> Result<()> {
    let file = File::in_memory();
    build(&file)?;
    edit(&file)?;
    check(&file)?;
    for format in FORMATS {
        println!("{format:?}");
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("session");
        hdmf::create(&path, format, &build)?;
        let file = OpenOptions::new(Mode::Edit).open(&path)?;
        edit(&file)?;
        check(&file)?;
        file.close()?;
        check(&hdmf::open(&path)?)?;
    }
    Ok(())
}

fn set(file: &File, assignments: &[&str]) -> Result<Vec<Change>> {
    let assignments: Vec<Assignment> =
        assignments.iter().map(|text| text.parse()).collect::<Result<_>>()?;
    edit::set(file, &assignments, &EditOptions::default())
}

fn rm(file: &File, paths: &[&str]) -> Result<Vec<Change>> {
    edit::remove(file, paths.iter().copied(), &EditOptions::default())
}

fn mv(file: &File, from: &str, to: &str) -> Result<Vec<Change>> {
    edit::rename(file, from, to, &EditOptions::default())
}

fn values(file: &File, path: &str) -> Result<Array> {
    file.dataset(path)?.select(..)
}

fn names(file: &File, group: &str) -> Result<Vec<String>> {
    Ok(file.group(group)?.children()?.into_iter().map(|(name, _)| name).collect())
}

fn edited_sample() -> Result<File> {
    Ok(overlay(&hdmf::open(sample())?))
}

fn series(name: &str) -> Draft {
    let draft = Draft::new("core", "TimeSeries").named(name.to_owned()).set("data", vec![1, 2, 3]);
    draft.set("data/unit", "m").set("timestamps", vec![0.0, 0.1, 0.2])
}

#[test]
fn absent_fields_are_created_with_the_types_of_the_schema() -> Result<()> {
    let long = "ü".repeat(40_000);
    let edit = |file: &File| {
        let changes = set(file, &["/general/subject/age=P90D", "/general/lab=007"])?;
        let lines: Vec<_> = changes.iter().map(Change::to_string).collect();
        assert_eq!(lines[0], "set /general/subject: (absent) -> (group)");
        assert_eq!(lines[2], "set /general/lab: (absent) -> \"007\"");
        set(
            file,
            &[
                "/general/notes=[a=b@c], d",
                "/general/protocol=",
                &format!("/general/surgery={long}"),
            ],
        )?;
        set(file, &["/general/experimenter=Doe, Jane", "/general/keywords=[a]"])?;
        set(file, &[r#"/general/keywords=[mouse, "a, \"b\"", '7']"#])?;
        set(file, &["/session_start_time=2025-03-04 05:06+0100"])?;
        set(file, &["/general/source_script=x", "/general/source_script@file_name=x.py"])?;
        Ok(())
    };
    let check = |file: &File| {
        let nwb = NwbFile::view(file)?;
        assert!(nwb.get::<Container>("general/subject")?.is_a("Subject")?);
        assert_eq!(nwb.value::<String>("general/lab")?, "007");
        assert_eq!(nwb.value::<String>("general/notes")?, "[a=b@c], d");
        assert_eq!(nwb.value::<String>("general/protocol")?, "");
        assert_eq!(nwb.value::<String>("general/surgery")?, long);
        assert_eq!(values(file, "general/experimenter")?, vec!["Doe, Jane"].into());
        assert_eq!(nwb.values::<String>("general/keywords")?, ["mouse", "a, \"b\"", "7"]);
        assert_eq!(nwb.value::<String>("session_start_time")?, "2025-03-04T05:06:00+01:00");
        assert_no_findings(file)
    };
    in_every_format(|file| session(file).map(drop), edit, check)
}

#[test]
fn values_that_do_not_suit_their_field_are_refused() -> Result<()> {
    let file = edited_sample()?;
    for (assignment, cause) in [
        ("/general/labb=x", "did you mean `/general/lab`?"),
        ("/general/subjet/age=x", "did you mean `/general/subject`?"),
        ("/acquisition/probe/data/unit=x", "did you mean `/acquisition/probe/data@unit`?"),
        ("/acquisition/probe@descripton=x", "did you mean `/acquisition/probe@description`?"),
        ("/acquisition/probe/data@unit=amperes", "the edit would make the file invalid"),
        ("/acquisition/probe/data@conversion=much", "expected a number"),
        ("/acquisition/probe/data@conversion=1e999", "outside the range"),
        ("/acquisition/probe/data=5", "give a list"),
        (
            "/acquisition/probe/electrodes=[0, 1, 2, 4]",
            "/acquisition/probe/electrodes: element [3]",
        ),
        (
            "/acquisition/probe/data=[[1, 2, 3, 4]]",
            "/intervals/trials/timeseries: it points at the samples",
        ),
        ("/acquisition/probe/data@continuity=smooth", "continuous, instantaneous, step"),
        ("/general/subject/age@reference=conception", "birth, gestational"),
        ("/acquisition/probe@object_id=x", "can't be set"),
        ("/acquisition/probe=x", "this is a group"),
        ("/general/source_script=x", "/general/source_script@file_name: a required attribute"),
        ("/general/keywords=[a, b", "expected `,` or `]`"),
        ("/general/keywords=[[a], [b, c]]", "differ in length"),
        ("/general/extracellular_ephys/electrodes/group=x", "only text, numbers and booleans"),
        ("/intervals/trials/rewarded=[true, false]", "/intervals/trials/rewarded: expected 4"),
        ("/intervals/trials/rewarded=[yes]", "expected true or false"),
        ("/intervals/trials@colnames=[start_time]", "isn't in `colnames`"),
        ("/units/spike_times=[0.5]", "/units/spike_times_index"),
        ("/processing/behavior/speed/timestamps=[0.5]", "one for each sample"),
        ("/session_start_time=2025-03-04T05:06:07", "with a time zone"),
        ("/session_start_time=yesterday", "ISO 8601"),
        ("/specifications/x=1", "the cached schema"),
    ] {
        assert_refused(set(&file, &["/general/lab=First", assignment]), cause);
    }
    assert_identical(&file, &hdmf::open(sample())?)
}

#[test]
fn numbers_are_never_rounded_or_wrapped() -> Result<()> {
    let file = File::in_memory();
    file.root().put("byte", 1_u8)?;
    file.root().put("long", 1_i64)?;
    file.root().put("single", 1_f32)?;
    file.root().put("double", 1_f64)?.set_attribute("flag", false)?;
    for wrong in [
        "byte=256",
        "byte=-1",
        "byte=1.5",
        "long=9223372036854775808",
        "single=16777217",
        "single=0.123456789012",
        "single=1e39",
        "double=9007199254740993",
        "double=1e-999",
        "double=",
    ] {
        assert_eq!(
            set(&file, &[wrong]).map_err(|error| error.kind()),
            Err(ErrorKind::Invalid),
            "{wrong}"
        );
    }
    set(
        &file,
        &[
            "byte=255",
            "long=9007199254740993.0",
            "single=0.1",
            "double=[[1, 2.5]]",
            "double@flag=True",
        ],
    )?;
    assert_eq!(values(&file, "byte")?, 255_u8.into());
    assert_eq!(values(&file, "long")?, 9_007_199_254_740_993_i64.into());
    assert_eq!(values(&file, "single")?, 0.1_f32.into());
    assert_eq!(values(&file, "double")?, hdmf::ndarray::array![[1.0, 2.5]].into());
    assert_refused(set(&file, &["bite=1"]), "did you mean `/byte`?");

    // A schema states only the least width.
    let file = edited_sample()?;
    let times = format!("/units/spike_times={:?}", [0.5; 300]);
    set(&file, &[&times, "/units/spike_times_index=[1, 2, 3, 4, 5, 300]"])?;
    assert_eq!(values(&file, "/units/spike_times_index")?, vec![1_u16, 2, 3, 4, 5, 300].into());
    Ok(())
}

/// A dataset `/g/name` of fixed length, with every sort of pointer to it.
fn with_every_pointer(file: &File) -> Result<()> {
    let root = file.root();
    let fixed = DataType::Text(TextType::fixed(Charset::Ascii, 3, Padding::Nul));
    let name = root.create_group("g")?.put("name", Array::from(vec!["abc"]).cast(fixed)?)?;
    name.set_attribute("kept", 7_u8)?;
    let reference = Reference::to("/g/name");
    root.link("hard", Link::Hard("/g/name".into()))?;
    root.link("soft", Link::Soft("/g/name".into()))?;
    root.link("alias", Link::Soft("/g".into()))?;
    root.link("indirect", Link::Soft("/alias/name".into()))?;
    root.set_attribute("pointer", reference.clone())?;
    root.put("list", vec![Reference::to("/"), reference.clone()])?;
    root.put(
        "rows",
        Array::compound([("n", vec![4].into()), ("to", vec![reference.clone()].into())])?,
    )?;
    let region = Region::new(reference, RegionSelection::Points(vec![vec![0]]));
    root.put("regions", Array::new(DataType::Region, [1], Values::Region(vec![region]))?)?;
    Ok(())
}

fn assert_every_pointer_leads_to(file: &File, path: &str) -> Result<()> {
    let target = file.get(path)?;
    let mut found = vec![file.get("hard")?, file.get("soft")?, file.get("indirect")?];
    let mut holders = vec![values(file, "list")?.values().slice(1..2)?];
    holders.extend([values(file, "rows")?.into_values(), values(file, "regions")?.into_values()]);
    holders.extend(file.root().attribute("pointer")?.map(|pointer| pointer.value.into_values()));
    for mut holder in holders {
        let mut references = Vec::new();
        holder.for_each_reference(&mut |reference| references.push(reference.clone()));
        found.push(file.dereference(&references[0])?);
    }
    assert!(
        found.len() == 7 && found.iter().all(|object| object.path() == target.path()),
        "{found:?}"
    );
    assert_eq!(target.attribute("kept")?.map(|kept| kept.value), Some(7_u8.into()));
    Ok(())
}

#[test]
fn a_replaced_dataset_keeps_all_that_points_at_it() -> Result<()> {
    let check = |file: &File| {
        assert_eq!(values(file, "hard")?.into_vec::<String>()?, ["much longer, né"]);
        assert_every_pointer_leads_to(file, "/g/name")
    };
    in_every_format(
        with_every_pointer,
        |file| set(file, &["/soft=much longer, né"]).map(drop),
        check,
    )
}

#[test]
fn a_region_is_not_cut_off() -> Result<()> {
    let file = File::in_memory();
    with_every_pointer(&file)?;
    assert_refused(set(&file, &["/g/name=[]"]), "/regions: it points at /g/name[[0]]");
    Ok(())
}

#[test]
fn every_pointer_follows_a_move() -> Result<()> {
    // It is longer than Zarr's usual room for a path in a compound, and comes after the hard link.
    let deep = format!("/{0}/{0}/{0}", "z".repeat(200));
    let edit = |file: &File| {
        let outer = "z".repeat(200);
        file.root().create_group(&outer)?.create_group(&outer)?;
        mv(file, "/g/name", "/g/other")?;
        mv(file, "/alias", "/alias2")?;
        mv(file, "/g", &deep)?;
        assert_refused(mv(file, &format!("/{outer}"), &format!("{deep}/in")), "into itself");
        assert_refused(mv(file, "/list", "/rows"), "the name is taken");
        Ok(())
    };
    in_every_format(with_every_pointer, edit, |file| {
        assert_every_pointer_leads_to(file, &format!("{deep}/other"))
    })
}

#[test]
fn a_removal_names_all_that_would_dangle() -> Result<()> {
    let edit = |file: &File| {
        for place in
            ["link /hard", "link /soft", "link /alias", "/@pointer", "/list", "/rows", "/regions"]
        {
            assert_refused(rm(file, &["/g"]), place);
        }
        assert_refused(rm(file, &["/alias"]), "the link /indirect to /alias/name");
        assert_refused(rm(file, &["/lost"]), "did you mean `/list`?");
        file.root().remove_attribute("pointer")?;
        file.root().link("broken", Link::Soft("/g/absent".into()))?;
        rm(
            file,
            &[
                "/g/name",
                "/g",
                "/hard",
                "/soft",
                "/alias",
                "/indirect",
                "/list",
                "/rows",
                "/regions",
            ],
        )?;
        Ok(())
    };
    in_every_format(with_every_pointer, edit, |file| {
        assert_eq!(names(file, "/")?, ["broken"]);
        Ok(())
    })
}

fn with_tables(file: &File) -> Result<()> {
    let nwb = session(file)?;
    let table = |name| DynamicTable::builder(name, "A table.").ids(vec![0, 1]);
    let genes =
        NewColumn::from_lists("genes", "Genes.", [vec!["Sst", "Vip"], vec!["Sst"]]).enumerated();
    let depth = || NewColumn::new("depth", "Depth.", vec![1, 2]);
    let nested = NewColumn::new("nested", "Lists.", vec![1, 2, 3])
        .indexed(vec![1, 2, 3])
        .indexed(vec![1, 3]);
    let cells = nwb.analysis().add(table("cells").column(genes).column(depth()).column(nested))?;
    cells.cast::<DynamicTable>()?.add_meanings("depth", vec![1, 2], vec!["high", "low"])?;
    nwb.analysis().add(table("spare"))?;
    let aligned = AlignedDynamicTable::builder("aligned", "Sorted.").ids(vec![0, 1]);
    nwb.analysis()
        .add(aligned.category(table("a").column(depth())).category(table("b").column(depth())))?;
    Ok(())
}

#[test]
fn a_column_moves_with_all_its_parts() -> Result<()> {
    let edit = |file: &File| {
        assert_refused(
            mv(file, "/analysis/cells/genes_index", "/analysis/cells/x"),
            "a part of the column",
        );
        assert_refused(
            mv(file, "/analysis/cells/genes_elements", "/analysis/cells/x"),
            "a part of the column",
        );
        assert_refused(mv(file, "/analysis/cells/id", "/analysis/cells/x"), "/analysis/cells/id");
        mv(file, "/analysis/cells/genes", "/analysis/cells/markers")?;
        mv(file, "/analysis/cells/nested", "/analysis/cells/n")?;
        mv(file, "/analysis/cells/depth", "/analysis/spare/layer")?;
        mv(file, "/analysis/aligned/a", "/analysis/aligned/z")?;
        Ok(())
    };
    let check = |file: &File| {
        let nwb = NwbFile::view(file)?;
        let cells: DynamicTable = nwb.get("analysis/cells")?;
        assert_eq!(cells.column_names()?, ["markers", "n"]);
        assert_eq!(cells.column("markers")?.list::<String>(0)?, ["Sst", "Vip"]);
        assert!(
            cells.find("n_index_index")?.is_some() && cells.find("markers_elements")?.is_some()
        );
        let legend = nwb.get::<DynamicTable>("analysis/spare")?.meanings("layer")?;
        let target = legend.map(|legend| legend.target()).transpose()?;
        assert_eq!(
            target.as_ref().map(|target| target.path().as_str()),
            Some("/analysis/spare/layer")
        );
        assert_eq!(nwb.get::<AlignedDynamicTable>("analysis/aligned")?.categories()?, ["z", "b"]);
        assert_no_findings(file)
    };
    in_every_format(with_tables, edit, check)
}

#[test]
fn a_column_goes_with_all_its_parts() -> Result<()> {
    let edit = |file: &File| {
        assert_refused(rm(file, &["/analysis/cells/nested_index_index"]), "a part of the column");
        rm(file, &["/analysis/cells/genes", "/analysis/cells/genes_index", "/analysis/aligned/a"])?;
        rm(file, &["/analysis/cells/depth", "/analysis/cells/nested"])?;
        Ok(())
    };
    let check = |file: &File| {
        assert_eq!(names(file, "/analysis/cells")?, ["id", "meanings_tables"]);
        assert!(names(file, "/analysis/cells/meanings_tables")?.is_empty());
        let aligned: AlignedDynamicTable = NwbFile::view(file)?.get("analysis/aligned")?;
        assert_eq!(aligned.categories()?, ["b"]);
        assert_no_findings(file)
    };
    in_every_format(with_tables, edit, check)?;

    let file = File::in_memory();
    with_tables(&file)?;
    let cells: DynamicTable = NwbFile::view(&file)?.get("analysis/cells")?;
    cells.remove_column("depth")?;
    assert!(cells.meanings("depth")?.is_none());
    assert_no_findings(&file)
}

#[test]
fn herd_follows_moves_and_new_ids() -> Result<()> {
    let build = |file: &File| {
        let nwb = session(file)?;
        nwb.set("general/lab", "Cortex")?;
        let speed = nwb.analysis().add(series("speed"))?;
        let mut herd = Annotations::new();
        herd.add(&Target::at(&nwb, "general/lab")?, "Cortex", &Entity::new("ROR:1", ""))?;
        herd.add(&Target::at(&speed, "data/unit")?, "m", &Entity::new("UO:8", ""))?;
        herd.store(&nwb, HERD)
    };
    let edit = |file: &File| {
        assert_refused(
            rm(file, &["/general/lab"]),
            "the HERD entry /general/external_resources/objects[0]",
        );
        assert_refused(rm(file, &["/analysis/speed"]), "objects[1] for /analysis/speed/data/unit");
        mv(file, "/general/lab", "/general/institution")?;
        mv(file, "/analysis/speed", "/acquisition/pace")?;
        NwbFile::view(file)?.renew_ids()
    };
    let check = |file: &File| {
        let nwb = NwbFile::view(file)?;
        let herd = Annotations::read(&nwb.get(HERD)?)?;
        for place in ["general/institution", "acquisition/pace/data/unit"] {
            assert_eq!(herd.ties_of(&Target::at(&nwb, place)?).count(), 1, "{place}");
        }
        assert_no_findings(file)
    };
    in_every_format(build, edit, check)
}

#[test]
fn only_new_faults_block_an_edit() -> Result<()> {
    let file = edited_sample()?;
    file.get("/processing/behavior/speed/data")?.remove_attribute("unit")?;
    file.root().remove("identifier")?;
    set(&file, &["/session_description=x", "/processing/behavior/speed/data@offset=2"])?;
    mv(&file, "/processing/behavior", "/processing/running")?;
    rm(&file, &["/acquisition/photos"])?;
    assert_eq!(hdmf::validate(&file)?.errors().count(), 2);

    assert_refused(rm(&file, &["/session_start_time"]), "a required dataset is missing");
    assert_refused(
        rm(&file, &["/processing/running/speed/timestamps"]),
        "`timestamps` or `starting_time`",
    );
    assert_refused(rm(&file, &["/specifications/core"]), "the cached schema");
    assert_refused(mv(&file, "/specifications", "/analysis/old"), "the cached schema");
    assert_refused(mv(&file, "/general/devices/probe", "/acquisition/device"), "no place here");
    Ok(())
}

#[test]
fn what_only_pynwb_needs_stays() -> Result<()> {
    let file = File::in_memory();
    let features = Draft::new("core", "AbstractFeatureSeries").named("f").set("data", vec![1.0]);
    let features = features.set("timestamps", vec![0.0]).set("features", vec!["contrast"]);
    session(&file)?.analysis().add(features.set("feature_units", vec!["percent"]))?;
    assert_refused(rm(&file, &["/analysis/f/feature_units"]), "PyNWB can't read");
    rm(&file, &["/analysis/f"])?;
    Ok(())
}

#[test]
fn paths_through_an_external_link_are_refused() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("main.h5");
    hdmf::create(folder.path().join("other.h5"), FORMATS[0], |file| {
        file.root().put("x", 1).map(drop)
    })?;
    let link = Link::External { file: "other.h5".into(), path: "/".into() };
    hdmf::create(&path, FORMATS[0], |file| file.root().link("other", link))?;
    let file = OpenOptions::new(Mode::Edit).open(&path)?;
    assert_refused(set(&file, &["/other/x=2"]), "external link");
    assert_refused(rm(&file, &["/other/x"]), "external link");
    assert_refused(mv(&file, "/other/x", "/x"), "external link");
    rm(&file, &["/other"])?;
    assert!(file.root().is_empty()?);
    Ok(())
}

#[test]
fn damage_that_stays_blocks_a_removal() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("plain.zarr");
    hdmf::create(&path, FORMATS[2], |file| {
        file.root().put("a", 1)?;
        file.root().create_group("g")?.put("b", 2).map(drop)
    })?;
    std::fs::write(path.join("g/b/zarr.json"), "{")?;
    let file = hdmf::open(&path)?;
    let dry_run = EditOptions::dry_run();
    assert_refused(edit::remove(&file, ["/a"], &dry_run), "/b: it can't be read, and may point at");
    assert_eq!(edit::remove(&file, ["/a", "/g"], &dry_run)?.len(), 2);
    Ok(())
}

#[test]
fn a_dry_run_and_a_cancelled_edit_change_nothing() -> Result<()> {
    let file = hdmf::open(sample())?;
    let assignments = [Assignment::new("/general/subject/sex", "U")];
    let changes = edit::set(&file, &assignments, &EditOptions::dry_run())?;
    assert_eq!(changes[0].kind, ChangeKind::Set);
    assert_eq!(changes[0].old, Some(Content::Values(values(&file, "/general/subject/sex")?)));
    assert_eq!(changes[0].new, Some(Content::Values("U".into())));
    assert_refused(edit::set(&file, &assignments, &EditOptions::default()), "reading only");

    let edited = overlay(&file);
    let mut options = EditOptions::default();
    options.cancel = Some(Arc::new(true.into()));
    assert_refused(edit::set(&edited, &assignments, &options), "interrupted");
    assert_identical(&edited, &file)
}

#[test]
fn set_reads_no_more_of_a_larger_file() -> Result<()> {
    let mut all_counts = Vec::new();
    for count in [1, 30] {
        let file = File::in_memory();
        let nwb = session(&file)?;
        for number in 0..count {
            nwb.analysis().add(series(&format!("s{number}")))?;
        }
        let (file, counter) = Counter::watch(&file);
        set(
            &file,
            &["/session_description=x", "/general/subject/age=P1D", "/analysis/s0/data@unit=cm"],
        )?;
        let counts = counter.take();
        assert!(counts.blocks.iter().all(|(path, _)| !path.starts_with(&"/analysis".into())));
        all_counts.push((counts.lookups, counts.listed));
    }
    assert_eq!(all_counts[0], all_counts[1]);
    Ok(())
}

#[test]
fn part_of_a_dataset_is_overwritten_through_its_type() -> Result<()> {
    let file = edited_sample()?;
    let nwb = NwbFile::view(&file)?;
    let data = nwb.field("acquisition/probe/data");
    data.overwrite(&[10, 1], hdmf::ndarray::array![[7, 8]])?;
    assert_eq!(
        data.dataset()?.read_block(&hdmf::Block::at(&[10, 1], &[1, 2]))?,
        vec![7_i16, 8].into()
    );
    assert_refused(data.overwrite(&[8000, 0], hdmf::ndarray::array![[1]]), "outside the shape");
    assert_refused(data.overwrite(&[0, 0], hdmf::ndarray::array![[0.5]]), "0.5");
    assert_refused(nwb.field("acquisition/probe/electrodes").overwrite(&[0], vec![4]), "found 4");
    assert_refused(
        nwb.field("units/spike_times_index").overwrite(&[1], vec![0]),
        "spike_times_index",
    );
    assert_refused(nwb.field("file_create_date").overwrite(&[0], vec!["today"]), "ISO 8601");
    assert_no_findings(&file)
}

#[test]
fn a_typed_file_follows_rollbacks_and_moves() -> Result<()> {
    let file = overlay(&File::in_memory());
    let nwb = session(&file)?;
    let refuse_seven = |values: &Values| {
        if *values == vec![7].into() { Err(Error::invalid("no sevens")) } else { Ok(()) }
    };
    let checked = || hdmf::container::Data::from(vec![1, 2, 3]).checked(Arc::new(refuse_seven));

    let transaction = file.begin()?;
    nwb.analysis().add(series("gone").set("data", checked()))?;
    transaction.roll_back()?;
    assert!(nwb.typed_file().checked_values().is_empty());
    // The path now has another type than the one that was written to it.
    file.group("analysis")?.create_group("gone")?;
    let links =
        Draft::new("core", "ElectrodeGroup").named("g").set("description", "").set("location", "");
    let links = links.set("device", hdmf::container::Data::link_to_path("/analysis/gone"));
    assert_refused(nwb.analysis().add(links), "no type");

    let id = nwb.analysis().add(series("a").set("data", checked()))?.object_id()?;
    mv(&file, "/analysis/a", "/analysis/b")?;
    assert_refused(nwb.field("analysis/b/data").overwrite(&[0], vec![7]), "no sevens");
    let found = nwb.typed_file().find_id(&id.unwrap_or_default())?;
    assert_eq!(found.as_ref().map(|found| found.name()), Some("b"));
    Ok(())
}

#[test]
fn an_overlay_spills_large_additions_and_keeps_unwritten_chunks_so() -> Result<()> {
    const CHUNK: u64 = 1 << 20;
    let base = File::in_memory();
    base.root().create_group("old")?.put("small", vec![1, 2, 3])?;
    let file = overlay(&base);
    let info = DatasetInfo::new(DataType::UInt64, [100 * CHUNK])
        .with_storage(Storage::default().chunks([CHUNK]));
    let large = file.group("old")?.create_dataset("large", &info)?;
    for cell in [0, 7, 50] {
        large.write(&[cell * CHUNK], Vec::from_iter(cell * CHUNK..(cell + 1) * CHUNK))?;
    }
    file.rename("old", "new")?;
    let transaction = file.begin()?;
    file.dataset("new/large")?.write(&[99 * CHUNK], vec![1_u64])?;
    file.rename("new/small", "small")?;
    drop(transaction);
    assert_eq!(names(&file, "/")?, ["new"]);

    let folder = tempfile::tempdir()?;
    let path = folder.path().join("copy.zarr");
    hdmf::convert(&file, &path, FORMATS[2], &Default::default())?;
    let copy = hdmf::open(&path)?;
    assert_eq!(values(&copy, "new/small")?, vec![1, 2, 3].into());
    let large = copy.dataset("new/large")?;
    assert_eq!(large.reader().written_chunks()?.map(|cells| cells.len()), Some(3));
    let end = large.read_block(&hdmf::Block::at(&[51 * CHUNK - 1], &[2]))?;
    assert_eq!(end, vec![51 * CHUNK - 1, 0].into());
    Ok(())
}
