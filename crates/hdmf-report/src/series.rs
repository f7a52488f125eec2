//! The start of a time series, as lines.

use hdmf_build::{DataType, Index, Result, Selection};
use hdmf_container::Container;

use crate::html::{self, counted, grouped, rounded, shortened};
use crate::plot::{Plot, Span};
use crate::{Figure, sample};

const MOST_SAMPLES: u64 = 10_000;
/// Of several channels fewer samples are drawn, or their lines would cover each other.
const MOST_SAMPLES_OF_CHANNELS: u64 = 1000;
const MOST_CHANNELS: u64 = 4;
const BYTES: u64 = 1 << 20;

fn number(series: &Container, field: &str) -> Option<f64> {
    let array = series.array(field).ok()??;
    array.values().to_f64()?.first().copied().filter(|number| number.is_finite())
}

/// The times of up to `count` samples, the axis's label, and what to say of the rate.
fn times(series: &Container, count: u64) -> Result<(Vec<f64>, &'static str, String)> {
    if let Some(rate) = number(series, "starting_time/rate").filter(|rate| *rate > 0.0) {
        let start = number(series, "starting_time").unwrap_or(0.0);
        let times = (0..count).map(|at| start + at as f64 / rate);
        return Ok((times.collect(), "time (s)", format!(" at {} Hz", rounded(rate, 6))));
    }
    let by_position =
        |why: &str| ((0..count).map(|at| at as f64).collect(), "sample", why.to_owned());
    let stamps = series.field("timestamps").dataset().ok();
    Ok(match stamps.filter(|stamps| matches!(stamps.shape(), [length] if *length > 0)) {
        Some(stamps) => {
            let extent = sample::affordable(&stamps, &[count], BYTES)?;
            let times = sample::numbers(&stamps, &extent, &[])?;
            if times.is_sorted() {
                (times, "time (s)", String::new())
            } else {
                by_position("; by position, as the timestamps are out of order")
            }
        }
        None => by_position(""),
    })
}

/// What turns each channel's stored numbers into the unit.
fn factors(series: &Container, channels: u64) -> Vec<f64> {
    let own = series.field("channel_conversion").dataset().ok();
    let own =
        own.filter(sample::is_cheap).and_then(|own| sample::numbers(&own, &[channels], &[]).ok());
    let (own, common) = (own.unwrap_or_default(), number(series, "data/conversion").unwrap_or(1.0));
    (0..channels as usize).map(|at| common * own.get(at).unwrap_or(&1.0)).collect()
}

pub(crate) fn draw(series: &Container) -> Result<Figure> {
    let data = series.field("data").dataset()?;
    let words = |caption| Ok(Figure { drawing: String::new(), caption });
    let (&total, inner) = data.shape().split_first().unwrap_or((&0, &[]));
    if total == 0 || inner.contains(&0) {
        return words("It has no samples.".to_owned());
    }
    let all_channels = inner.first().copied().unwrap_or(1);
    let most = if all_channels > 2 { MOST_SAMPLES_OF_CHANNELS } else { MOST_SAMPLES };
    let extent = sample::affordable(&data, &[most, MOST_CHANNELS], BYTES)?;
    if !data.dtype().is_numeric() && !matches!(data.dtype(), DataType::Bool | DataType::Enum { .. })
    {
        let first = data.select(extent.iter().map(|_| Index::At(0)).collect::<Selection>())?;
        let start = shortened(&html::brief(&first), 200);
        return words(format!(
            "{} of {}, the first: {start}",
            counted(total, "sample"),
            data.dtype()
        ));
    }
    let (times, x_label, rate) = times(series, extent[0])?;
    let channels = extent.get(1).copied().unwrap_or(1);
    let (factors, offset) =
        (factors(series, channels), number(series, "data/offset").unwrap_or(0.0));
    let stored = sample::numbers(&data, &extent, &[])?.into_iter().zip(factors.iter().cycle());
    let values: Vec<_> = stored
        .take(times.len() * factors.len())
        .map(|(value, factor)| value * factor + offset)
        .collect();

    let mut caption = match times.len() as u64 {
        shown if shown < total => {
            format!("First {} of {}", grouped(shown), counted(total, "sample"))
        }
        _ => counted(total, "sample"),
    } + &rate;
    if channels < all_channels {
        caption += &format!("; first {channels} of {}", counted(all_channels, "channel"));
    } else if channels > 1 {
        caption += &format!("; {channels} channels");
    }
    if inner.len() > 1 {
        caption += &format!("; first position of the further axes ({})", html::shape(&inner[1..]));
    }
    let Some((x, y)) = Span::of(times.iter().copied()).zip(Span::of(values.iter().copied())) else {
        return words(caption + "; none of them is finite.");
    };
    let plot = Plot { x, y, height: 190.0 };
    // A series of one value, such as licks, says only when things happened.
    let has_stamps = x_label != "sample" && rate.is_empty();
    if has_stamps && values.len() > 1 && values.iter().all(|value| *value == values[0]) {
        caption += &format!("; each is {}, so their times are marked", rounded(values[0], 6));
        let marks =
            format!("<path class=\"spikes\" d=\"{}\"/>", plot.strokes(&times, [y.low, y.high]));
        return Ok(Figure { drawing: plot.svg([x_label, "events"], &[], &marks), caption });
    }
    let line = |channel| {
        let values = values.iter().skip(channel).step_by(factors.len());
        plot.line(times.iter().copied().zip(values.copied()), channel)
    };
    let lines: String = (0..factors.len()).rev().map(line).collect();
    let unit = series.array("data/unit").ok().flatten().map(|unit| html::brief(&unit));
    let unit = shortened(&unit.unwrap_or_default(), 28);
    Ok(Figure { drawing: plot.svg([x_label, &unit], &y.ticks(), &lines), caption })
}
