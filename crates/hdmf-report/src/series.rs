//! The start of a time series, as lines.

use hdmf_build::{DataType, Error, Index, Result, Selection};
use hdmf_container::Container;

use crate::html::{self, counted, grouped, rounded, shortened};
use crate::plot::{Plot, Span};
use crate::time_axis::TimeAxis;
use crate::{Figure, sample};

const MOST_SAMPLES: u64 = 10_000;
/// Of several channels fewer samples are drawn, or their lines would cover each other.
const MOST_SAMPLES_OF_CHANNELS: u64 = 1000;
const MOST_CHANNELS: u64 = 4;
const BYTES: u64 = 1 << 20;

/// A field that is one number. Some writers store NaN for one that they don't know.
fn number(series: &Container, field: &str) -> Result<Option<f64>> {
    let Some(array) = series.array(field)? else { return Ok(None) };
    let not_a_number = || Error::corrupt(format!("`{field}` is {}, not a number", array.dtype()));
    let numbers = series.locate(array.values().to_f64().ok_or_else(not_a_number))?;
    Ok(numbers.first().copied().filter(|number| number.is_finite()))
}

/// Where the first samples lie on the horizontal axis.
struct Timing {
    places: Vec<f64>,
    label: String,
    /// What the caption says of it.
    remark: String,
    is_stamped: bool,
}

impl Timing {
    /// That of up to `count` samples.
    fn of(series: &Container, count: u64) -> Self {
        // The samples are worth showing even if their times can't be.
        Self::read(series, count).unwrap_or_else(|error| {
            let why =
                format!("; by position, as the times can't be read ({})", html::cause(&error));
            Self::by_position(count, &why)
        })
    }

    fn read(series: &Container, count: u64) -> Result<Self> {
        if let Some(rate) = number(series, "starting_time/rate")?.filter(|rate| *rate > 0.0) {
            return Ok(Self::even(number(series, "starting_time")?, rate, count));
        }
        let stamps =
            series.optional_field("timestamps")?.map(|field| field.dataset()).transpose()?;
        let Some(stamps) =
            stamps.filter(|stamps| matches!(stamps.shape(), [length] if *length > 0))
        else {
            return Ok(Self::by_position(count, ""));
        };
        let extent = sample::affordable(&stamps, &[count], BYTES)?;
        let times = sample::numbers(&stamps, &extent, &[])?;
        if times.iter().any(|time| !time.is_finite()) {
            return Ok(Self::by_position(count, "; by position, as some timestamps aren't finite"));
        }
        if !times.is_sorted() {
            return Ok(Self::by_position(
                count,
                "; by position, as the timestamps are out of order",
            ));
        }
        let axis = TimeAxis::covering(times.iter().copied());
        let places = times.into_iter().map(|time| axis.place(time)).collect();
        Ok(Self { places, label: axis.label(), remark: String::new(), is_stamped: true })
    }

    fn even(start: Option<f64>, rate: f64, count: u64) -> Self {
        let axis = TimeAxis::new(start.unwrap_or(0.0), count.saturating_sub(1) as f64 / rate);
        // The origin comes off first, or short steps would be lost in the rounding of a late start.
        let first = start.map_or(0.0, |start| axis.place(start));
        Self {
            places: (0..count).map(|at| first + at as f64 / rate).collect(),
            label: start.map_or("time (s) after the first sample".to_owned(), |_| axis.label()),
            remark: format!(" at {} Hz", rounded(rate, 6)),
            is_stamped: false,
        }
    }

    fn by_position(count: u64, why: &str) -> Self {
        Self {
            places: (0..count).map(|at| at as f64).collect(),
            label: "sample".to_owned(),
            remark: why.to_owned(),
            is_stamped: false,
        }
    }
}

/// What turns stored numbers into those of the vertical axis.
struct Scale {
    /// One for each channel that is drawn.
    factors: Vec<f64>,
    offset: f64,
    label: String,
    /// What the caption says of it.
    remark: String,
}

impl Scale {
    fn of(series: &Container, channels: u64) -> Self {
        // Numbers that aren't converted mustn't be labelled with the unit.
        Self::read(series, channels).unwrap_or_else(|error| Self {
            factors: vec![1.0; channels as usize],
            offset: 0.0,
            label: "as stored".to_owned(),
            remark: format!("; not converted to the unit ({})", html::cause(&error)),
        })
    }

    fn read(series: &Container, channels: u64) -> Result<Self> {
        let common = number(series, "data/conversion")?.unwrap_or(1.0);
        let own = channel_factors(series, channels)?;
        let unit = series.array("data/unit")?.map(|unit| html::brief(&unit));
        Ok(Self {
            factors: own.into_iter().map(|factor| common * factor).collect(),
            offset: number(series, "data/offset")?.unwrap_or(0.0),
            label: shortened(&unit.unwrap_or_default(), 28),
            remark: String::new(),
        })
    }
}

fn channel_factors(series: &Container, channels: u64) -> Result<Vec<f64>> {
    let Some(field) = series.optional_field("channel_conversion")? else {
        return Ok(vec![1.0; channels as usize]);
    };
    let stored = field.dataset()?;
    let factors = sample::numbers(&stored, &sample::affordable(&stored, &[channels], BYTES)?, &[])?;
    match factors[..] {
        _ if factors.len() as u64 == channels => Ok(factors),
        [for_all] if stored.shape().iter().all(|&axis| axis == 1) => {
            Ok(vec![for_all; channels as usize])
        }
        _ => stored.locate(Err(Error::corrupt("it has no factor for some channels"))),
    }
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
    let timing = Timing::of(series, extent[0]);
    let times = &timing.places;
    let channels = extent.get(1).copied().unwrap_or(1);
    let scale = Scale::of(series, channels);
    let factors = &scale.factors;
    let stored = sample::numbers(&data, &extent, &[])?.into_iter().zip(factors.iter().cycle());
    let values: Vec<_> = stored
        .take(times.len() * factors.len())
        .map(|(value, factor)| value * factor + scale.offset)
        .collect();

    let mut caption = match times.len() as u64 {
        shown if shown < total => {
            format!("First {} of {}", grouped(shown), counted(total, "sample"))
        }
        _ => counted(total, "sample"),
    } + &timing.remark;
    caption += &scale.remark;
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
    if timing.is_stamped && values.len() > 1 && values.iter().all(|value| *value == values[0]) {
        caption += &format!("; each is {}, so their times are marked", rounded(values[0], 6));
        let marks =
            format!("<path class=\"spikes\" d=\"{}\"/>", plot.strokes(times, [y.low, y.high]));
        return Ok(Figure { drawing: plot.svg([&timing.label, "events"], &[], &marks), caption });
    }
    let line = |channel| {
        let values = values.iter().skip(channel).step_by(factors.len());
        plot.line(times.iter().copied().zip(values.copied()), channel)
    };
    let lines: String = (0..factors.len()).rev().map(line).collect();
    Ok(Figure { drawing: plot.svg([&timing.label, &scale.label], &y.ticks(), &lines), caption })
}
