//! Making new files from a file, as edited copies or with links to it.

use std::path::Path;

use hdmf::container::{TypedFile, overlay, shallow_copy};
use hdmf::nwb::prelude::*;
use hdmf::nwb::{Container, Data, ElectricalSeries, NewColumn, NwbFile, TimeSeries};
use hdmf::{CompareOptions, ConvertOptions, Entry, File, Format, Link, OpenOptions, Result};
use hdmf_container::testing;
use hdmf_tests::{FORMATS, assert_refused, session};

use crate::support::{open_valid, recorded, with_recording};

#[test]
fn an_edited_tree_is_exported_and_its_source_is_untouched() -> Result<()> {
    with_recording(|path, format| {
        let source = open_valid(path)?;
        for (to, renews) in [(format, false), (Format::Hdf5, true)] {
            let edited = NwbFile::view(&overlay(source.file()))?;
            edited.units_or_new()?.add_column(NewColumn::new("quality", "", vec!["good"]))?;
            let unit = row! { spike_times: vec![0.7; 300], electrodes: 0, quality: "poor" };
            edited.units_writer()?.add_row(unit)?;
            edited.analysis().remove("twin")?;
            if renews {
                edited.renew_ids()?;
            }
            let copy = path.with_file_name(format!("export-{renews}"));
            let report = hdmf::convert(edited.file(), &copy, to, &ConvertOptions::default())?;
            assert!(report.chunks_as_stored >= 2);

            let copy = open_valid(&copy)?;
            let units = copy.units_or_new()?;
            assert_eq!(units.column("quality")?.to_vec::<String>()?, ["good", "poor"]);
            assert_eq!(units.spike_times_of(0)?, [0.5]);
            assert_eq!(copy.analysis().len()?, 0);

            let old: Container = source.get("acquisition/raw")?;
            let new: Container = copy.get("acquisition/raw")?;
            let mut options = CompareOptions::default();
            let changed_ids = if renews { 2 } else { 0 };
            assert_eq!(testing::differences(&old, &new, &options)?.len(), changed_ids);
            options.ignore_ids = true;
            assert_eq!(testing::differences(&old, &new, &options)?, []);
        }
        assert_eq!(open_valid(path)?.units_or_new()?.len()?, 1);
        assert_eq!(source.analysis().len()?, 1);
        Ok(())
    })
}

/// Fills a file with one series that links to the data of the source, and one that copies it.
fn link_and_copy(source: &Path, file: &File) -> Result<()> {
    let acquisition = session(file)?.acquisition();
    let raw: TimeSeries = open_valid(source)?.acquisition().get("raw")?;
    let data = raw.data().dataset()?;
    let series = |name, data, unit| TimeSeries::builder(name, data, unit).timed_like(&raw);
    let wrong_unit = series("wrong", Data::link(&data), "m");
    assert_refused(acquisition.add(wrong_unit), "its `@unit` isn't the one given");
    acquisition.add(series("linked", Data::link(&data), "volts"))?;
    acquisition.add(series("copied", Data::copy(&data), "volts"))?;
    Ok(())
}

/// Fills a file with a shallow copy of the source, and one more series.
fn copy_shallowly_and_add(source: &Path, file: &File) -> Result<()> {
    let nwb: NwbFile = shallow_copy(&hdmf::open(source)?, file)?.cast()?;
    nwb.acquisition().add(TimeSeries::builder("more", vec![1], "m").rate(1.0))?;
    Ok(())
}

#[test]
fn linked_files_move_together_and_can_be_made_to_stand_alone() -> Result<()> {
    with_recording(|path, format| {
        let folder = path.parent().unwrap();
        let derived = folder.join("derived");
        std::fs::create_dir(&derived)?;
        hdmf::create(derived.join("linking"), format, |file| link_and_copy(path, file))?;
        hdmf::create(derived.join("shallow"), format, |file| copy_shallowly_and_add(path, file))?;
        let elsewhere = tempfile::tempdir()?;
        let moved = elsewhere.path().join("moved");
        std::fs::rename(folder, &moved)?;

        let shallow = open_valid(&moved.join("derived/shallow"))?;
        assert_eq!(shallow.acquisition().names()?, ["more", "raw"]);
        let raw: ElectricalSeries = shallow.acquisition().get("raw")?;
        assert_eq!(raw.electrodes()?.rows()?.len(), 2);

        let linking = open_valid(&moved.join("derived/linking"))?;
        let entry = |series| linking.file().group(format!("acquisition/{series}"))?.entry("data");
        let link =
            Link::External { file: "../source".into(), path: "/acquisition/raw/data".into() };
        assert_eq!(entry("linked")?, Some(Entry::Link(link)));
        assert_eq!(entry("copied")?, Some(Entry::Dataset));

        let id = linking.get::<Container>("acquisition/linked")?.object_id()?;
        let alone = elsewhere.path().join("alone");
        let mut options = ConvertOptions::default();
        options.copy.copy_external = true;
        hdmf::convert(linking.file(), &alone, format, &options)?;
        std::fs::remove_dir_all(&moved)?;
        let series: TimeSeries = open_valid(&alone)?.acquisition().get("linked")?;
        assert_eq!(series.data().to_vec::<i16>()?, [1, 2, 3, 4]);
        assert_eq!(series.object_id()?, id);
        Ok(())
    })
}

#[test]
fn the_round_trip_helper_passes_sound_files_only() -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let open = |label: &str, mode| {
            let mut options = OpenOptions::new(mode);
            options.format = Some(format);
            options.open(folder.path().join(label))
        };
        assert_eq!(testing::round_trip(&open, |file| recorded(file.file()))?.identifier()?, "id");
        let broken = |file: &TypedFile| {
            let nwb = recorded(file.file())?;
            file.file().root().remove("identifier")?;
            Ok(nwb)
        };
        assert_refused(
            testing::round_trip(&open, broken),
            "/identifier: a required dataset is missing",
        );
    }
    Ok(())
}
