//! Appends twenty sweeps to a new file, flushing each, and dies in the middle of the next.

use hdmf::{Error, Mode, OpenOptions, Result, Stream};
use nwb::prelude::*;
use nwb::{Data, DateTime, NwbFile, TimeSeries};

const FATAL_SWEEP: i32 = 20;
const PARTS: i32 = 10;

/// One part of a sweep. The fatal sweep is long, so that some of it is stored before the end.
fn part(sweep: i32, nth: i32) -> Vec<i32> {
    if sweep != FATAL_SWEEP {
        return vec![sweep; 10_000];
    }
    if nth == PARTS - 1 {
        std::process::abort();
    }
    vec![sweep; 510_000]
}

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().collect();
    let [_, path, format] = &arguments[..] else {
        return Err(Error::invalid("usage: FILE FORMAT"));
    };
    hdmf::create(path, format.parse()?, |file| {
        NwbFile::session("sweeps", "Cut off.", DateTime::now()).create(file)?;
        Ok(())
    })?;
    let file = OpenOptions::new(Mode::Edit).open(path)?;
    let nwb = NwbFile::view(&file)?;
    for sweep in 0..=FATAL_SWEEP {
        let parts = (0..PARTS).map(move |nth| part(sweep, nth));
        let data = Data::stream(Stream::concatenate(0, parts));
        let series = TimeSeries::builder(&format!("sweep{sweep}"), data, "volts");
        nwb.acquisition().add(series.rate(1.0))?;
        file.flush()?;
    }
    Ok(())
}
