//! Patch clamp, with the tables that group its sweeps.
//!
//! `cargo run --example icephys FILE [hdf5|zarr2|zarr3]` writes the file if it isn't there, and reads it.

mod support;

use hdmf::{File, Result};
use nwb::prelude::*;
use nwb::{
    CurrentClampSeries, CurrentClampStimulusSeries, Device, IntracellularElectrode, NwbFile,
    Samples,
};

fn write(file: &File) -> Result<()> {
    let nwb = NwbFile::session("icephys-1", "Current steps.", "2024-02-02T10:15:00-05:00".parse()?)
        .create(file)?;
    let amplifier = nwb.devices().add(Device::builder("amplifier"))?;
    let pipette =
        IntracellularElectrode::builder("pipette", "Whole cell.", &amplifier).cell_id("cell-1");
    let pipette = nwb.intracellular_electrodes().add(pipette)?;

    let mut recordings = nwb.intracellular_recordings_or_new()?.writer()?;
    for sweep in 0..3 {
        let name = format!("sweep{sweep}");
        let step = sweep as f32;
        let stimulus =
            CurrentClampStimulusSeries::builder(&name, vec![step; 100], "step", &pipette);
        let stimulus = nwb
            .stimulus_presentation()
            .add(stimulus.sweep_number(sweep).gain(1.0).rate(20_000.0))?;
        let response = CurrentClampSeries::builder(&name, vec![step - 70.0; 100], "step", &pipette)
            .sweep_number(sweep)
            .gain(1.0)
            .bridge_balance(1e6)
            .timed_like(&stimulus);
        let response = nwb.acquisition().add(response)?;
        recordings.add_row(pipette.recording(Some(&stimulus), Some(&response))?)?;
    }
    recordings.finish()?;

    nwb.simultaneous_recordings_or_new()?
        .add_rows((0..3).map(|sweep| row! { recordings: vec![sweep] }))?;
    nwb.sequential_recordings_or_new()?.add_rows([
        row! { simultaneous_recordings: vec![0, 1], stimulus_type: "small steps" },
        row! { simultaneous_recordings: vec![2], stimulus_type: "large step" },
    ])?;
    nwb.repetitions_or_new()?.add_row(row! { sequential_recordings: vec![0, 1] })?;
    nwb.experimental_conditions_or_new()?.add_row(row! { repetitions: vec![0] })
}

fn read(file: &File) -> Result<()> {
    let nwb = NwbFile::view(file)?;
    let Some(conditions) = nwb.experimental_conditions()? else { return Ok(()) };

    // One row for each sweep, with the columns of all five tables.
    let sweeps = conditions.hierarchy()?.without(&["id"]).flattened(1);
    let kinds = sweeps.column("stimulus_type")?.clone().into_vec::<String>()?;
    let responses = sweeps.column("response")?.clone().into_vec::<Samples>()?;
    for (kind, samples) in kinds.iter().zip(responses) {
        let response: CurrentClampSeries = nwb.dereference(&samples.timeseries)?;
        let first = response.data_in_units(0)?;
        println!(
            "{kind}: {} has {} samples from {first} {}",
            response.name(),
            samples.count,
            response.unit()?
        );
    }
    Ok(())
}

fn main() -> Result<()> {
    support::run(write, read)
}
