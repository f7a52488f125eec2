//! Virtual datasets, read from their sources by our own code.
//!
//! libhdf5 gives the fill value for any source that it can't open, for whatever reason. Here only
//! what no mapping covers is the fill value.

mod assembly;
mod mapping;
mod pattern;
mod sources;

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::Arc;

use assembly::Assembly;
use hdmf_build::{Block, DatasetInfo, Error, ErrorKind, RegionSelection, Result, Shape, Values};
use mapping::{Mapping, SourcePattern};
use pattern::{Pattern, Steps};
pub(crate) use sources::{OWN_FILE, SourceFiles};
use sources::{SourceName, Sources};

use crate::open_file::OpenFile;
use crate::sys::StoredMapping;

/// Virtual datasets that draw on virtual datasets.
const MOST_NESTED: usize = 16;
/// Past the last numbered source, this many more numbers are tried, in case one is merely missing.
const NUMBERS_TRIED_AHEAD: u64 = 8;

pub(crate) struct VirtualDataset {
    mappings: Vec<Mapping>,
    sources: Sources,
}

impl VirtualDataset {
    /// Also lengthens the shape in `info` to what the sources of unlimited mappings hold.
    pub(crate) fn new(
        file: &Arc<OpenFile>,
        source_files: &dyn SourceFiles,
        stored: &[StoredMapping],
        info: &mut DatasetInfo,
    ) -> Result<Self> {
        if source_files.depth() >= MOST_NESTED {
            let what = "the chain of virtual datasets, which may be a loop,";
            return Err(Error::limit(what, MOST_NESTED));
        }
        let sources = Sources::new(file.clone(), source_files.one_deeper());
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
        Ok(vec![Mapping { name, source: SourcePattern::Resolved(source), target }])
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
            let shift = number.saturating_mul(part[axis].stride);
            part[axis].start = part[axis].start.saturating_add(shift);
            part[axis].count = 1;
            mappings.push(Mapping {
                name: name_of(number),
                source: SourcePattern::Pending(stored.source.clone()),
                target: Pattern::Regular(part.iter().map(Steps::new).collect()),
            });
            number += 1;
        }
        for later in number + 1..=number + NUMBERS_TRIED_AHEAD {
            if exists(later)? {
                let missing = Error::not_found("it is missing, though later sources are there");
                return Err(name_of(number).blame(missing));
            }
        }
        Ok(mappings)
    }

    /// The other files that it draws on, and those that they draw on in turn.
    pub(crate) fn files(&self) -> Result<Vec<PathBuf>> {
        let mut files = BTreeSet::new();
        for Mapping { name, target, .. } in &self.mappings {
            if target.count() == 0 {
                continue;
            }
            let source = self.sources.get(name)?;
            if !name.is_in_own_file() {
                files.insert(self.sources.path_of(name)?);
                files.insert(source.file().location().into());
            }
            files.extend(source.reader().outside_files().map_err(|error| name.blame(error))?);
        }
        Ok(files.into_iter().collect())
    }

    pub(crate) fn read(&self, info: &DatasetInfo, block: &Block) -> Result<Values> {
        let mut assembly = Assembly::new(info, block)?;
        for mapping in &self.mappings {
            if mapping.target.runs_within(block).next().is_some() {
                let source = self.sources.get(&mapping.name)?;
                assembly.add(mapping, &source).map_err(|error| mapping.name.blame(error))?;
            }
        }
        Ok(assembly.into_values())
    }
}
