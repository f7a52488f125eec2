//! How many bytes a dataset holds and takes, as far as that is cheap to learn.

use hdmf_build::Dataset;

use crate::sample;

/// Adding up the sizes of more chunks would make the report's cost grow with the data.
const MOST_CHUNKS_COUNTED: u64 = 1024;
/// Asking for a size can be a request to a server, which a tiny dataset isn't worth.
const SMALL_BYTES: u64 = 1024;
/// An estimate is made from this many chunks, if they fit in [`SAMPLED_BYTES`].
const SAMPLED_CHUNKS: u64 = 3;
const SAMPLED_BYTES: u64 = 64 << 20;

/// The bytes of its values, unless only reading them all would tell.
pub(crate) fn known_bytes(dataset: &Dataset) -> Option<u64> {
    dataset.dtype().size().map(|_| dataset.info().bytes())
}

/// The bytes that a dataset takes in its file.
#[derive(Clone, Copy, Default)]
pub(crate) enum StoredSize {
    Exactly(u64),
    About(u64),
    #[default]
    Unknown,
}

impl StoredSize {
    pub(crate) fn of(dataset: &Dataset) -> Self {
        // Text of any length lies outside the chunks in HDF5, so their size says nothing.
        if known_bytes(dataset).is_none_or(|bytes| bytes < SMALL_BYTES) {
            return Self::Unknown;
        }
        let chunks = dataset.info().storage.chunks.as_deref().unwrap_or_default();
        let grid = sample::chunk_counts(dataset.shape(), chunks);
        if sample::product(&grid) > MOST_CHUNKS_COUNTED {
            return estimate(dataset, &grid).map_or(Self::Unknown, Self::About);
        }
        match dataset.reader().stored_bytes() {
            Ok(Some(bytes)) => Self::Exactly(bytes),
            _ => Self::Unknown,
        }
    }
}

/// It goes by the first chunks. To find a later one, libhdf5 walks the index of all before it.
fn estimate(dataset: &Dataset, grid: &[u64]) -> Option<u64> {
    let affordable = sample::chunks_within(dataset, SAMPLED_BYTES).ok().flatten()?;
    if affordable < SAMPLED_CHUNKS {
        return None;
    }
    let positions: Vec<_> = (0..SAMPLED_CHUNKS).map(|nth| position_in_grid(nth, grid)).collect();
    let chunks = dataset.reader().encoded()?.read_chunks(&positions).ok()?;
    let bytes: u64 = chunks.iter().flatten().map(|chunk| chunk.len() as u64).sum();
    Some((bytes / SAMPLED_CHUNKS).saturating_mul(sample::product(grid)))
}

/// Where the `nth` chunk is, counting along the last axis first.
fn position_in_grid(mut nth: u64, grid: &[u64]) -> Vec<u64> {
    let mut position = vec![0; grid.len()];
    for (index, count) in position.iter_mut().zip(grid).rev() {
        *index = nth % count;
        nth /= count;
    }
    position
}
