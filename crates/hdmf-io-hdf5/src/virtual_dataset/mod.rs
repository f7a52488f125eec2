//! Virtual datasets, read from their sources by our own code.
//!
//! libhdf5 gives the fill value for any source that it can't open, for whatever reason. Here only
//! what no mapping covers is the fill value.

mod pattern;
mod sources;

use std::collections::BTreeSet;
use std::path::PathBuf;

use hdmf_build::{
    Block, DataType, Dataset, DatasetInfo, Error, ErrorKind, RegionSelection, Result, Shape, Values,
};
use pattern::{Pattern, Run};
use sources::{SourceName, Sources};

use crate::file::Hdf5File;
use crate::raw_files::flat_index;
use crate::sys::{self, StoredMapping};

/// Virtual datasets that draw on virtual datasets.
const MOST_NESTED: usize = 16;
/// Past the last numbered source, this many more numbers are tried, in case one is merely missing.
const NUMBERS_TRIED_AHEAD: u64 = 8;
/// Scattered runs are gathered this many at a time, and read in boxes of up to this many elements.
const RUNS_AT_ONCE: usize = 1 << 16;
const BOX_ELEMENTS: u64 = 1 << 21;

/// A mapping whose selections have an end.
struct Mapping {
    name: SourceName,
    source: SourcePattern,
    target: Pattern,
}

enum SourcePattern {
    Known(Pattern),
    /// It depends on the shape of the source, which isn't opened until it is read.
    Pending(RegionSelection),
}

/// A run of the source, and the first element of the virtual dataset that shows it.
struct Piece {
    source: Run,
    target: Vec<u64>,
}

pub(crate) struct VirtualDataset {
    mappings: Vec<Mapping>,
    sources: Sources,
}

impl VirtualDataset {
    /// Also lengthens the shape in `info` to what the sources of unlimited mappings hold.
    pub(crate) fn new(
        file: &Hdf5File,
        stored: &[StoredMapping],
        info: &mut DatasetInfo,
    ) -> Result<Self> {
        if file.depth() >= MOST_NESTED {
            let what = "the chain of virtual datasets, which may be a loop,";
            return Err(Error::limit(what, MOST_NESTED));
        }
        let sources = Sources::new(file.clone().at_depth(file.depth() + 1));
        let mut dataset = Self { mappings: Vec::new(), sources };
        let mut shape = info.shape.axes().to_vec();
        for mapping in stored {
            let mut target = Pattern::new(&mapping.target, info.shape.axes())?;
            let Some((axis, _)) = target.endless_axis() else {
                let name = SourceName::numbered(&mapping.file, &mapping.dataset, 0);
                let source = SourcePattern::Pending(mapping.source.clone());
                dataset.mappings.push(Mapping { name, source, target });
                continue;
            };
            let added = dataset.bounded(mapping, target, axis)?;
            let ends = added.iter().map(|mapping| mapping.target.reach()[axis]);
            shape[axis] = ends.fold(shape[axis], u64::max);
            dataset.mappings.extend(added);
        }
        if shape != info.shape.axes() {
            info.shape = Shape::Axes(shape);
        }
        Ok(dataset)
    }

    /// What a mapping that has no end along `axis` comes to, with the sources as they are now.
    fn bounded(
        &self,
        stored: &StoredMapping,
        mut target: Pattern,
        axis: usize,
    ) -> Result<Vec<Mapping>> {
        let name = SourceName::numbered(&stored.file, &stored.dataset, 0);
        let first = self.sources.get(&name)?;
        let mut source = Pattern::new(&stored.source, first.shape())?;
        let Some((source_axis, steps)) = source.endless_axis() else {
            return self.numbered(stored, axis);
        };
        steps.len = steps.count_below(first.shape()[source_axis]);
        let len = steps.len;
        if let Some((_, steps)) = target.endless_axis() {
            steps.len = len;
        }
        Ok(vec![Mapping { name, source: SourcePattern::Known(source), target }])
    }

    /// One mapping for each numbered source, which fills the block of that number along `axis`.
    fn numbered(&self, stored: &StoredMapping, axis: usize) -> Result<Vec<Mapping>> {
        let name_of = |number| SourceName::numbered(&stored.file, &stored.dataset, number);
        let exists = |number| match self.sources.get(&name_of(number)) {
            Ok(_) => Ok(true),
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            Err(error) => Err(error),
        };
        let slab = match &stored.target {
            RegionSelection::Hyperslabs(slabs) if name_of(0) != name_of(1) => &slabs[0],
            _ => return Err(Error::corrupt("its mapping has no end, and only one source")),
        };
        let mut mappings = Vec::new();
        let mut number = 0;
        while exists(number)? {
            let mut part = slab.clone();
            part[axis].start =
                part[axis].start.saturating_add(number.saturating_mul(part[axis].stride));
            part[axis].count = 1;
            mappings.push(Mapping {
                name: name_of(number),
                source: SourcePattern::Pending(stored.source.clone()),
                target: Pattern::Regular(part.iter().map(pattern::Steps::new).collect()),
            });
            number += 1;
        }
        for later in number + 1..=number + NUMBERS_TRIED_AHEAD {
            if exists(later)? {
                let missing = Error::not_found("it is missing, though later sources are there");
                return Err(name_of(number).blame(&missing));
            }
        }
        Ok(mappings)
    }

    /// The other files that it draws on, and those that they draw on in turn.
    pub(crate) fn files(&self) -> Result<Vec<PathBuf>> {
        let mut files = BTreeSet::new();
        for Mapping { name, .. } in
            self.mappings.iter().filter(|mapping| mapping.target.count() > 0)
        {
            let source = self.sources.get(name)?;
            if !name.is_in_own_file() {
                files.insert(self.sources.path_of(name)?);
                files.insert(source.file().location().into());
            }
            files.extend(source.reader().outside_files().map_err(|error| name.blame(&error))?);
        }
        Ok(files.into_iter().collect())
    }

    pub(crate) fn read(&self, info: &DatasetInfo, block: &Block) -> Result<Values> {
        let values = Values::filled(&info.dtype, info.storage.fill.as_ref(), block.count()?)?;
        let mut output = Output { dtype: &info.dtype, block, values };
        for mapping in &self.mappings {
            if mapping.target.runs_within(block).next().is_some() {
                let source = self.sources.get(&mapping.name)?;
                output.add(mapping, &source).map_err(|error| mapping.name.blame(&error))?;
            }
        }
        Ok(output.values)
    }
}

/// A block of the virtual dataset, as it is put together.
struct Output<'a> {
    dtype: &'a DataType,
    block: &'a Block,
    values: Values,
}

impl Output<'_> {
    fn add(&mut self, mapping: &Mapping, source: &Dataset) -> Result<()> {
        if self.dtype.has_references() && !mapping.name.is_in_own_file() {
            return Err(Error::unsupported("its references lead to objects of that other file"));
        }
        let picked = match &mapping.source {
            SourcePattern::Known(pattern) => pattern,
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
            && long_axes(&from).map(|(_, len)| len).eq(long_axes(&to).map(|(_, len)| len))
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
        let Some(bounds) =
            pieces.iter().map(|piece| piece.source.block()).reduce(|a, b| around(&a, &b))
        else {
            return Ok(());
        };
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

/// The least box that holds both.
fn around(a: &Block, b: &Block) -> Block {
    Block::new(a.ranges().zip(b.ranges()).map(|(a, b)| a.start.min(b.start)..a.end.max(b.end)))
}
