//! Adds results to the file of the `ecephys` example, in place. Only what is new is written.
//!
//! `cargo run --example append_result FILE`

use hdmf::ndarray::Axis;
use hdmf::{Error, Mode, OpenOptions, Result};
use nwb::prelude::*;
use nwb::{ElectricalSeries, NewColumn, NwbFile, TimeSeries};

fn main() -> Result<()> {
    let path = std::env::args().nth(1).ok_or_else(|| Error::invalid("usage: FILE"))?;
    let file = OpenOptions::new(Mode::Edit).open(path)?;
    let nwb = NwbFile::view(&file)?;

    let probe: ElectricalSeries = nwb.acquisition().get("probe")?;
    let total = probe.data_in_units(..)?.sum_axis(Axis(1));
    let total =
        TimeSeries::builder("total", total, "volts").description("The sum of all channels.");
    nwb.analysis().add(total.timed_like(&probe))?;

    let units = nwb.units_or_new()?;
    let spikes = units.column("spike_times")?.to_lists::<f64>()?;
    let counts: Vec<_> = spikes.iter().map(|times| times.len() as u32).collect();
    units.add_column(NewColumn::new("spike_count", "How often it fired.", counts))?;

    nwb.trials_or_new()?.add_row(row! { start_time: 0.125, stop_time: 0.25, tags: "extra" })?;
    nwb.set("general/subject/genotype", "wild type")?;
    file.close()
}
