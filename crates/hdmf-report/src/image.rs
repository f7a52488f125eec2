//! Thumbnails of images, and of the first frames of movies.

use base64::prelude::{BASE64_STANDARD, Engine};
use hdmf_build::{DataType, Error, Result};
use hdmf_container::Container;

use crate::html::{self, counted};
use crate::plot::Span;
use crate::{Figure, sample};

const THUMBNAIL_SIDE: u64 = 192;
/// Of a larger image only a corner is read.
const LARGEST_SIDE: u64 = 2048;
const BYTES: u64 = 32 << 20;

pub(crate) fn draw(image: &Container) -> Result<Figure> {
    let is_movie = image.as_group().is_some();
    if is_movie && let Some(first) = first_external_file(image)? {
        let caption = format!("Its frames are in other files, the first: {first}");
        return Ok(Figure { drawing: String::new(), caption });
    }
    let data = if is_movie { image.field("data").dataset()? } else { image.dataset()? };
    let frames = usize::from(is_movie);
    let (size, depth) = match *data.shape().get(frames..).unwrap_or_default() {
        _ if data.shape().contains(&0) => return Ok(without_pixels()),
        [rows, columns] => ([rows, columns], 1),
        [rows, columns, depth] => ([rows, columns], depth),
        _ => return Ok(without_pixels()),
    };
    // A movie's last axis may be depth in place of colour, unless it holds bytes.
    let is_color = matches!(depth, 3 | 4) && (!is_movie || *data.dtype() == DataType::UInt8);
    let wanted = [1, LARGEST_SIDE, LARGEST_SIDE, if is_color { 3 } else { 1 }];
    let extent = sample::affordable(&data, &wanted[1 - frames..], BYTES)?;
    let (rows, columns) = (extent[frames], extent[frames + 1]);
    let colors = extent.get(frames + 2).copied().unwrap_or(1);
    let step = rows.max(columns).div_ceil(THUMBNAIL_SIDE);
    let mut values = sample::numbers(&data, &extent, &[1, step, step][1 - frames..])?;
    if colors == 2 {
        values = values.into_iter().step_by(2).collect();
    }
    let is_ready = colors == 3 && *data.dtype() == DataType::UInt8;
    let span = if is_ready { Span { low: 0.0, high: 255.0 } } else { contrast(&values) };
    let pixels: Vec<_> =
        values.iter().map(|&value| (span.fraction(value) * 255.0).round() as u8).collect();
    let png = encode(&pixels, [columns, rows].map(|side| side.div_ceil(step) as u32), colors == 3);
    let png = BASE64_STANDARD.encode(png.map_err(Error::invalid)?);

    let mut caption = format!("{} pixels", html::shape(&size));
    if is_movie {
        caption = format!("First of {}, {caption}", counted(data.shape()[0], "frame"));
    }
    if [rows, columns] != size {
        caption += &format!("; the corner of {}", html::shape(&[rows, columns]));
    }
    if depth > 1 && colors != 3 {
        caption += &format!("; first of {depth} planes");
    }
    Ok(Figure {
        drawing: format!("<img alt=\"thumbnail\" src=\"data:image/png;base64,{png}\">"),
        caption,
    })
}

/// The name of a movie's first file, if its `data` is only a placeholder.
fn first_external_file(movie: &Container) -> Result<Option<String>> {
    let Some(files) = movie.optional_field("external_file")? else { return Ok(None) };
    let files = files.dataset()?;
    let is_raw = movie.optional_value::<String>("format")?.is_some_and(|format| format == "raw");
    if files.shape().contains(&0) || is_raw && !movie.field("data").shape()?.contains(&0) {
        return Ok(None);
    }
    let first = if files.shape().is_empty() { files.select(..)? } else { files.select(0..1)? };
    Ok(Some(html::brief(&first)))
}

fn without_pixels() -> Figure {
    Figure { drawing: String::new(), caption: "It has no rows and columns of pixels.".to_owned() }
}

/// The range without the rarest values, as a few hot pixels would darken all others.
fn contrast(values: &[f64]) -> Span {
    let mut sorted: Vec<_> = values.iter().copied().filter(|value| value.is_finite()).collect();
    sorted.sort_by(f64::total_cmp);
    let common = &sorted[sorted.len() / 200..sorted.len() - sorted.len() / 200];
    let chosen = if common.first() == common.last() { &sorted[..] } else { common };
    Span::of(chosen.iter().copied()).unwrap_or(Span { low: 0.0, high: 1.0 })
}

fn encode(
    pixels: &[u8],
    [width, height]: [u32; 2],
    is_color: bool,
) -> Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(if is_color { png::ColorType::Rgb } else { png::ColorType::Grayscale });
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}
