//! Thumbnails of images, and of the first frames of movies.

use base64::prelude::{BASE64_STANDARD, Engine};
use hdmf_build::{DataType, Dataset, Error, ErrorKind, Result};
use hdmf_container::Container;

use crate::figure::Figure;
use crate::html::{self, counted};
use crate::sample;
use crate::span::Span;

const THUMBNAIL_SIDE: u64 = 192;
/// Of a larger image only a corner is read.
const LARGEST_SIDE: u64 = 2048;
const BYTES: u64 = 32 << 20;
/// One in this many values, at each end of the range, is left out of the contrast.
const RARE: usize = 200;
/// The planes of red, green and blue.
const COLORS: u64 = 3;

pub(crate) fn draw(image: &Container) -> Result<Figure> {
    let is_movie = image.as_group().is_some();
    if is_movie && let Some(first) = first_external_file(image)? {
        return Ok(Figure::in_words(format!("Its frames are in other files, the first: {first}")));
    }
    let data = if is_movie { image.field("data").dataset()? } else { image.dataset()? };
    let Some(whole) = Frame::of(data.shape(), is_movie) else {
        return Ok(Figure::in_words("It has no rows and columns of pixels."));
    };
    let thumbnail = Thumbnail::read(&data, whole, is_movie)?;
    let png = thumbnail.to_png().map_err(|error| Error::wrap(ErrorKind::Invalid, error))?;
    let png = BASE64_STANDARD.encode(png);

    let mut caption = format!("{} pixels", whole.size());
    if is_movie {
        caption = format!("First of {}, {caption}", counted(data.shape()[0], "frame"));
    }
    let shown = thumbnail.shown;
    if shown.rows != whole.rows || shown.columns != whole.columns {
        caption += &format!("; the corner of {}", shown.size());
    }
    if whole.planes > 1 && shown.planes != COLORS {
        caption += &format!("; first of {} planes", whole.planes);
    }
    let drawing = format!("<img alt=\"thumbnail\" src=\"data:image/png;base64,{png}\">");
    Ok(Figure { drawing, caption })
}

/// The shape of one picture.
#[derive(Clone, Copy)]
struct Frame {
    rows: u64,
    columns: u64,
    planes: u64,
}

impl Frame {
    /// The frame in a dataset of this shape, if it has any pixels. A movie's first axis is time.
    fn of(shape: &[u64], is_movie: bool) -> Option<Self> {
        if shape.contains(&0) {
            return None;
        }
        match *shape.get(usize::from(is_movie)..)? {
            [rows, columns] => Some(Self { rows, columns, planes: 1 }),
            [rows, columns, planes] => Some(Self { rows, columns, planes }),
            _ => None,
        }
    }

    fn size(self) -> String {
        html::shape(&[self.rows, self.columns])
    }
}

struct Thumbnail {
    /// The part of the frame that was read.
    shown: Frame,
    /// One in this many rows and columns was taken.
    step: u64,
    pixels: Vec<u8>,
}

impl Thumbnail {
    fn read(data: &Dataset, whole: Frame, is_movie: bool) -> Result<Self> {
        let holds_bytes = *data.dtype() == DataType::UInt8;
        // A movie's last axis may be depth in place of colour, unless it holds bytes.
        let is_color = matches!(whole.planes, 3 | 4) && (!is_movie || holds_bytes);
        let first_frame: &[u64] = if is_movie { &[1] } else { &[] };
        let wanted = [LARGEST_SIDE, LARGEST_SIDE, if is_color { COLORS } else { 1 }];
        let extent = sample::affordable(data, &[first_frame, &wanted].concat(), BYTES)?;
        let shown = Frame::of(&extent, is_movie).unwrap_or(whole);

        let step = shown.rows.max(shown.columns).div_ceil(THUMBNAIL_SIDE);
        let mut values = sample::numbers(data, &extent, &[first_frame, &[step, step]].concat())?;
        // Where only two of the colours could be afforded, the first is shown in grey.
        if shown.planes == 2 {
            values = values.into_iter().step_by(2).collect();
        }
        let needs_contrast = shown.planes != COLORS || !holds_bytes;
        let span = if needs_contrast { contrast(&values) } else { Span { low: 0.0, high: 255.0 } };
        let brightness = |value| (span.fraction(value) * 255.0).round() as u8;
        Ok(Self { shown, step, pixels: values.into_iter().map(brightness).collect() })
    }

    fn to_png(&self) -> Result<Vec<u8>, png::EncodingError> {
        let width = self.shown.columns.div_ceil(self.step) as u32;
        let height = self.shown.rows.div_ceil(self.step) as u32;
        let is_color = self.shown.planes == COLORS;
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width, height);
        encoder.set_color(if is_color { png::ColorType::Rgb } else { png::ColorType::Grayscale });
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&self.pixels)?;
        writer.finish()?;
        Ok(bytes)
    }
}

/// The name of a movie's first file, if its `data` is only a placeholder.
fn first_external_file(movie: &Container) -> Result<Option<String>> {
    let Some(files) = movie.optional_field("external_file")? else { return Ok(None) };
    let files = files.dataset()?;
    let is_raw = movie.optional_value::<String>("format")?.is_some_and(|format| format == "raw");
    if files.shape().contains(&0) || (is_raw && !movie.field("data").shape()?.contains(&0)) {
        return Ok(None);
    }
    let first = if files.shape().is_empty() { files.select(..)? } else { files.select(0..1)? };
    Ok(Some(html::brief(&first)))
}

/// The range without the rarest values, as a few hot pixels would darken all others.
fn contrast(values: &[f64]) -> Span {
    let mut sorted: Vec<_> = values.iter().copied().filter(|value| value.is_finite()).collect();
    sorted.sort_by(f64::total_cmp);
    let rare = sorted.len() / RARE;
    let common = &sorted[rare..sorted.len() - rare];
    let chosen = if common.first() == common.last() { &sorted[..] } else { common };
    Span::of(chosen.iter().copied()).unwrap_or(Span { low: 0.0, high: 1.0 })
}
