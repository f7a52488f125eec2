//! What points at an object stays right: it is never tied to a namesake, or left counting on too much.

use std::sync::Arc;

use hdmf::common::{DynamicTable, NewColumn};
use hdmf::container::{Draft, Mapped, Mapper, overlay, shallow_copy};
use hdmf::ndarray::{Array2, Array3};
use hdmf::nwb::prelude::*;
use hdmf::nwb::{Container, Data, NwbFile, Samples, SpatialSeries, TimeSeries, TimeSeriesBuilder};
use hdmf::{
    CopyOptions, Entry, File, Format, Link, Mode, OpenOptions, Reference, Region, RegionSelection,
    Result, Stream,
};
use hdmf_tests::{FORMATS, assert_identical, assert_no_findings, assert_refused, session};

fn series(name: &str, count: u32) -> TimeSeriesBuilder {
    let times: Vec<_> = (0..count).map(f64::from).collect();
    TimeSeries::builder(name, times.clone(), "m").timestamps(times)
}

fn stream(count: u32) -> Data {
    Data::stream(Stream::stack(0, (0..count).map(f64::from)))
}

fn epoch(samples: Samples) -> hdmf::nwb::Row {
    row! { start_time: 0.0, stop_time: 1.0, timeseries: vec![samples] }
}

/// Runs `test` in each format, on a session with a series `s` of three samples.
fn in_every_format(test: impl Fn(&NwbFile, &TimeSeries) -> Result<()>) -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("file");
        hdmf::create(&path, format, |file| {
            let nwb = session(file)?;
            test(&nwb, &nwb.acquisition().add(series("s", 3))?)
        })?;
        let report = hdmf::validate(&hdmf::open(&path)?)?;
        assert!(report.is_valid(), "{format}: {:?}", report.findings);
    }
    Ok(())
}

/// The change is refused for this cause, and the file stays as it was.
#[track_caller]
fn refuses<T>(nwb: &NwbFile, cause: &str, change: impl FnOnce() -> Result<T>) -> Result<()> {
    let before = File::in_memory();
    hdmf::copy(nwb.file(), &before, &CopyOptions::default())?;
    assert_refused(change(), cause);
    assert_identical(nwb.file(), &before)
}

#[test]
fn a_reference_of_another_file_is_refused_by_every_route() -> Result<()> {
    let other = session(&File::in_memory())?;
    let theirs = other.acquisition().add(series("s", 3))?;
    let samples = Samples::all_of(&theirs)?;
    in_every_format(|nwb, ours| {
        let cause = "to /acquisition/s of another file";
        let epochs = nwb.epochs_or_new()?;
        refuses(nwb, cause, || epochs.add_row(epoch(samples.clone())))?;
        epochs.add_row(epoch(Samples::all_of(ours)?))?;
        refuses(nwb, cause, || epochs.add_row(epoch(Samples::missing(&theirs))))?;
        refuses(nwb, cause, || epochs.set("timeseries", vec![samples.clone()]))?;
        let routes = [
            Data::references([&theirs]),
            Data::from(vec![theirs.reference()]),
            Data::stream(Stream::stack(0, [samples.clone()])),
        ];
        for data in routes {
            refuses(nwb, cause, || epochs.add_column(NewColumn::new("more", "", data)))?;
        }
        refuses(nwb, cause, || nwb.set_attribute("other", theirs.reference()))?;
        refuses(nwb, cause, || nwb.file().root().put("other", vec![theirs.reference()]))
    })
}

#[test]
fn a_reference_is_taken_through_any_handle_on_its_own_file() -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("file");
        let samples = hdmf::create(&path, format, |file| {
            Samples::all_of(&session(file)?.acquisition().add(series("s", 3))?)
        })?;
        assert_eq!(samples.timeseries, Reference::to("/acquisition/s"));
        let file = OpenOptions::new(Mode::Edit).open(folder.path().join("./file"))?;
        NwbFile::view(&overlay(&file))?.epochs_or_new()?.add_row(epoch(samples.clone()))?;
        let epochs = NwbFile::view(&file)?.epochs_or_new()?;
        epochs.add_row(epoch(samples.clone()))?;
        assert_eq!(epochs.column("timeseries")?.get::<Samples>(0)?, samples);
    }
    let base = session(&File::in_memory())?;
    let samples = Samples::all_of(&base.acquisition().add(series("s", 3))?)?;
    NwbFile::view(&overlay(base.file()))?.epochs_or_new()?.add_row(epoch(samples))
}

#[test]
fn positions_meant_for_another_table_are_refused() -> Result<()> {
    let sites = |nwb: &NwbFile| nwb.analysis().add(DynamicTable::builder("sites", "").ids(vec![7]));
    let theirs = sites(&session(&File::in_memory())?)?;
    let nwb = session(&File::in_memory())?;
    let ours = sites(&nwb)?;
    let at = NewColumn::region("at", "", &ours, Vec::new());
    let table = nwb.analysis().add(DynamicTable::builder("t", "").column(at))?;
    let add = |target| table.writer()?.target_table("at", target).add_row(row! { at: 0 });
    refuses(&nwb, "of another file", || add(&theirs))?;
    add(&ours)
}

struct Length(u64);

impl Mapped for Length {
    const NAMESPACE: &str = "core";
    const TYPE_NAME: &str = "TimeSeries";

    fn to_draft(&self, draft: Draft, _: &mut Mapper) -> Result<Draft> {
        Ok(draft)
    }

    fn from_container(stored: &Container, _: &mut Mapper) -> Result<Self> {
        stored.cast::<TimeSeries>()?.sample_count().map(Self)
    }
}

#[test]
fn a_mapper_tells_namesakes_in_two_files_apart() -> Result<()> {
    let mut mapper = Mapper::new();
    for count in [1, 2] {
        let stored = session(&File::in_memory())?.acquisition().add(series("s", count))?;
        let read: Arc<Length> = mapper.read(&stored)?;
        assert_eq!(read.0, u64::from(count));
    }
    Ok(())
}

#[test]
fn linked_timestamps_keep_one_for_each_sample() -> Result<()> {
    in_every_format(|nwb, clock| {
        let twin = TimeSeries::builder("twin", vec![0; 3], "m").timed_like(clock);
        let twin = nwb.analysis().add(twin)?;
        let cause = "/analysis/twin/timestamps: /analysis/twin/timestamps links to what this change replaces";
        let data = nwb.acquisition();
        refuses(nwb, cause, || data.replace(series("s", 2)))?;
        refuses(nwb, cause, || data.replace(series("s", 4)))?;
        let shorter = || [("data", vec![1.0].into()), ("timestamps", vec![1.0].into())];
        refuses(nwb, cause, || clock.set_all(shorter()))?;
        let streamed =
            |count| TimeSeries::builder("s", stream(count), "m").timestamps(stream(count));
        refuses(nwb, cause, || data.replace(streamed(5)))?;

        data.replace(streamed(3))?;
        clock.set("timestamps", vec![4.0, 5.0, 6.0])?;
        assert_eq!(twin.times(..)?, [4.0, 5.0, 6.0]);
        Ok(())
    })
}

#[test]
fn a_link_is_followed_through_other_links_and_keeps_an_allowed_shape() -> Result<()> {
    in_every_format(|nwb, _| {
        let wide = |columns| {
            TimeSeries::builder("wide", Array2::<f64>::zeros((3, columns)), "m").rate(1.0)
        };
        let data = nwb.acquisition().add(wide(2))?.data().dataset()?;
        nwb.analysis()
            .add(SpatialSeries::builder("place", Data::link(&data)).unit("m").rate(1.0))?;
        refuses(nwb, "expected the shape", || nwb.acquisition().replace(wide(5)))?;

        // The far series reaches the timestamps through a second name of their series.
        nwb.file().group("analysis")?.link("alias", Link::Soft("/acquisition/s".into()))?;
        nwb.analysis().add(series("far", 3))?;
        let far = nwb.file().group("analysis/far")?;
        far.remove("timestamps")?;
        far.link("timestamps", Link::Soft("/analysis/alias/timestamps".into()))?;
        refuses(nwb, "/analysis/far/timestamps", || nwb.acquisition().replace(series("s", 2)))?;
        let untimed = TimeSeries::builder("s", vec![0; 3], "m").rate(1.0);
        refuses(nwb, "dangling", || nwb.acquisition().replace(untimed))
    })
}

#[test]
fn a_series_keeps_the_samples_that_a_table_points_at() -> Result<()> {
    in_every_format(|nwb, old| {
        let mut epochs = nwb.epochs_writer()?;
        epochs.add_row(epoch(Samples::missing(old)))?;
        epochs.add_row(epoch(Samples::of(old, 1..2)?))?;
        // The rows count while they still wait, too.
        assert!(nwb.acquisition().replace(series("s", 1)).is_err());
        let cause = "/intervals/epochs/timeseries points at its samples 1..2, and it would have 1";
        refuses(nwb, cause, || nwb.acquisition().replace(series("s", 1)))?;
        refuses(nwb, cause, || old.set_all([("data", stream(1)), ("timestamps", stream(1))]))?;

        let new = nwb.acquisition().replace(series("s", 2))?;
        let samples: Samples = epochs.table().column("timeseries")?.get(1)?;
        assert_eq!(nwb.dereference::<TimeSeries>(&samples.timeseries)?, new);
        Ok(())
    })
}

#[test]
fn a_table_keeps_the_rows_that_regions_and_shared_columns_count_on() -> Result<()> {
    in_every_format(|nwb, _| {
        let sites = |count| {
            DynamicTable::builder("sites", "").column(NewColumn::new("x", "", vec![0; count]))
        };
        let rows = |count| {
            [("id", Vec::from_iter(0..count).into()), ("x", vec![0; count as usize].into())]
        };
        let table = nwb.analysis().add(sites(3))?;
        let at = NewColumn::region("at", "", &table, vec![1]);
        nwb.analysis().add(DynamicTable::builder("t", "").column(at))?;
        let cause = "/analysis/t/at: expected one of the 1 rows";
        refuses(nwb, cause, || nwb.analysis().replace(sites(1)))?;
        refuses(nwb, cause, || table.set_all(rows(1)))?;
        table.set_all(rows(2))?;

        let shared = nwb.analysis().add(table.share("shared")?)?;
        shared.add_column(NewColumn::new("own", "", vec![1, 2]))?;
        refuses(nwb, "/analysis/shared/own", || nwb.analysis().replace(sites(4)))
    })
}

#[test]
fn a_region_reference_stays_within_its_dataset() -> Result<()> {
    let nwb = session(&File::in_memory())?;
    nwb.acquisition().add(series("s", 3))?;
    let selection = RegionSelection::Hyperslabs(vec![vec![(1..3).into()]]);
    let region = Region::new(Reference::to("/acquisition/s/data"), selection);
    nwb.file().group("analysis")?.put("part", vec![region])?;
    refuses(&nwb, "would have the shape [2]", || nwb.acquisition().replace(series("s", 2)))?;
    nwb.acquisition().replace(series("s", 4))?;
    Ok(())
}

#[test]
fn a_stream_that_turns_out_unfit_leaves_the_old_object() -> Result<()> {
    in_every_format(|nwb, old| {
        let uneven = TimeSeries::builder("s", stream(5), "m").timestamps(stream(4));
        refuses(nwb, "expected 5 rows", || nwb.acquisition().replace(uneven))?;
        refuses(nwb, "expected 2 rows", || old.set("data", stream(2)))?;
        let dates = Data::stream(Stream::stack(0, ["yesterday"]));
        refuses(nwb, "yesterday", || nwb.set("file_create_date", dates))?;
        let cube = Data::stream(Stream::stack(0, [Array3::<f64>::zeros((1, 1, 1))]));
        old.set_all([("data", cube), ("timestamps", stream(1))])
    })
}

#[test]
fn a_faulty_table_can_be_edited_but_gains_no_fault() -> Result<()> {
    let nwb = session(&File::in_memory())?;
    let table = DynamicTable::builder("t", "").column(NewColumn::new("a", "", vec![1, 2]));
    let table = nwb.analysis().add(table)?;
    table.set_attribute("colnames", vec!["a", "lost"])?;
    refuses(&nwb, "expected 2 rows", || table.add_column(NewColumn::new("b", "", vec![1])))?;
    table.add_column(NewColumn::new("b", "", vec![1, 2]))
}

#[test]
fn shallow_copies_link_straight_to_the_object() -> Result<()> {
    for format in [Format::Hdf5, Format::Zarr3] {
        let folder = tempfile::tempdir()?;
        std::fs::create_dir(folder.path().join("derived"))?;
        let raw = folder.path().join("raw");
        let first = folder.path().join("first");
        let second = folder.path().join("derived/second");
        hdmf::create(&raw, format, |file| {
            let nwb = session(file)?;
            let stored = nwb.acquisition().add(series("s", 3))?;
            nwb.analysis().link("alias", stored.as_container())
        })?;
        hdmf::create(&first, format, |file| shallow_copy(&hdmf::open(&raw)?, file))?;
        hdmf::create(&second, format, |file| shallow_copy(&hdmf::open(&first)?, file))?;
        if first.is_dir() {
            std::fs::remove_dir_all(&first)?;
        } else {
            std::fs::remove_file(&first)?;
        }

        let second = hdmf::open(&second)?;
        let link = Link::External { file: "../raw".into(), path: "/acquisition/s".into() };
        for (group, name) in [("acquisition", "s"), ("analysis", "alias")] {
            assert_eq!(second.group(group)?.entry(name)?, Some(Entry::Link(link.clone())));
        }
        assert_no_findings(&second)?;
    }
    Ok(())
}
