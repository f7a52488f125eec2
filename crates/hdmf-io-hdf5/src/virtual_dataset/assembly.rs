//! Putting a block of a virtual dataset together from its sources.

use hdmf_build::{Block, DataType, Dataset, DatasetInfo, Error, Result, Values};

use super::mapping::{Mapping, SourcePattern};
use super::pattern::{Pattern, Run};
use crate::flat_index::flat_index;
use crate::sys;

/// Scattered runs are gathered this many at a time.
const RUNS_AT_ONCE: usize = 1 << 16;
/// They are read in boxes of up to this many elements.
const BOX_ELEMENTS: u64 = 1 << 21;

/// A run of the source, and the first element of the virtual dataset that shows it.
struct Piece {
    source: Run,
    target: Vec<u64>,
}

/// A block of the virtual dataset, as it is put together.
pub(super) struct Assembly<'a> {
    dtype: &'a DataType,
    block: &'a Block,
    values: Values,
}

impl<'a> Assembly<'a> {
    /// It starts as the fill value, which is what no mapping covers.
    pub(super) fn new(info: &'a DatasetInfo, block: &'a Block) -> Result<Self> {
        let values = Values::filled(&info.dtype, info.storage.fill.as_ref(), block.count()?)?;
        Ok(Self { dtype: &info.dtype, block, values })
    }

    pub(super) fn into_values(self) -> Values {
        self.values
    }

    pub(super) fn add(&mut self, mapping: &Mapping, source: &Dataset) -> Result<()> {
        if self.dtype.has_references() && !mapping.name.is_in_own_file() {
            return Err(Error::unsupported("its references lead to objects of that other file"));
        }
        let picked = match &mapping.source {
            SourcePattern::Resolved(pattern) => pattern,
            SourcePattern::Pending(selection) => &Pattern::new(selection, source.shape())?,
        };
        if picked.count() != mapping.target.count() {
            return Err(Error::corrupt(format!(
                "it has {} elements where {} are mapped",
                picked.count(),
                mapping.target.count()
            )));
        }
        if let Some((from, to)) = picked.as_box().zip(mapping.target.as_box())
            && have_like_shapes(&from, &to)
        {
            return self.add_box(source, &from, &to);
        }
        let mut pieces = Vec::new();
        for run in mapping.target.runs_within(self.block) {
            pair(&run, picked, &mut pieces);
            if pieces.len() >= RUNS_AT_ONCE {
                self.add_pieces(source, &std::mem::take(&mut pieces))?;
            }
        }
        self.add_pieces(source, &pieces)
    }

    /// The usual mapping: between boxes of one shape, but for axes of length one.
    fn add_box(&mut self, source: &Dataset, from: &Block, to: &Block) -> Result<()> {
        let needed = to.intersect(self.block);
        let mut start = from.start().to_vec();
        let mut shape = from.shape().to_vec();
        for ((from_axis, _), (to_axis, _)) in long_axes(from).zip(long_axes(to)) {
            start[from_axis] += needed.start()[to_axis] - to.start()[to_axis];
            shape[from_axis] = needed.shape()[to_axis];
        }
        let values = self.read(source, &Block::at(&start, &shape))?;
        self.values.copy_block(self.block, &values, &needed)
    }

    /// Reads the box around the pieces, or halves them until that is small enough.
    fn add_pieces(&mut self, source: &Dataset, pieces: &[Piece]) -> Result<()> {
        let blocks = pieces.iter().map(|piece| piece.source.block());
        let Some(bounds) = blocks.reduce(|a, b| around(&a, &b)) else { return Ok(()) };
        if pieces.len() > 1 && bounds.bytes(1) > BOX_ELEMENTS {
            let (first, second) = pieces.split_at(pieces.len() / 2);
            self.add_pieces(source, first)?;
            return self.add_pieces(source, second);
        }
        let values = self.read(source, &bounds)?;
        for Piece { source, target } in pieces {
            let inside: Vec<_> =
                source.start.iter().zip(bounds.start()).map(|(at, start)| at - start).collect();
            let first = flat_index(&inside, bounds.shape()) as usize;
            let run = values.slice(first..first + source.len as usize)?;
            let place = Run { start: target.clone(), ..source.clone() }.block();
            self.values.copy_block(self.block, &run, &place)?;
        }
        Ok(())
    }

    fn read(&self, source: &Dataset, block: &Block) -> Result<Values> {
        let values = source.read_block(block)?;
        let stored = source.dtype();
        if stored != self.dtype && stored.size().is_some() && self.dtype.size().is_some() {
            return sys::convert_values(&values, stored, self.dtype);
        }
        values.cast(self.dtype)
    }
}

/// Cuts a run of the virtual dataset where the runs of its source end.
fn pair(target: &Run, source: &Pattern, pieces: &mut Vec<Piece>) {
    let mut done = 0;
    while done < target.len {
        let mut run = source.run_at(target.ordinal + done);
        run.len = run.len.min(target.len - done);
        let mut start = target.start.clone();
        if let Some(last) = start.last_mut() {
            *last += done;
        }
        done += run.len;
        pieces.push(Piece { source: run, target: start });
    }
}

/// Each axis that is longer than one, with its length.
fn long_axes(block: &Block) -> impl Iterator<Item = (usize, u64)> {
    block.shape().iter().copied().enumerate().filter(|(_, length)| *length != 1)
}

/// Whether two boxes have one shape, but for axes of length one.
fn have_like_shapes(a: &Block, b: &Block) -> bool {
    let length = |(_, length)| length;
    long_axes(a).map(length).eq(long_axes(b).map(length))
}

/// The least box that holds both.
fn around(a: &Block, b: &Block) -> Block {
    Block::new(a.ranges().zip(b.ranges()).map(|(a, b)| a.start.min(b.start)..a.end.max(b.end)))
}
