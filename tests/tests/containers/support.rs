//! The session that these tests start from.

use std::path::Path;

use hdmf::ndarray::array;
use hdmf::nwb::prelude::*;
use hdmf::nwb::{
    Data, Device, ElectricalSeries, ElectrodeGroup, NwbFile, Samples, Subject, TimeSeries,
};
use hdmf::{Codec, File, Format, Result, Storage};
use hdmf_tests::{FORMATS, assert_no_findings, session};

/// A session with a recording, which an epoch and a second series point at.
pub(crate) fn recorded(file: &File) -> Result<NwbFile> {
    let nwb = session(file)?;
    let mouse = Subject::builder().species("Mus musculus").age("P9D").age_reference("gestational");
    nwb.set("general/subject", mouse)?;
    let rig = nwb.devices().add(Device::builder("rig"))?;
    let shank = nwb.electrode_groups().add(ElectrodeGroup::builder("shank", "", "CA1", &rig))?;
    nwb.electrodes_or_new()?.add_rows([shank.electrode("CA1"), shank.electrode("CA3")])?;

    let storage = Storage::default().chunks([1, 2]).codec(Codec::Gzip(4));
    let data = Data::from(array![[1_i16, 2], [3, 4]]).stored(storage);
    let raw = ElectricalSeries::builder("raw", data, nwb.electrode_region(.., "")?)
        .conversion(0.5)
        .offset(1.0)
        .channel_conversion(vec![1.0, 10.0])
        .timestamps(vec![0.0, 1.0]);
    let raw = nwb.acquisition().add(raw)?;

    nwb.analysis().add(TimeSeries::builder("twin", vec![5, 6], "m").timed_like(&raw))?;
    let epoch = row! { start_time: 0.0, stop_time: 1.0, timeseries: Samples::all_of(&raw)? };
    nwb.epochs_or_new()?.add_row(epoch)?;
    nwb.units_writer()?.add_row(row! { spike_times: vec![0.5], electrodes: 1 })?;
    Ok(nwb)
}

/// Runs `test` on the path of a closed [`recorded`] session, in each format.
pub(crate) fn with_recording(test: impl Fn(&Path, Format) -> Result<()>) -> Result<()> {
    for format in FORMATS {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("source");
        hdmf::create(&path, format, recorded)?;
        test(&path, format)?;
    }
    Ok(())
}

/// Opens a session, in which validation must find nothing.
pub(crate) fn open_valid(path: &Path) -> Result<NwbFile> {
    let file = hdmf::open(path)?;
    assert_no_findings(&file)?;
    NwbFile::view(&file)
}
