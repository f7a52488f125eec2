//! How much of a dataset may be read, whatever its size and layout.

use hdmf_build::{Dataset, Error, Index, Result, Selection};

use crate::html::size;

/// No chunk of more bytes is decoded.
const LARGEST_CHUNK: u64 = 128 << 20;
/// Each may be a request to a server.
const MOST_CHUNKS: u64 = 32;

pub(crate) fn product(axes: impl IntoIterator<Item = u64>) -> u64 {
    axes.into_iter().fold(1, u64::saturating_mul)
}

fn chunk_bytes(dataset: &Dataset) -> Option<u64> {
    let chunks = dataset.info().storage.chunks.as_ref()?;
    Some(product(chunks.iter().copied()).saturating_mul(dataset.dtype().typical_size()))
}

/// Whether a few values can be read without decoding much.
pub(crate) fn is_cheap(dataset: &Dataset) -> bool {
    chunk_bytes(dataset).unwrap_or(0).max(dataset.dtype().typical_size()) <= 4 << 20
}

/// How many chunks may be read within `bytes`; `None` if the dataset has none.
pub(crate) fn chunks_within(dataset: &Dataset, bytes: u64) -> Result<Option<u64>> {
    match chunk_bytes(dataset) {
        Some(chunk) if chunk > LARGEST_CHUNK => {
            Err(Error::unsupported(format!("not sampled, as one chunk is {}", size(chunk))))
        }
        chunk => Ok(chunk.map(|chunk| (bytes / chunk.max(1)).max(1))),
    }
}

/// Shrinks a block at the dataset's origin until it takes about `bytes`, or one chunk, to read.
pub(crate) fn affordable(dataset: &Dataset, wanted: &[u64], bytes: u64) -> Result<Vec<u64>> {
    let wanted = wanted.iter().copied().chain(std::iter::repeat(1));
    let mut extent: Vec<_> =
        dataset.shape().iter().zip(wanted).map(|(&all, some)| all.min(some)).collect();
    let Some((most, chunks)) =
        chunks_within(dataset, bytes)?.zip(dataset.info().storage.chunks.as_ref())
    else {
        // Rows lie one after another, so a part of each costs as much as all of it.
        let row = product(dataset.shape().iter().skip(1).copied());
        let row = row.saturating_mul(dataset.dtype().typical_size()).max(1);
        extent.iter_mut().take(1).for_each(|rows| *rows = (*rows).min((bytes / row).max(1)));
        return Ok(extent);
    };
    loop {
        let counts =
            extent.iter().zip(chunks).map(|(length, &chunk)| length.div_ceil(chunk.max(1)));
        let is_affordable = product(counts.clone()) <= most.min(MOST_CHUNKS);
        match counts.enumerate().max_by_key(|&(_, count)| count) {
            Some((axis, count)) if !is_affordable => extent[axis] = count / 2 * chunks[axis].max(1),
            _ => return Ok(extent),
        }
    }
}

/// The numbers of a block at the origin, taking every `steps`-th along each axis.
pub(crate) fn numbers(dataset: &Dataset, extent: &[u64], steps: &[u64]) -> Result<Vec<f64>> {
    let steps = steps.iter().copied().chain(std::iter::repeat(1));
    let slice = |(&end, step): (&u64, u64)| Index::Slice {
        start: None,
        end: i64::try_from(end).ok(),
        step: step as i64,
    };
    floats(dataset, extent.iter().zip(steps).map(slice).collect())
}

pub(crate) fn floats(dataset: &Dataset, selection: Selection) -> Result<Vec<f64>> {
    let array = dataset.select(selection)?;
    let numbers = match array.values() {
        hdmf_build::Values::Bool(flags) => {
            Some(flags.iter().map(|&flag| f64::from(flag)).collect())
        }
        values => values.to_f64(),
    };
    let no_numbers =
        || Error::unsupported(format!("the values are {}, not numbers", dataset.dtype()));
    dataset.locate(numbers.ok_or_else(no_numbers))
}
