//! What blocks an edit, what leaves the file alone, and what an edit reads.

use std::sync::Arc;

use hdmf::container::{Draft, overlay};
use hdmf::edit::{self, Assignment, ChangeKind, Content, EditOptions};
use hdmf::{File, Link, Mode, OpenOptions, Result};
use hdmf_build::testing::Counter;
use hdmf_tests::{FORMATS, assert_identical, assert_refused, sample, session};

use crate::support::{edited_sample, mv, rm, series, set, values};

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
