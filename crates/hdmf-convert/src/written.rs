//! What is known of which parts of a dataset were ever written.

use std::collections::BTreeSet;

use hdmf_build::backend::DatasetReader;
use hdmf_build::{Block, Dataset, Error, Grid, Result};

/// Up to this many unlisted chunks are each asked for. Of more, about this many are.
const MOST_PROBES: u64 = 256;
/// Where the list and the count differ, as they may during a recording, every chunk is read. With
/// more chunks than this that would never end, so it is an error.
const MOST_READ_IN_DOUBT: u64 = 1 << 24;

/// Which chunks of a dataset hold values.
pub(crate) enum Written {
    /// The backend can't list them.
    Unknown,
    /// Every chunk was listed.
    All,
    /// Only these parts, as the backend has confirmed by other means than its list.
    Proven(Vec<Block>),
    /// The backend listed these parts, but nothing vouches that there are no others.
    Claimed(Vec<Block>),
}

impl Written {
    pub(crate) fn of(dataset: &Dataset) -> Result<Self> {
        dataset.locate(Self::ask(dataset))
    }

    fn ask(dataset: &Dataset) -> Result<Self> {
        let reader = dataset.reader();
        let grid = dataset.info().grid()?;
        let Some(mut cells) = reader.written_chunks()? else { return Ok(Self::Unknown) };
        cells.sort_unstable();
        cells.dedup();
        let is_outside =
            |cell: &&Vec<u64>| cell.len() != dataset.shape().len() || grid.clipped(cell).is_empty();
        if let Some(cell) = cells.iter().find(is_outside) {
            return Err(Error::corrupt(format!("it lists a chunk {cell:?} outside its shape")));
        }
        if cells.len() as u64 == grid.cells().bytes(1) {
            return Ok(Self::All);
        }
        let is_proven = is_whole_list(reader.as_ref(), &grid.cells(), &cells)?;
        let parts = cells.iter().map(|cell| grid.clipped(cell)).collect();
        Ok(if is_proven { Self::Proven(parts) } else { Self::Claimed(parts) })
    }

    /// The only parts that need reading; `None` if everything does.
    pub(crate) fn proven(&self) -> Option<&[Block]> {
        match self {
            Self::Proven(parts) => Some(parts),
            Self::Unknown | Self::All | Self::Claimed(_) => None,
        }
    }

    /// The parts that were listed, with or without proof; `None` if no gaps are known.
    pub(crate) fn listed(&self) -> Option<&[Block]> {
        match self {
            Self::Proven(parts) | Self::Claimed(parts) => Some(parts),
            Self::Unknown | Self::All => None,
        }
    }

    /// Whether the backend said that the chunk that starts here exists.
    pub(crate) fn promises(&self, start: &[u64]) -> bool {
        match self {
            Self::Unknown => false,
            Self::All => true,
            Self::Proven(parts) | Self::Claimed(parts) => {
                parts.binary_search_by(|part| part.start().cmp(start)).is_ok()
            }
        }
    }
}

/// Whether other means than the listing show that no cell of `all` but those `listed` was written.
///
/// A few gaps are each asked for. With more, every listed cell must exist and a separate count must
/// leave room for no other. It is an error if the list is shown to be wrong.
fn is_whole_list(reader: &dyn DatasetReader, all: &Block, listed: &[Vec<u64>]) -> Result<bool> {
    let is_unlisted = |cell: &Vec<u64>| listed.binary_search(cell).is_err();
    if all.bytes(1) - listed.len() as u64 <= MOST_PROBES {
        let gaps: Vec<_> = all.coordinates().filter(is_unlisted).collect();
        return probe(reader, &gaps, false);
    }
    let Some(count) = reader.count_written_chunks()? else { return Ok(false) };
    let gaps: Vec<_> = spread_over(all).filter(is_unlisted).collect();
    let can_probe = probe(reader, &gaps, false)? && probe(reader, listed, true)?;
    if count != listed.len() as u64 && all.bytes(1) > MOST_READ_IN_DOUBT {
        let cause = format!("it lists {} chunks, but has {count} by another count", listed.len());
        return Err(Error::corrupt(cause));
    }
    Ok(can_probe && count == listed.len() as u64)
}

/// Whether the cells could be asked for; an error if one of them isn't as the listing says.
fn probe(reader: &dyn DatasetReader, cells: &[Vec<u64>], are_listed: bool) -> Result<bool> {
    let found = reader.probe_chunks(cells)?.filter(|found| found.len() == cells.len());
    let Some(found) = found else { return Ok(false) };
    let Some((cell, _)) = cells.iter().zip(found).find(|(_, exists)| *exists != are_listed) else {
        return Ok(true);
    };
    let fault =
        if are_listed { "was listed, but has vanished" } else { "exists, but wasn't listed" };
    Err(Error::corrupt(format!("chunk {cell:?} {fault}")))
}

/// Cells along the diagonal of a box, from its first to its last.
fn spread_over(cells: &Block) -> impl Iterator<Item = Vec<u64>> {
    let steps = u128::from(MOST_PROBES);
    (0..=steps).map(move |step| {
        let along = |length: &u64| (u128::from(length - 1) * step / steps) as u64;
        cells.shape().iter().map(along).collect()
    })
}

/// The cells of `grid` that hold some of `parts`.
pub(crate) fn cells_holding(grid: &Grid, parts: &[Block]) -> BTreeSet<Vec<u64>> {
    parts.iter().flat_map(|part| grid.cells_touching(part).coordinates()).collect()
}

/// The blocks of `grid` that hold some of `parts`, or all blocks.
pub(crate) fn blocks_holding(
    grid: &Grid,
    parts: Option<&[Block]>,
) -> Box<dyn Iterator<Item = Block> + Send> {
    let Some(parts) = parts else { return Box::new(grid.blocks()) };
    let grid = grid.clone();
    Box::new(cells_holding(&grid, parts).into_iter().map(move |cell| grid.clipped(&cell)))
}

/// An error unless a backend has answered for each chunk that it was asked for.
pub(crate) fn check_answered(cells: &[Vec<u64>], stored: &[Option<Vec<u8>>]) -> Result<()> {
    if stored.len() != cells.len() {
        let cause = format!("{} chunks were asked for, and {} given", cells.len(), stored.len());
        return Err(Error::corrupt(cause));
    }
    Ok(())
}
