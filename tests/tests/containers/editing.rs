//! Changing a file in place.

use std::path::Path;

use hdmf::nwb::prelude::*;
use hdmf::nwb::{
    Container, Data, ElectricalSeries, NwbFile, Position, Samples, SpatialSeries, TimeSeries,
};
use hdmf::{ConvertOptions, DataType, Error, Mode, OpenOptions, Result, Storage, Stream};
use hdmf_build::testing::Counter;
use hdmf_tests::{assert_identical, assert_refused};

use crate::support::{open_valid, with_recording};

/// Changes a session in place, and opens it anew.
fn edit(path: &Path, change: impl FnOnce(&NwbFile) -> Result<()>) -> Result<NwbFile> {
    let file = OpenOptions::new(Mode::Edit).open(path)?;
    change(&NwbFile::view(&file)?)?;
    file.close()?;
    open_valid(path)
}

#[test]
fn one_field_is_edited_and_no_bulk_data_is_touched() -> Result<()> {
    with_recording(|path, _| {
        let nwb = edit(path, |nwb| {
            let (file, counter) = Counter::watch(nwb.file());
            let nwb = NwbFile::view(&file)?;
            assert_refused(nwb.set("general/subject/age", 10), "expected text");
            nwb.set("general/subject/age", "P10D")?;
            assert!(nwb.get::<Container>("")?.is_modified());
            assert!(nwb.get::<Container>("general/subject")?.is_modified());
            assert!(!nwb.get::<Container>("acquisition/raw")?.is_modified());
            for (read, _) in counter.take().blocks {
                assert!(read.starts_with(&"specifications".into()), "{read}");
            }
            Ok(())
        })?;
        let subject = nwb.subject()?.unwrap();
        assert_eq!(subject.age()?.as_deref(), Some("P10D"));
        assert_eq!(subject.age_reference()?.as_deref(), Some("gestational"));
        Ok(())
    })
}

#[test]
fn a_replacement_takes_over_the_references_or_is_refused() -> Result<()> {
    with_recording(|path, _| {
        let nwb = edit(path, |nwb| {
            let data = nwb.acquisition();
            assert_refused(data.remove("raw"), "points at it, and would be left dangling");
            assert_refused(nwb.devices().remove("rig"), "shank/device points at it");
            let other_type = TimeSeries::builder("raw", vec![0, 0], "m").timestamps(vec![0.0, 1.0]);
            assert_refused(data.replace(other_type), "in place of ElectricalSeries");

            let old = data.get::<TimeSeries>("raw")?.data().dataset()?;
            let new = |values| -> Result<_> {
                Ok(ElectricalSeries::builder("raw", values, nwb.electrode_region(.., "")?))
            };
            let unstamped = new(Data::copy(&old))?.rate(1.0);
            assert_refused(data.replace(unstamped), "/analysis/twin/timestamps points at it");

            let parts = [Ok(Some(vec![1, 2])), Err(Error::invalid("unplugged"))];
            let broken = new(Data::stream(Stream::try_stack(0, parts)))?;
            assert_refused(data.replace(broken.timestamps(vec![2.0, 3.0])), "unplugged");

            data.replace(new(Data::copy(&old))?.timestamps(vec![2.0, 3.0]))?;
            Ok(())
        })?;
        let samples = nwb.epochs()?.unwrap().column("timeseries")?.get::<Samples>(0)?;
        let raw: ElectricalSeries = nwb.dereference(&samples.timeseries)?;
        assert_eq!(raw.data().to_vec::<i16>()?, [1, 2, 3, 4]);
        assert_eq!(raw.conversion()?, 0.5);
        assert_eq!(nwb.analysis().get::<TimeSeries>("twin")?.times(..)?, [2.0, 3.0]);
        Ok(())
    })
}

#[test]
fn a_failed_append_leaves_the_file_as_it_was() -> Result<()> {
    with_recording(|path, format| {
        let before = path.with_file_name("before");
        hdmf::convert(&hdmf::open(path)?, &before, format, &ConvertOptions::default())?;
        let nwb = edit(path, |nwb| {
            let parts =
                (0..9).map(|n| if n < 8 { Ok(vec![0_i16; 200_000]) } else { Err(std::fmt::Error) });
            let data = Data::stream(Stream::try_concatenate(0, parts));
            let series = SpatialSeries::builder("cut", data).rate(1.0);
            let error = nwb.scratch().add(Position::builder(series)).unwrap_err();
            assert!(error.downcast_ref::<std::fmt::Error>().is_some(), "{error}");
            Ok(())
        })?;
        assert_identical(nwb.file(), &hdmf::open(&before)?)
    })
}

#[test]
fn a_declared_dataset_is_filled_later() -> Result<()> {
    with_recording(|path, _| {
        let nwb = edit(path, |nwb| {
            let storage = Storage::default().max_shape([None]);
            let data = Data::declared(DataType::Int16, [2]).stored(storage);
            let series =
                nwb.acquisition().add(TimeSeries::builder("later", data, "m").rate(1.0))?;
            series.data().dataset()?.write(&[0], vec![7, 8])?;
            series.data().append(vec![9])
        })?;
        let series: TimeSeries = nwb.acquisition().get("later")?;
        assert_eq!(series.data().to_vec::<i16>()?, [7, 8, 9]);
        Ok(())
    })
}
