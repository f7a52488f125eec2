//! A recording that others can read while it runs, and that survives being killed.
//!
//! `cargo run --example record OUT [hdf5|zarr2|zarr3]` writes to the acquisition `probe` until Ctrl-C,
//! and prints the number of confirmed rows after each flush. After a kill, run `hdmf recover OUT`.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hdmf::ndarray::Array2;
use hdmf::{Appender, DataType, Dataset, Error, File, Mode, OpenOptions, Result, Storage};
use nwb::prelude::*;
use nwb::{Data, DateTime, Device, ElectricalSeries, ElectrodeGroup, NwbFile};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};

const CHANNELS: u64 = 32;
const RATE: f64 = 30_000.0;
const ROWS_PER_FLUSH: u64 = 600;

/// Everything but the samples must be there before the recording starts.
fn lay_out(file: &File) -> Result<Dataset> {
    let nwb = NwbFile::session("recording", "A simulated probe.", DateTime::now()).create(file)?;
    let probe = nwb.devices().add(Device::builder("probe"))?;
    let shank =
        nwb.electrode_groups().add(ElectrodeGroup::builder("shank", "A shank.", "CA1", &probe))?;
    nwb.electrodes_or_new()?.add_rows((0..CHANNELS).map(|_| shank.electrode("CA1")))?;

    let growing = Storage::default().chunks([4096, CHANNELS]).max_shape([None, Some(CHANNELS)]);
    let samples = Data::declared(DataType::Int16, [0, CHANNELS]).stored(growing);
    let series =
        ElectricalSeries::builder("probe", samples, nwb.electrode_region(.., "All channels.")?);
    nwb.acquisition().add(series.rate(RATE))?.data().dataset()
}

/// Stands for the hardware: a sawtooth that is never zero.
fn acquire(first: u64) -> Array2<i16> {
    std::thread::sleep(Duration::from_secs_f64(ROWS_PER_FLUSH as f64 / RATE));
    let shape = (ROWS_PER_FLUSH as usize, CHANNELS as usize);
    Array2::from_shape_fn(shape, |(row, channel)| {
        (1 + (first as usize + row) % 1000 + channel) as i16
    })
}

fn record(path: &str, options: &OpenOptions, stop: &AtomicBool) -> Result<()> {
    let file = options.open(path)?;
    let mut probe = Appender::new(lay_out(&file)?)?;
    file.start_recording()?;
    while !stop.load(Ordering::Relaxed) {
        probe.append(acquire(probe.rows()))?;
        writeln!(std::io::stdout(), "{}", probe.flush()?)?;
    }
    file.close()
}

fn run() -> Result<()> {
    let mut arguments = std::env::args().skip(1);
    let path =
        arguments.next().ok_or_else(|| Error::invalid("usage: record OUT [hdf5|zarr2|zarr3]"))?;
    let mut options = OpenOptions::new(Mode::CreateNew);
    options.format = arguments.next().map(|name| name.parse()).transpose()?;
    options.for_recording = true;
    let stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM, SIGXFSZ] {
        signal_hook::flag::register(signal, stop.clone())?;
    }
    record(&path, &options, &stop)
}

fn main() {
    if let Err(error) = run() {
        eprintln!("error: {error}");
        std::process::exit(2);
    }
}
