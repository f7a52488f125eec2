//! Writers, builders and rows can be handed to other threads.

use std::rc::Rc;
use std::sync::mpsc;
use std::thread;

use hdmf::common::{Cell, CsrMatrixBuilder, DynamicTableBuilder};
use hdmf::container::{Data, Draft, FieldRules, Mapper};
use hdmf::{Appender, ErrorKind, File, Result, Stream};
use hdmf_tests::FORMATS;
use nwb::prelude::*;
use nwb::{NewColumn, NwbFile, NwbFileBuilder, Row, TableWriter, TimeSeries, TimeSeriesBuilder};

fn session() -> Result<NwbFileBuilder> {
    Ok(NwbFile::session("run-1", "Wheel running.", "2024-01-31T09:30:00Z".parse()?))
}

fn speed(data: Data) -> TimeSeriesBuilder {
    TimeSeries::builder("speed", data, "m/s").rate(10.0)
}

/// A stream that can't change threads, as it owns an `Rc`.
fn local_stream() -> Stream<'static> {
    let step = Rc::new(0.5);
    Stream::stack(0, (0..3).map(move |sample| f64::from(sample) * *step))
}

/// Has `record` add to a new session in each format, and shows `check` the valid file that results.
fn in_each_format(
    record: impl Fn(&NwbFile) -> Result<()>,
    check: impl Fn(&NwbFile) -> Result<()>,
) -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("session");
        hdmf::create(&path, format, |file| record(&session()?.create(file)?))?;

        let file = hdmf::open(&path)?;
        assert!(hdmf::validate(&file)?.is_valid());
        check(&NwbFile::view(&file)?)?;
    }
    Ok(())
}

fn joined<T>(thread: thread::JoinHandle<T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

#[test]
fn all_that_a_recording_is_made_of_is_send() {
    fn is_send<T: Send>() {}

    is_send::<(TableWriter, Appender, Row, Cell, NewColumn)>();
    is_send::<(Data, Draft, FieldRules, Mapper)>();
    is_send::<(NwbFileBuilder, TimeSeriesBuilder, DynamicTableBuilder, CsrMatrixBuilder)>();
}

#[test]
fn a_writer_on_another_thread_takes_rows_through_a_channel() -> Result<()> {
    let record = |nwb: &NwbFile| {
        let mut trials = nwb.trials_writer()?;
        let (sender, rows) = mpsc::channel();
        let recorder = thread::spawn(move || {
            for row in rows {
                trials.add_row(row)?;
            }
            trials.finish()
        });
        for start in [0.0, 2.0, 4.0] {
            sender.send(row! { start_time: start, stop_time: start + 1.0 }).unwrap();
        }
        drop(sender);
        joined(recorder)
    };
    in_each_format(record, |nwb| {
        assert_eq!(nwb.trials_or_new()?.column("stop_time")?.to_vec::<f64>()?, [1.0, 3.0, 5.0]);
        Ok(())
    })
}

#[test]
fn a_series_is_recorded_on_another_thread_as_its_samples_come() -> Result<()> {
    let record = |nwb: &NwbFile| {
        // With no room in the channel, each sample is taken as it is sent.
        let (sender, samples) = mpsc::sync_channel::<f64>(0);
        let series = speed(Data::stream_with(move || Stream::stack(0, samples)));
        let acquisition = nwb.acquisition();
        let recorder = thread::spawn(move || acquisition.add(series));
        for sample in [0.0, 0.4, 0.5] {
            sender.send(sample).unwrap();
        }
        drop(sender);
        joined(recorder)?;
        Ok(())
    };
    in_each_format(record, |nwb| {
        let speed: TimeSeries = nwb.acquisition().get("speed")?;
        assert_eq!(speed.data().to_vec::<f64>()?, [0.0, 0.4, 0.5]);
        Ok(())
    })
}

#[test]
fn a_stream_that_is_not_send_is_written_by_the_thread_that_makes_it() -> Result<()> {
    let here = session()?.create(&File::in_memory())?;
    let series = speed(Data::stream(local_stream()));
    // The builder may travel, as long as it comes back.
    let series = joined(thread::spawn(move || series.conversion(2.0)));
    assert_eq!(here.acquisition().add(series)?.data().to_vec::<f64>()?, [0.0, 0.5, 1.0]);

    let there = session()?.create(&File::in_memory())?;
    let series = speed(Data::stream_with(local_stream));
    let written = joined(thread::spawn(move || there.acquisition().add(series)))?;
    assert_eq!(written.data().to_vec::<f64>()?, [0.0, 0.5, 1.0]);
    Ok(())
}

#[test]
fn a_stream_of_another_thread_is_refused_and_nothing_is_written() -> Result<()> {
    let nwb = session()?.create(&File::in_memory())?;
    let series = speed(Data::stream(local_stream()));
    let acquisition = nwb.acquisition();

    let error = joined(thread::spawn(move || acquisition.add(series))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Invalid);
    assert_eq!(error.object(), Some("/acquisition/speed/data"));
    assert!(error.cause().contains("Data::stream_with"), "{error}");
    assert!(nwb.acquisition().is_empty()?);
    Ok(())
}
