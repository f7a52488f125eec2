//! The start of a time series, as lines.

mod fields;
mod scale;
mod timing;

use hdmf_build::{DataType, Dataset, Index, Result, Selection};
use hdmf_container::Container;

use self::scale::Scale;
use self::timing::Timing;
use crate::figure::Figure;
use crate::html::{self, counted, grouped, rounded, shortened};
use crate::plot::{self, Plot};
use crate::sample;
use crate::span::Span;

const MOST_SAMPLES: u64 = 10_000;
/// Of several channels fewer samples are drawn, or their lines would cover each other.
const MOST_SAMPLES_OF_CHANNELS: u64 = 1000;
const MOST_CHANNELS: u64 = 4;
const HEIGHT: f64 = 190.0;
/// How much is shown of a first sample that isn't a number.
const SAMPLE_CHARACTERS: usize = 200;

pub(crate) fn draw(series: &Container) -> Result<Figure> {
    let data = series.field("data").dataset()?;
    let shape = data.shape();
    if shape.is_empty() || shape.contains(&0) {
        return Ok(Figure::in_words("It has no samples."));
    }
    let most_samples = if channels_in(shape) > 2 { MOST_SAMPLES_OF_CHANNELS } else { MOST_SAMPLES };
    let extent = sample::affordable(&data, &[most_samples, MOST_CHANNELS], fields::BYTES)?;
    let dtype = data.dtype();
    if !dtype.is_numeric() && !matches!(dtype, DataType::Bool | DataType::Enum { .. }) {
        return describe_first_sample(&data);
    }
    let excerpt = Excerpt::read(series, &data, &extent)?;
    Ok(excerpt.draw(excerpt.caption(shape)))
}

fn channels_in(shape: &[u64]) -> u64 {
    shape.get(1).copied().unwrap_or(1)
}

fn describe_first_sample(data: &Dataset) -> Result<Figure> {
    let origin: Selection = data.shape().iter().map(|_| Index::At(0)).collect();
    let first = shortened(&html::brief(&data.select(origin)?), SAMPLE_CHARACTERS);
    let samples = counted(data.shape()[0], "sample");
    Ok(Figure::in_words(format!("{samples} of {}, the first: {first}", data.dtype())))
}

/// The samples that are drawn.
struct Excerpt {
    timing: Timing,
    scale: Scale,
    channels: usize,
    /// The converted numbers, in which the channels take turns.
    values: Vec<f64>,
}

impl Excerpt {
    fn read(series: &Container, data: &Dataset, extent: &[u64]) -> Result<Self> {
        let channels = channels_in(extent) as usize;
        let timing = Timing::of(series, extent[0]);
        let scale = Scale::of(series, channels as u64);
        let mut stored = sample::numbers(data, extent, &[])?;
        // There may be fewer times than samples.
        stored.truncate(timing.places.len() * channels);
        let values = scale.apply(&stored);
        Ok(Self { timing, scale, channels, values })
    }

    /// Says which part this is of data of that shape.
    fn caption(&self, shape: &[u64]) -> String {
        let shown = self.timing.places.len() as u64;
        let mut caption = counted(shape[0], "sample");
        if shown < shape[0] {
            caption = format!("First {} of {caption}", grouped(shown));
        }
        caption += &self.timing.remark;
        caption += &self.scale.remark;

        let channels = self.channels as u64;
        let all_channels = channels_in(shape);
        if channels < all_channels {
            caption += &format!("; first {channels} of {}", counted(all_channels, "channel"));
        } else if channels > 1 {
            caption += &format!("; {channels} channels");
        }
        if shape.len() > 2 {
            let further_axes = html::shape(&shape[2..]);
            caption += &format!("; first position of the further axes ({further_axes})");
        }
        caption
    }

    fn draw(&self, mut caption: String) -> Figure {
        let Timing { places, label, .. } = &self.timing;
        let x = Span::of(places.iter().copied());
        let y = Span::of(self.values.iter().copied());
        let (Some(x), Some(y)) = (x, y) else {
            return Figure::in_words(caption + "; none of them is finite.");
        };
        let plot = Plot { x, y, height: HEIGHT };
        let drawing = if let Some(value) = self.value_of_events() {
            caption += &format!("; each is {}, so their times are marked", rounded(value, 6));
            let marks = plot::spikes(&plot.strokes(places, [y.low, y.high]));
            plot.svg(label, "events", &[], &marks)
        } else {
            plot.svg(label, &self.scale.label, &y.ticks(), &self.lines(&plot))
        };
        Figure { drawing, caption }
    }

    /// The one value of a series, such as licks, that says only when things happened.
    fn value_of_events(&self) -> Option<f64> {
        let (&first, others) = self.values.split_first()?;
        let is_constant = !others.is_empty() && others.iter().all(|&value| value == first);
        (self.timing.is_stamped && is_constant).then_some(first)
    }

    /// The first channel is drawn last, so that it lies on top.
    fn lines(&self, plot: &Plot) -> String {
        let mut lines = String::new();
        for channel in (0..self.channels).rev() {
            let values = self.values.iter().copied().skip(channel).step_by(self.channels);
            lines += &plot.line(self.timing.places.iter().copied().zip(values), channel);
        }
        lines
    }
}
