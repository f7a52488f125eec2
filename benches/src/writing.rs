//! The jobs that fill a new file.

use hdmf::ndarray::Array2;
use hdmf::{Codec, Error, File, Mode, OpenOptions, Reference, Result, Storage, Stream};
use nwb::prelude::*;
use nwb::{
    CurrentClampSeries, CurrentClampStimulusSeries, Device, IntracellularElectrode, NewColumn,
    NwbFile,
};

fn session(file: &File) -> Result<NwbFile> {
    NwbFile::session("bench", "benchmark output", "2024-01-02T00:00:00Z".parse()?).create(file)
}

/// Adds `count` trials, one at a time.
pub(crate) fn rows(file: &File, count: u32) -> Result<()> {
    let nwb = session(file)?;
    nwb.trials_or_new()?.add_column(NewColumn::empty::<String>("stimulus", "image"))?;
    let mut trials = nwb.trials_writer()?;
    for trial in 0..count {
        let start = f64::from(trial);
        let stimulus = format!("image_{}.png", trial % 977);
        trials.add_row(row! { start_time: start, stop_time: start + 0.5, stimulus: stimulus })?;
    }
    trials.finish()
}

/// Adds `count` series, which are the stimulus and the response of half as many sweeps.
pub(crate) fn series(file: &File, count: u32) -> Result<()> {
    let nwb = session(file)?;
    let amplifier = nwb.devices().add(Device::builder("amp"))?;
    let pipette = IntracellularElectrode::builder("e", "pipette", &amplifier);
    let pipette = nwb.intracellular_electrodes().add(pipette)?;
    let mut recordings = nwb.intracellular_recordings_or_new()?.writer()?;
    for sweep in 0..count / 2 {
        let name = format!("sweep_{sweep:04}");
        let samples = vec![sweep as f32; 2000];
        let stimulus = CurrentClampStimulusSeries::builder(&name, samples.clone(), "N/A", &pipette)
            .sweep_number(sweep)
            .gain(1.0)
            .rate(2e4);
        let stimulus = nwb.stimulus_presentation().add(stimulus)?;
        let response = CurrentClampSeries::builder(&name, samples, "N/A", &pipette)
            .sweep_number(sweep)
            .gain(1.0)
            .rate(2e4)
            .bias_current(0.1)
            .bridge_balance(1e6)
            .capacitance_compensation(1e-12);
        let response = nwb.acquisition().add(response)?;
        recordings.add_row(pipette.recording(Some(&stimulus), Some(&response))?)?;
    }
    recordings.finish()
}

/// Writes `count` references, with one target for every hundred.
pub(crate) fn references(file: &File, count: u32) -> Result<()> {
    let mut targets = Vec::new();
    for nth in 0..count / 100 {
        let group = file.root().create_group(&nth.to_string())?;
        targets.push(Reference::to(group.path()));
    }
    let references: Vec<_> = targets.into_iter().cycle().take(count as usize).collect();
    file.root().put("references", references)?;
    Ok(())
}

/// Writes `megabytes` of noise, from an iterator whose length the writer isn't told.
pub(crate) fn stream(file: &File, megabytes: u32) -> Result<()> {
    const CHANNELS: usize = 384;
    const ROWS_IN_A_MEGABYTE: usize = 1302;

    let noise = Array2::from_shape_fn((ROWS_IN_A_MEGABYTE, CHANNELS), |(row, channel)| {
        let hash = (row * CHANNELS + channel).pow(2).wrapping_mul(2_654_435_761);
        ((hash >> 27) & 31) as i16
    });
    let parts = (0..megabytes).map(|nth| &noise + nth as i16);
    let storage = Storage::default().codec(Codec::Shuffle).codec(Codec::Zstd(1));
    file.root().put_stream("data", Stream::concatenate(0, parts), storage)?;
    Ok(())
}

/// Adds `megabytes` to an HDF5 file in place, and prints the bytes that its journal came to.
pub(crate) fn append(path: &str, megabytes: u32) -> Result<()> {
    let file = OpenOptions::new(Mode::Edit).open(path)?;
    let parts = (0..megabytes).map(|nth| vec![nth as i16; 500_000]);
    file.root().put_stream("appended", Stream::concatenate(0, parts), Storage::default())?;
    // The commit removes the journal, whose last length this handle still tells.
    let journal = std::fs::File::open(format!("{path}.hdmf-journal"))?;
    file.close()?;
    println!("{}", journal.metadata()?.len());
    Ok(())
}

/// The HDMF paper's sparse write: 2,569 MB of float32 on 128 channels, of which 1,234 MB is valid.
///
/// Prints the valid bytes, and the KiB that writing them added to the peak of memory.
pub(crate) fn sparse(file: &File) -> Result<()> {
    const BLOCKS: u64 = 2450;
    const VALID_BLOCKS: u64 = 1177;
    const ROWS: u64 = 2048;
    const CHANNELS: u64 = 128;
    // This is coprime to the number of blocks, so no block is picked twice, and they come out of order.
    const STRIDE: u64 = 1013;

    let peak_before = peak_kib()?;
    let blocks = (0..VALID_BLOCKS).map(|nth| {
        let start = vec![nth * STRIDE % BLOCKS * ROWS, 0];
        let values = Array2::from_elem((ROWS as usize, CHANNELS as usize), 1.0 + nth as f32);
        Ok::<_, Error>((start, values))
    });
    let stream = Stream::blocks([BLOCKS * ROWS, CHANNELS], blocks);
    file.root().put_stream("data", stream, Storage::default())?;

    let valid_bytes = VALID_BLOCKS * ROWS * CHANNELS * size_of::<f32>() as u64;
    println!("{valid_bytes} {}", peak_kib()? - peak_before);
    Ok(())
}

fn peak_kib() -> Result<u64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kib = peak.and_then(|text| text.trim().strip_suffix(" kB")?.parse().ok());
    kib.ok_or_else(|| Error::unsupported("the peak of memory isn't known here"))
}
