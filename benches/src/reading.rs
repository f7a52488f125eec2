//! The jobs that read. Each prints something that depends on what it read, so that it can be checked.

use std::time::{Duration, Instant};

use hdmf::ndarray::{Array2, Array3, s};
use hdmf::{Block, Error, File, Result};
use nwb::{NwbFile, Units};

const PROBE: &str = "/acquisition/probe/data";

pub(crate) fn everything(file: &File) -> Result<()> {
    print_sum(&file.dataset(PROBE)?.read(..)?);
    Ok(())
}

pub(crate) fn first_second(file: &File) -> Result<()> {
    print_sum(&file.dataset(PROBE)?.read(s![..30_000, ..])?);
    Ok(())
}

fn print_sum(samples: &Array2<i16>) {
    let samples = samples.as_slice().unwrap_or_default();
    let sum: i64 = samples.iter().map(|&sample| i64::from(sample)).sum();
    println!("{sum}");
}

pub(crate) fn identifier(file: &File) -> Result<()> {
    println!("{}", NwbFile::view(file)?.identifier()?);
    Ok(())
}

/// Prints the number of spikes of all units.
pub(crate) fn spike_times(file: &File) -> Result<()> {
    let units: Units = NwbFile::view(file)?.get("units")?;
    let lists = units.column("spike_times")?.to_lists::<f64>()?;
    println!("{}", lists.iter().map(Vec::len).sum::<usize>());
    Ok(())
}

/// The HDMF paper's chunking experiment. Prints the median seconds to read a window, and the sum of all.
pub(crate) fn windows(file: &File) -> Result<()> {
    const WINDOWS: u64 = 15;
    const SPACING: u64 = 1000;
    const TIME_STEPS: u64 = 512;

    let data = file.dataset("data")?;
    let mut seconds = Vec::new();
    let mut sum = 0.0;
    for nth in 0..WINDOWS {
        let first = nth * SPACING;
        let start = Instant::now();
        let window: Array3<f32> = data.read(first..first + TIME_STEPS)?;
        seconds.push(start.elapsed().as_secs_f64());
        sum += window.iter().copied().map(f64::from).sum::<f64>();
    }
    seconds.sort_by(f64::total_cmp);
    println!("{} {sum}", seconds[seconds.len() / 2]);
    Ok(())
}

/// Reads scattered windows, one after another. Prints the seconds that all took, and their sum.
pub(crate) fn random_windows(file: &File, dataset: &str) -> Result<()> {
    const WINDOWS: u64 = 200;
    const TIME_STEPS: u64 = 10_000;
    const CHANNELS: u64 = 96;
    // Python's side scatters its windows by the same two numbers.
    const STEP_STRIDE: u64 = 2_654_435_761;
    const CHANNEL_STRIDE: u64 = 40_503;

    let data = file.dataset(dataset)?;
    let &[all_steps, all_channels] = data.shape() else {
        return Err(Error::invalid("it must have two axes"));
    };
    let mut elapsed = Duration::ZERO;
    let mut sum = 0;
    for nth in 0..WINDOWS {
        let step = nth * STEP_STRIDE % (all_steps - TIME_STEPS);
        let channel = nth * CHANNEL_STRIDE % (all_channels - CHANNELS);
        let start = Instant::now();
        let window: Array2<i16> =
            data.read(&Block::at(&[step, channel], &[TIME_STEPS, CHANNELS]))?;
        elapsed += start.elapsed();
        sum += window.iter().copied().map(i64::from).sum::<i64>();
    }
    println!("{} {sum}", elapsed.as_secs_f64());
    Ok(())
}
