//! Storing what was planned, and taking it back if that fails.

use std::sync::Arc;

use hdmf_build::backend::DatasetWriter;
use hdmf_build::support::on_chunks;
use hdmf_build::{
    Array, Block, Dataset, DatasetInfo, ErrorKind, File, Link, ObjectPath, Pour, Result, Stream,
};

use super::outline::Outline;
use super::planner::Planner;
use super::standard::{check_appended, pointer_attribute};
use super::{Body, Fill, Known, Planned};
use crate::Container;

/// Bytes to copy or check in one go.
pub(super) const BLOCK_BYTES: u64 = 16 << 20;

pub(super) struct Store<'a> {
    planner: &'a Planner,
    file: &'a File,
    /// What to remove or set back, in reverse, if a later step fails.
    created: Vec<ObjectPath>,
    overwritten: Vec<(ObjectPath, String, Option<Array>)>,
    /// What points at other objects waits until those exist, as HDF5 stores addresses.
    links: Vec<(ObjectPath, Link)>,
    referring: Vec<(ObjectPath, String, Array)>,
    filling: Vec<(ObjectPath, DatasetInfo, Arc<dyn DatasetWriter>, Fill)>,
    pours: Vec<Pour<'static>>,
    /// The datasets whose values weren't in memory to be checked, and the groups around them.
    unseen: Vec<ObjectPath>,
    to_recheck: Vec<ObjectPath>,
    written: Vec<(ObjectPath, Option<String>, Known)>,
}

impl<'a> Store<'a> {
    pub(super) fn new(planner: &'a Planner) -> Self {
        Self {
            planner,
            file: planner.file.file(),
            created: Vec::new(),
            overwritten: Vec::new(),
            links: Vec::new(),
            referring: Vec::new(),
            filling: Vec::new(),
            pours: Vec::new(),
            unseen: Vec::new(),
            to_recheck: Vec::new(),
            written: Vec::new(),
        }
    }

    /// Removes what the plan replaces.
    pub(super) fn make_way(&self, refilled: &[ObjectPath]) -> Result<()> {
        for path in &self.planner.vacated {
            let holder = path.parent().unwrap_or_else(ObjectPath::root);
            self.file.group(&holder)?.remove(path.name())?;
            self.planner.file.note_removed(path, refilled.contains(path));
            self.planner.file.note_modified(&holder);
        }
        Ok(())
    }

    pub(super) fn add(&mut self, added: Vec<Planned>) -> Result<()> {
        for planned in added {
            if planned.path.is_root() {
                self.created.extend(planned.children.iter().map(|child| child.path.clone()));
                let names = planned
                    .attributes
                    .iter()
                    .map(|(name, _)| (ObjectPath::root(), name.clone(), None));
                self.overwritten.extend(names);
            } else {
                self.created.push(planned.path.clone());
            }
            self.object(planned)?;
        }
        let sink = self.file.sink()?;
        for (path, link) in self.links.drain(..) {
            sink.create_link(&path, &link).map_err(|error| error.at(&path))?;
        }
        self.fill_waiting()?;
        for (path, name, value) in self.referring.drain(..) {
            sink.set_attribute(&path, &name, &value)
                .map_err(|error| error.at(format!("{path}@{name}")))?;
        }
        Ok(())
    }

    fn object(&mut self, planned: Planned) -> Result<()> {
        let (Planned { path, known, body, attributes, children }, sink) =
            (planned, self.file.sink()?);
        match body {
            Body::Group if path.is_root() => Ok(()),
            Body::Group => sink.create_group(&path),
            Body::Dataset(info, fill) => self.dataset(&path, &info, fill),
            Body::Link(link) => {
                self.links.push((path, link));
                return Ok(());
            }
        }
        .map_err(|error| error.at(&path))?;
        let mut id = None;
        for (name, value) in attributes {
            if name == "object_id" {
                id = value.as_text().map(String::from);
            }
            if value.dtype().has_references() {
                self.referring.push((path.clone(), name, value));
            } else {
                sink.set_attribute(&path, &name, &value)
                    .map_err(|error| error.at(format!("{path}@{name}")))?;
            }
        }
        let unseen = self.unseen.len();
        children.into_iter().try_for_each(|child| self.object(child))?;
        self.to_recheck.extend((self.unseen.len() > unseen).then(|| path.clone()));
        self.written.push((path, id, known));
        Ok(())
    }

    fn dataset(&mut self, path: &ObjectPath, info: &DatasetInfo, fill: Fill) -> Result<()> {
        if matches!(fill, Fill::Stream(_) | Fill::Copy(_)) {
            self.unseen.push(path.clone());
        }
        let fill = match fill {
            Fill::Stream(stream) => return self.stream(path, info, *stream),
            fill => fill,
        };
        let writer = self.file.sink()?.create_dataset(path, info)?;
        self.filling.push((path.clone(), info.clone(), writer, fill));
        if info.dtype.has_references() { Ok(()) } else { self.fill_last() }
    }

    fn stream(
        &mut self,
        path: &ObjectPath,
        info: &DatasetInfo,
        stream: Stream<'static>,
    ) -> Result<()> {
        let holder = self.file.group(path.parent().unwrap_or_else(ObjectPath::root))?;
        let stream = stream.dtype(info.dtype.clone());
        self.pours.push(holder.start_stream(path.name(), stream, info.storage.clone())?);
        Ok(())
    }

    fn fill_waiting(&mut self) -> Result<()> {
        Pour::finish_together(std::mem::take(&mut self.pours))?;
        (0..self.filling.len()).try_for_each(|_| self.fill_last())
    }

    fn fill_last(&mut self) -> Result<()> {
        let Some((path, info, writer, fill)) = self.filling.pop() else { return Ok(()) };
        match fill {
            Fill::Array(array) if !array.values().is_empty() => on_chunks(&info, || {
                writer.write(&Block::whole(array.shape().axes()), array.values())
            }),
            Fill::Copy(from) => copy(&from, &self.file.listed_dataset(&path)?),
            _ => Ok(()),
        }
        .map_err(|error| error.at(path))
    }

    pub(super) fn set_attribute(
        &mut self,
        path: &ObjectPath,
        name: &str,
        value: Option<&Array>,
    ) -> Result<()> {
        let holder = self.file.get(path)?;
        let before = match holder.attribute(name) {
            Ok(stored) => stored.map(|stored| stored.value),
            // A value that is damaged may be set anew, though it then can't be put back.
            Err(error) if matches!(error.kind(), ErrorKind::Corrupt | ErrorKind::Unsupported) => {
                None
            }
            Err(error) => return Err(error),
        };
        match value {
            Some(value) => holder.set_attribute(name, value.clone())?,
            None => holder.remove_attribute(name)?,
        }
        self.overwritten.push((path.clone(), name.to_owned(), before));
        Ok(())
    }

    /// Has these stored groups checked again at the end, if a stream went into any.
    pub(super) fn recheck(&mut self, groups: Vec<ObjectPath>) {
        if !self.unseen.is_empty() {
            self.to_recheck.extend(groups);
        }
    }

    /// Holds the values of `dataset` to the checks that the plan has for `path`.
    fn check_values(&self, dataset: &Dataset, path: &ObjectPath) -> Result<()> {
        for (.., check) in
            self.planner.checks.iter().filter(|(at, name, _)| at == path && name.is_none())
        {
            for part in dataset.blocks(BLOCK_BYTES)? {
                check.check(part?.1.values()).map_err(|error| error.at(path))?;
            }
        }
        Ok(())
    }

    /// Checks what only the stored values could tell, and records the change.
    pub(super) fn finish(&mut self) -> Result<()> {
        let Planner { file, catalog, new_namespaces, checks, .. } = self.planner;
        if !new_namespaces.is_empty() {
            file.adopt(catalog.clone(), new_namespaces)?;
        }
        for path in &self.unseen {
            let stored: Container = file.get(path)?;
            let (dataset, mut rules) = (stored.dataset()?, stored.field_rules("")?);
            stored.locate(rules.check_shape(dataset.shape()))?;
            self.check_values(&dataset, path)?;
            if pointer_attribute(stored.data_type()?).is_some() {
                check_appended(&stored, dataset.select(..)?.values())?;
            } else if rules.looks_at(dataset.dtype()) {
                dataset
                    .blocks(BLOCK_BYTES)?
                    .try_for_each(|part| stored.locate(rules.check(part?.1.values())))?;
            }
        }
        for path in &self.to_recheck {
            let group: Container = file.get(path)?;
            let attribute = |name: &str| Ok(group.attribute(name)?.map(|stored| stored.value));
            let look_up = |path: &ObjectPath| Known::of(&file.get(path)?);
            Outline {
                path,
                data_type: group.data_type()?,
                attribute: &attribute,
                look_up: &look_up,
            }
            .check()?;
        }
        for (path, id, known) in self.written.drain(..) {
            file.note_written(&path, id, &known);
            file.note_modified(&path);
        }
        let changed = self.created.iter().chain(self.overwritten.iter().map(|(path, ..)| path));
        changed.for_each(|path| file.note_modified(path));
        for (path, attribute, check) in checks {
            file.remember_check(path.clone(), attribute.clone(), check.clone());
        }
        Ok(())
    }

    /// Takes back what was written. The error that led here is the one to report, so others are dropped.
    pub(super) fn undo(&mut self) {
        self.filling.clear();
        self.pours.clear();
        let Ok(sink) = self.file.sink() else { return };
        for (path, name, before) in self.overwritten.drain(..).rev() {
            drop(match before {
                Some(value) => sink.set_attribute(&path, &name, &value),
                None => sink.remove_attribute(&path, &name),
            });
        }
        for path in self.created.drain(..) {
            if self.file.source().entry(&path).is_ok_and(|entry| entry.is_some()) {
                drop(sink.remove(&path));
            }
            self.planner.file.note_removed(&path, true);
        }
    }
}

/// Chunks that were never written stay so.
pub(super) fn copy(from: &Dataset, to: &Dataset) -> Result<()> {
    let grid = from.info().grid()?;
    let is_sparse = |written: &Vec<_>| (written.len() as u64) < grid.cells().bytes(1);
    let is_alike = from.info().storage.fill == to.info().storage.fill;
    let blocks: Box<dyn Iterator<Item = Block>> =
        match from.reader().written_chunks()?.filter(|w| is_alike && is_sparse(w)) {
            Some(written) => Box::new(written.into_iter().map(|cell| grid.clipped(&cell))),
            None if to.info().storage.chunks.is_some() => {
                Box::new(to.info().blocks(BLOCK_BYTES)?.blocks())
            }
            None => Box::new(from.info().blocks(BLOCK_BYTES)?.blocks()),
        };
    blocks
        .filter(|block| !block.is_empty())
        .try_for_each(|block| to.write(block.start(), from.select(&block)?))
}
