//! The first spikes of the first units, as a raster.

use std::collections::HashSet;

use hdmf_build::{DataType, Dataset, Error, Index, Result};
use hdmf_common::DynamicTable;
use hdmf_container::{Container, View};

use crate::figure::Figure;
use crate::html::{counted, rounded};
use crate::plot::{self, Plot};
use crate::sample;
use crate::span::{Span, Tick};
use crate::time_axis::TimeAxis;

const MOST_UNITS: u64 = 48;
const MOST_SPIKES: u64 = 1000;
const MOST_CHUNKS: u64 = 2 * MOST_UNITS;
/// No more spikes of a unit are read than this many chunks hold.
const MOST_CHUNKS_OF_UNIT: u64 = 4;
const INDEX_BYTES: u64 = 1 << 20;
const TIME_BYTES: u64 = 128 << 20;
/// The most bytes of spike times for which whole rows are read.
const WHOLE_ROW_BYTES: u64 = 8 << 20;

const ROW_HEIGHT: f64 = 8.0;
const MARGIN_HEIGHT: f64 = 50.0;
const LEAST_HEIGHT: f64 = 130.0;
/// How far a stroke reaches from the middle of its row, as a share of the row.
const STROKE_REACH: f64 = 0.38;
const MOST_TICKS: usize = 8;

/// The first spike times of a unit.
struct Train {
    times: Vec<f64>,
    has_more: bool,
}

pub(crate) fn draw(units: &Container) -> Result<Figure> {
    let mut trains = read_trains(units)?;
    let ids = units.field("id").dataset()?;
    let shown = trains.len() as u64;
    let total = ids.shape().first().copied().unwrap_or(0);
    let mut caption = counted(total, "unit");
    if shown < total {
        caption = format!("First {shown} of {caption}");
    }

    let end = cut_to_common_end(&mut trains);
    let axis = TimeAxis::covering(trains.iter().flat_map(|train| &train.times).copied());
    let rows: Vec<_> = trains.iter().map(|train| axis.place_all(&train.times)).collect();
    let Some(x) = Span::of(rows.iter().flatten().copied()) else {
        return Ok(Figure::in_words(caption + ", with no spikes."));
    };
    if end.is_finite() {
        caption += &format!(", up to {} s on the axis", rounded(axis.place(end), 5));
    }

    // The first unit is at the top.
    let y = Span { low: shown as f64 - 0.5, high: -0.5 };
    let height = (MARGIN_HEIGHT + ROW_HEIGHT * shown as f64).max(LEAST_HEIGHT);
    let plot = Plot { x, y, height };
    let mut strokes = String::new();
    for (row, places) in rows.iter().enumerate() {
        strokes += &plot.strokes(places, [row as f64 - STROKE_REACH, row as f64 + STROKE_REACH]);
    }
    let ticks = id_ticks(&ids, rows.len(), total)?;
    let drawing = plot.svg(&axis.label(), "unit id", &ticks, &plot::spikes(&strokes));
    Ok(Figure { drawing, caption })
}

/// Cuts the trains to the time up to which all are known, and gives that time.
///
/// Past the last spike that was read of any unit, that unit would look silent.
fn cut_to_common_end(trains: &mut [Train]) -> f64 {
    let unfinished = trains.iter().filter(|train| train.has_more);
    let end =
        unfinished.filter_map(|train| train.times.last().copied()).fold(f64::INFINITY, f64::min);
    for train in trains {
        train.times.retain(|&time| time <= end);
    }
    end
}

fn id_ticks(ids: &Dataset, rows: usize, total: u64) -> Result<Vec<Tick>> {
    let ids = ids.select(0..total.min(rows as u64))?;
    let mut ticks = Vec::new();
    for row in (0..rows).step_by(rows.div_ceil(MOST_TICKS)) {
        if let Some(label) = ids.values().show(row) {
            ticks.push(Tick { value: row as f64, label });
        }
    }
    Ok(ticks)
}

fn read_trains(units: &Container) -> Result<Vec<Train>> {
    let index = units.field("spike_times_index").dataset()?;
    let times = units.field("spike_times").dataset()?;
    if index.shape().len() != 1 || times.shape().len() != 1 {
        return units.locate(Err(Error::corrupt("the spike times aren't one list for each unit")));
    }
    let count = sample::affordable(&index, &[MOST_UNITS], INDEX_BYTES)?[0];
    // Only a table's own reader knows the indexes from before NWB 2.0, and it reads whole rows.
    if *index.dtype() == DataType::Region && times.info().bytes() <= WHOLE_ROW_BYTES {
        let column = DynamicTable::wrap(units.clone()).column("spike_times")?;
        let lists = times.locate(column.read(0..count)?.into_lists())?;
        return Ok(lists.into_iter().map(|times| Train { times, has_more: false }).collect());
    }
    let ends = index.locate(index.select(0..count)?.into_vec::<u64>())?;
    read_starts(&times, &ends)
}

/// The part of a unit's spikes that is to be read.
struct Start {
    length: usize,
    has_more: bool,
}

/// Reads the first spikes of the units whose lists end at `ends`, for as many as the chunks allow.
fn read_starts(times: &Dataset, ends: &[u64]) -> Result<Vec<Train>> {
    let chunk_shape = times.info().storage.chunks.as_deref().unwrap_or_default();
    let chunk_length = chunk_shape.first().map_or(u64::MAX, |&length| length.max(1));
    let most_spikes = MOST_SPIKES.min(chunk_length.saturating_mul(MOST_CHUNKS_OF_UNIT));
    let most_chunks = sample::chunks_within(times, TIME_BYTES)?.unwrap_or(1).min(MOST_CHUNKS);

    let mut chunks = HashSet::new();
    let mut positions = Vec::new();
    let mut starts = Vec::new();
    let mut first: u64 = 0;
    for &end in ends {
        let spikes = first..end.min(first.saturating_add(most_spikes));
        chunks.extend(spikes.clone().map(|position| position / chunk_length));
        if chunks.len() as u64 > most_chunks && !starts.is_empty() {
            break;
        }
        starts.push(Start { length: spikes.clone().count(), has_more: spikes.end < end });
        positions.extend(spikes);
        first = end;
    }

    let mut times = sample::floats(times, Index::List(positions).into())?.into_iter();
    let mut trains = Vec::new();
    for Start { length, has_more } in starts {
        trains.push(Train { times: times.by_ref().take(length).collect(), has_more });
    }
    Ok(trains)
}
