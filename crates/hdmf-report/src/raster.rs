//! The first spikes of the first units, as a raster.

use hdmf_build::{DataType, Error, Index, Result};
use hdmf_common::DynamicTable;
use hdmf_container::{Container, View};

use crate::html::{counted, rounded};
use crate::plot::{Plot, Span};
use crate::time_axis::TimeAxis;
use crate::{Figure, sample};

const MOST_UNITS: u64 = 48;
const MOST_SPIKES: u64 = 1000;
const BYTES: u64 = 128 << 20;

/// The first spike times of each unit, and whether it has more.
fn trains(units: &Container) -> Result<Vec<(Vec<f64>, bool)>> {
    let (index, times) =
        (units.field("spike_times_index").dataset()?, units.field("spike_times").dataset()?);
    if index.shape().len() != 1 || times.shape().len() != 1 {
        return units.locate(Err(Error::corrupt("the spike times aren't one list for each unit")));
    }
    let count = sample::affordable(&index, &[MOST_UNITS], 1 << 20)?[0];
    // Only a table's own reader knows the indexes from before NWB 2.0, and it reads whole rows.
    if *index.dtype() == DataType::Region && times.info().bytes() <= 8 << 20 {
        let column = DynamicTable::wrap(units.clone()).column("spike_times")?;
        let trains = times.locate(column.read(0..count)?.into_lists())?;
        return Ok(trains.into_iter().map(|train| (train, false)).collect());
    }
    let ends = index.locate(index.select(0..count)?.into_vec::<u64>())?;
    let chunk =
        times.info().storage.chunks.iter().flatten().next().map_or(u64::MAX, |&rows| rows.max(1));
    let most_chunks = sample::chunks_within(&times, BYTES)?.unwrap_or(1).min(2 * MOST_UNITS);
    let (mut positions, mut lengths, mut chunks) =
        (Vec::new(), Vec::new(), std::collections::HashSet::new());
    for (start, &end) in [0].into_iter().chain(ends.iter().copied()).zip(&ends) {
        let spikes = (start..end).take(MOST_SPIKES.min(chunk.saturating_mul(4)) as usize);
        chunks.extend(spikes.clone().map(|position| position / chunk));
        if chunks.len() as u64 > most_chunks && !lengths.is_empty() {
            break;
        }
        let length = spikes.clone().count();
        lengths.push((length, end.saturating_sub(start) > length as u64));
        positions.extend(spikes);
    }
    let mut times = sample::floats(&times, Index::List(positions).into())?.into_iter();
    let train = |(length, has_more)| (times.by_ref().take(length).collect(), has_more);
    Ok(lengths.into_iter().map(train).collect())
}

pub(crate) fn draw(units: &Container) -> Result<Figure> {
    let (trains, ids) = (trains(units)?, units.field("id").dataset()?);
    let (shown, total) = (trains.len() as u64, ids.shape().first().copied().unwrap_or(0));
    // Past the last spike that was read of any unit, that unit would look silent.
    let cut = trains.iter().filter(|(_, has_more)| *has_more).filter_map(|(times, _)| times.last());
    let end = cut.copied().fold(f64::INFINITY, f64::min);
    let within =
        |times: &[f64]| times.iter().copied().filter(|&time| time <= end).collect::<Vec<_>>();
    let trains: Vec<_> = trains.iter().map(|(times, _)| within(times)).collect();
    let axis = TimeAxis::covering(trains.iter().flatten().copied());
    let on_axis = |times: Vec<f64>| times.into_iter().map(|time| axis.place(time)).collect();
    let trains: Vec<Vec<f64>> = trains.into_iter().map(on_axis).collect();
    let mut caption = counted(total, "unit");
    if shown < total {
        caption = format!("First {shown} of {caption}");
    }
    let Some(x) = Span::of(trains.iter().flatten().copied()) else {
        return Ok(Figure { drawing: String::new(), caption: caption + ", with no spikes." });
    };
    if end.is_finite() {
        caption += &format!(", up to {} s on the axis", rounded(axis.place(end), 5));
    }
    let height = (50.0 + 8.0 * shown as f64).max(130.0);
    let plot = Plot { x, y: Span { low: shown as f64 - 0.5, high: -0.5 }, height };
    let row = |(row, times): (usize, &Vec<f64>)| {
        plot.strokes(times, [row as f64 - 0.38, row as f64 + 0.38])
    };
    let path: String = trains.iter().enumerate().map(row).collect();
    let ids = ids.select(0..shown.min(total))?;
    let rows = (0..trains.len()).step_by(trains.len().div_ceil(8));
    let ticks: Vec<_> =
        rows.filter_map(|row| Some((row as f64, ids.values().show(row)?))).collect();
    let marks = format!("<path class=\"spikes\" d=\"{path}\"/>");
    Ok(Figure { drawing: plot.svg([&axis.label(), "unit id"], &ticks, &marks), caption })
}
