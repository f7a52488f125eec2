//! The jobs that `cargo xtask bench` gives the library, each timed as a whole process.

use std::time::Instant;

use hdmf::ndarray::{Array2, Array3, s};
use hdmf::{Codec, Error, File, Mode, OpenOptions, Reference, Result, Storage, Stream};
use nwb::prelude::*;
use nwb::{
    CurrentClampSeries, CurrentClampStimulusSeries, Device, IntracellularElectrode, NewColumn,
    NwbFile,
};

/// As in the `hdmf` program.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const PROBE: &str = "/acquisition/probe/data";

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let [job, path, rest @ ..] = &arguments[..] else {
        return Err(Error::invalid("usage: JOB FILE [COUNT]"));
    };
    let count = rest.first().map_or(Ok(0), |count| count.parse::<u32>()).map_err(Error::invalid)?;
    // Not through `hdmf::create`, which syncs, as Python doesn't.
    let create = |fill: fn(&File, u32) -> Result<()>| {
        let file = OpenOptions::new(Mode::CreateNew).open(path)?;
        fill(&file, count).and_then(|()| file.close())
    };
    let sum = |samples: Array2<i16>| {
        println!(
            "{}",
            samples
                .as_slice()
                .unwrap_or_default()
                .iter()
                .map(|&sample| i64::from(sample))
                .sum::<i64>()
        )
    };
    match job.as_str() {
        "read" => hdmf::open(path)?.dataset(PROBE)?.read(..).map(sum),
        "slice" => hdmf::open(path)?.dataset(PROBE)?.read(s![..30_000, ..]).map(sum),
        "open" => NwbFile::view(&hdmf::open(path)?)?
            .identifier()
            .map(|identifier| println!("{identifier}")),
        "column" => {
            let lists = NwbFile::view(&hdmf::open(path)?)?
                .get::<nwb::Units>("units")?
                .column("spike_times")?
                .to_lists::<f64>()?;
            println!("{}", lists.iter().map(Vec::len).sum::<usize>());
            Ok(())
        }
        "window" => window(&hdmf::open(path)?),
        "rows" => create(rows),
        "series" => create(series),
        "references" => create(references),
        "stream" => create(stream),
        "sparse" => create(sparse),
        _ => Err(Error::invalid(format!("no job is called {job}"))),
    }
}

fn session(file: &File) -> Result<NwbFile> {
    NwbFile::session("bench", "benchmark output", "2024-01-02T00:00:00Z".parse()?).create(file)
}

fn rows(file: &File, count: u32) -> Result<()> {
    let nwb = session(file)?;
    nwb.trials_or_new()?.add_column(NewColumn::empty::<String>("stimulus", "image"))?;
    let mut trials = nwb.trials_writer()?;
    for trial in 0..count {
        let start = f64::from(trial);
        trials.add_row(row! { start_time: start, stop_time: start + 0.5, stimulus: format!("image_{}.png", trial % 977) })?;
    }
    trials.finish().map(drop)
}

fn series(file: &File, count: u32) -> Result<()> {
    let nwb = session(file)?;
    let amplifier = nwb.devices().add(Device::builder("amp"))?;
    let pipette = nwb
        .intracellular_electrodes()
        .add(IntracellularElectrode::builder("e", "pipette", &amplifier))?;
    let mut recordings = nwb.intracellular_recordings_or_new()?.writer()?;
    for sweep in 0..count / 2 {
        let (name, samples) = (format!("sweep_{sweep:04}"), vec![sweep as f32; 2000]);
        let stimulus = CurrentClampStimulusSeries::builder(&name, samples.clone(), "N/A", &pipette);
        let stimulus =
            nwb.stimulus_presentation().add(stimulus.sweep_number(sweep).gain(1.0).rate(2e4))?;
        let response = CurrentClampSeries::builder(&name, samples, "N/A", &pipette)
            .sweep_number(sweep)
            .gain(1.0)
            .rate(2e4);
        let response = nwb
            .acquisition()
            .add(response.bias_current(0.1).bridge_balance(1e6).capacitance_compensation(1e-12))?;
        recordings.add_row(pipette.recording(Some(&stimulus), Some(&response))?)?;
    }
    recordings.finish().map(drop)
}

/// One target for every hundred references.
fn references(file: &File, count: u32) -> Result<()> {
    let targets = (0..count / 100)
        .map(|nth| Ok(Reference::to(file.root().create_group(&nth.to_string())?.path())));
    let all: Vec<_> =
        targets.collect::<Result<Vec<_>>>()?.into_iter().cycle().take(count as usize).collect();
    file.root().put("references", all).map(drop)
}

/// `megabytes` of 384 channels, from an iterator whose length the writer isn't told.
fn stream(file: &File, megabytes: u32) -> Result<()> {
    let noise = Array2::from_shape_fn((1302, 384), |(row, channel)| {
        (((row * 384 + channel).pow(2).wrapping_mul(2_654_435_761) >> 27) & 31) as i16
    });
    let parts = (0..megabytes).map(|nth| &noise + nth as i16);
    let storage = Storage::default().codec(Codec::Shuffle).codec(Codec::Zstd(1));
    file.root().put_stream("data", Stream::concatenate(0, parts), storage).map(drop)
}

fn peak_kib() -> Result<u64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse().ok());
    line.ok_or_else(|| Error::unsupported("the peak of memory isn't known here"))
}

/// The HDMF paper's sparse write: 2,569 MB of float32 on 128 channels, of which 1,234 MB is valid.
/// Prints the valid bytes, and the KiB that writing them added to the peak of memory.
fn sparse(file: &File, _: u32) -> Result<()> {
    const BLOCKS: u64 = 2450;
    const VALID: u64 = 1177;
    const ROWS: u64 = 2048;
    let before = peak_kib()?;
    // The multiplier is coprime to the number of blocks, so this picks exactly that many, out of order.
    let blocks = (0..VALID).map(|nth| {
        Ok::<_, Error>((
            vec![nth * 1013 % BLOCKS * ROWS, 0],
            Array2::from_elem((ROWS as usize, 128), 1.0 + nth as f32),
        ))
    });
    file.root().put_stream(
        "data",
        Stream::blocks([BLOCKS * ROWS, 128], blocks),
        Storage::default(),
    )?;
    println!("{} {}", VALID * ROWS * 128 * 4, peak_kib()? - before);
    Ok(())
}

/// The paper's chunking experiment. Prints the median seconds to read 512 time steps, and their sum.
fn window(file: &File) -> Result<()> {
    let (data, mut seconds, mut sum) = (file.dataset("data")?, Vec::new(), 0.0);
    for first in (0..15).map(|nth| nth * 1000) {
        let start = Instant::now();
        let steps: Array3<f32> = data.read(first..first + 512)?;
        seconds.push(start.elapsed().as_secs_f64());
        sum += steps.iter().copied().map(f64::from).sum::<f64>();
    }
    seconds.sort_by(f64::total_cmp);
    println!("{} {sum}", seconds[seconds.len() / 2]);
    Ok(())
}
