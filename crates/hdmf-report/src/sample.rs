//! How much of a dataset may be read, whatever its size and layout.

use hdmf_build::{Dataset, Error, Index, Result, Selection, Values};

use crate::html;

/// No chunk of more bytes is decoded.
const LARGEST_CHUNK: u64 = 128 << 20;
/// No chunk of more bytes is decoded for the sake of a few values.
const CHEAP_CHUNK: u64 = 4 << 20;
/// Each chunk may be a request to a server.
const MOST_CHUNKS: u64 = 32;

pub(crate) fn product(lengths: &[u64]) -> u64 {
    lengths.iter().copied().fold(1, u64::saturating_mul)
}

/// How many chunks a block at the origin reaches into, along each axis.
pub(crate) fn chunk_counts(extent: &[u64], chunks: &[u64]) -> Vec<u64> {
    extent.iter().zip(chunks).map(|(length, &chunk)| length.div_ceil(chunk.max(1))).collect()
}

fn chunk_bytes(dataset: &Dataset) -> Option<u64> {
    let chunks = dataset.info().storage.chunks.as_ref()?;
    Some(product(chunks).saturating_mul(dataset.dtype().typical_size()))
}

/// Whether a few values can be read without decoding much.
pub(crate) fn is_cheap(dataset: &Dataset) -> bool {
    chunk_bytes(dataset).unwrap_or(0).max(dataset.dtype().typical_size()) <= CHEAP_CHUNK
}

/// How many chunks may be read within `bytes`, or `None` if the dataset has none.
pub(crate) fn chunks_within(dataset: &Dataset, bytes: u64) -> Result<Option<u64>> {
    let Some(chunk) = chunk_bytes(dataset) else { return Ok(None) };
    if chunk > LARGEST_CHUNK {
        let cause = format!("not sampled, as one chunk is {}", html::size(chunk));
        return Err(Error::unsupported(cause));
    }
    Ok(Some((bytes / chunk.max(1)).max(1)))
}

/// Shrinks a block at the dataset's origin until it takes about `bytes`, or one chunk, to read.
///
/// The block has a length of one along any axis that `wanted` leaves out.
pub(crate) fn affordable(dataset: &Dataset, wanted: &[u64], bytes: u64) -> Result<Vec<u64>> {
    let mut extent = dataset.shape().to_vec();
    for (axis, length) in extent.iter_mut().enumerate() {
        *length = (*length).min(wanted.get(axis).copied().unwrap_or(1));
    }
    if let Some(most_chunks) = chunks_within(dataset, bytes)?
        && let Some(chunks) = &dataset.info().storage.chunks
    {
        shrink_to_chunks(&mut extent, chunks, most_chunks.min(MOST_CHUNKS));
    } else if let Some(rows) = extent.first_mut() {
        // Rows lie one after another, so a part of each costs as much as all of it.
        let row_bytes =
            product(&dataset.shape()[1..]).saturating_mul(dataset.dtype().typical_size());
        let most_rows = (bytes / row_bytes.max(1)).max(1);
        *rows = (*rows).min(most_rows);
    }
    Ok(extent)
}

/// Halves the axis with the most chunks until there are few enough.
fn shrink_to_chunks(extent: &mut [u64], chunks: &[u64], most_chunks: u64) {
    loop {
        let counts = chunk_counts(extent, chunks);
        if product(&counts) <= most_chunks {
            return;
        }
        let Some(axis) = (0..counts.len()).max_by_key(|&axis| counts[axis]) else { return };
        extent[axis] = counts[axis] / 2 * chunks[axis].max(1);
    }
}

/// The numbers of a block at the origin, taking every `steps`-th along each axis.
pub(crate) fn numbers(dataset: &Dataset, extent: &[u64], steps: &[u64]) -> Result<Vec<f64>> {
    let slice = |axis: usize| Index::Slice {
        start: None,
        end: i64::try_from(extent[axis]).ok(),
        step: steps.get(axis).map_or(1, |&step| step as i64),
    };
    floats(dataset, (0..extent.len()).map(slice).collect())
}

/// The selected numbers or booleans as floats.
pub(crate) fn floats(dataset: &Dataset, selection: Selection) -> Result<Vec<f64>> {
    let array = dataset.select(selection)?;
    if let Values::Bool(flags) = array.values() {
        return Ok(flags.iter().map(|&flag| f64::from(flag)).collect());
    }
    let no_numbers =
        || Error::unsupported(format!("the values are {}, not numbers", dataset.dtype()));
    dataset.locate(array.values().to_f64().ok_or_else(no_numbers))
}
