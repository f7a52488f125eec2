//! Appends twenty sweeps to a new file, flushing each, and dies in the middle of the next.

use hdmf::{Error, Mode, OpenOptions, Result, Stream};
use nwb::prelude::*;
use nwb::{Data, DateTime, NwbFile, TimeSeries};

fn main() -> Result<()> {
    let [_, path, format] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err(Error::invalid("usage: FILE FORMAT"));
    };
    hdmf::create(path, format.parse()?, |file| {
        NwbFile::session("sweeps", "Cut off.", DateTime::now()).create(file).map(drop)
    })?;
    let file = OpenOptions::new(Mode::Edit).open(path)?;
    let nwb = NwbFile::view(&file)?;
    for sweep in 0..=20 {
        let part = move |nth| {
            if (sweep, nth) == (20, 9) {
                std::process::abort()
            } else {
                vec![sweep; 10_000 * (1 + 50 * (sweep / 20) as usize)]
            }
        };
        let data = Data::stream(Stream::concatenate(0, (0..10).map(part)));
        nwb.acquisition()
            .add(TimeSeries::builder(&format!("sweep{sweep}"), data, "volts").rate(1.0))?;
        file.flush()?;
    }
    Ok(())
}
