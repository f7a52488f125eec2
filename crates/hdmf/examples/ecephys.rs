//! An extracellular recording with electrodes, LFP, units and trials.
//!
//! `cargo run --example ecephys FILE [hdf5|zarr2|zarr3]` writes the file if it isn't there, and reads it.

mod support;

use hdmf::ndarray::{Array2, s};
use hdmf::{Codec, File, Result, Storage};
use nwb::prelude::*;
use nwb::{
    Data, Device, ElectricalSeries, ElectrodeGroup, Lfp, NewColumn, NwbFile, ProcessingModule,
    Subject,
};

fn write(file: &File) -> Result<()> {
    let nwb =
        NwbFile::session("ecephys-1", "Running on a track.", "2024-01-31T09:30:00+01:00".parse()?)
            .keywords(vec!["hippocampus", "running"])
            .subject(Subject::builder().subject_id("m17").species("Mus musculus").age("P90D"))
            .create(file)?;
    add_electrodes(&nwb)?;
    add_signals(&nwb)?;
    add_units_and_trials(&nwb)
}

fn add_electrodes(nwb: &NwbFile) -> Result<()> {
    let probe = nwb.devices().add(Device::builder("probe").description("Two shanks."))?;
    let mut electrodes = nwb.electrodes_writer()?;
    for name in ["shank0", "shank1"] {
        let shank =
            nwb.electrode_groups().add(ElectrodeGroup::builder(name, "A shank.", "CA1", &probe))?;
        for depth in [0.0, 20.0] {
            electrodes.add_row(shank.electrode("CA1").with("rel_y", depth))?;
        }
    }
    electrodes.finish()?;
    Ok(())
}

fn add_signals(nwb: &NwbFile) -> Result<()> {
    let samples = Array2::from_shape_fn((3000, 4), |(time, channel)| (time % 100 + channel) as i16);
    let slow = samples.slice(s![..;30, ..2]).to_owned();
    let compressed =
        Data::from(samples).stored(Storage::default().chunks([1000, 4]).codec(Codec::Gzip(4)));
    let raw =
        ElectricalSeries::builder("probe", compressed, nwb.electrode_region(.., "All channels.")?);
    nwb.acquisition().add(raw.conversion(0.25).rate(30_000.0))?;

    let lfp =
        ElectricalSeries::builder("lfp", slow, nwb.electrode_region(..2, "The first shank.")?);
    nwb.module_or_new("ecephys", "Filtered signals.")?
        .members()
        .add(Lfp::builder(lfp.rate(1000.0)))?;
    Ok(())
}

fn add_units_and_trials(nwb: &NwbFile) -> Result<()> {
    nwb.units_or_new()?
        .add_column(NewColumn::empty::<String>("quality", "How well it is isolated."))?;
    let mut units = nwb.units_writer()?;
    units.add_row(
        row! { spike_times: vec![0.01, 0.05, 0.08], electrodes: vec![0, 1], quality: "good" },
    )?;
    units.add_row(row! { spike_times: vec![0.03], electrodes: vec![3], quality: "mixed" })?;
    units.finish()?;

    nwb.trials_or_new()?.add_rows([
        row! { start_time: 0.0, stop_time: 0.04, tags: vec!["left", "fast"] },
        row! { start_time: 0.05, stop_time: 0.1, tags: vec!["right"] },
    ])
}

fn read(file: &File) -> Result<()> {
    let nwb = NwbFile::view(file)?;
    println!("{} began at {}", nwb.identifier()?, nwb.session_start_time()?);

    let probe: ElectricalSeries = nwb.acquisition().get("probe")?;
    let start: Array2<i16> = probe.data().read(s![..2, ..])?;
    println!("first samples: {:?}", start.as_slice());
    let window = probe.samples_between(0.05..0.06)?;
    println!("{window:?}: {} {}", probe.data_in_units(window.clone())?.sum(), probe.unit()?);

    let module: ProcessingModule = nwb.processing().get("ecephys")?;
    let lfp: ElectricalSeries = module.members().get::<Lfp>("LFP")?.electrical_series().only()?;
    let groups = lfp.electrodes()?.rows()?.column("group_name")?.clone().into_vec::<String>()?;
    println!("LFP: {:?} on {groups:?}", lfp.data().shape()?);

    if let Some((units, trials)) = nwb.units()?.zip(nwb.trials()?) {
        println!("unit 0 fired at {:?}", units.spike_times_of(0)?);
        println!("electrodes: {:?}", units.column("electrodes")?.to_lists::<u64>()?);
        println!("tags: {:?}", trials.column("tags")?.to_lists::<String>()?);
    }
    Ok(())
}

fn main() -> Result<()> {
    support::run(write, read)
}
