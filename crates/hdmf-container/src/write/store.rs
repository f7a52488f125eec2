//! Storing what was planned, and taking it back if that fails.

use std::sync::Arc;

use hdmf_build::backend::DatasetWriter;
use hdmf_build::support::on_chunks;
use hdmf_build::{
    Array, Block, DatasetInfo, ErrorKind, File, Link, ObjectPath, Pour, Result, Stream,
};
use hdmf_validate::rules::Pointer;

use super::copy::{BLOCK_BYTES, copy};
use super::faults::refuse_any;
use super::outline::stored_faults;
use super::plan::{Body, Fill, Planned};
use super::planner::Planner;
use super::positions::check_appended;
use crate::type_and_shape::TypeAndShape;
use crate::value_check::checks_at;

pub(super) struct Store<'a> {
    planner: &'a Planner,
    file: &'a File,
    /// What to remove or set back, in reverse, if a later step fails.
    created: Vec<ObjectPath>,
    overwritten: Vec<AttributeChange>,
    /// What points at other objects waits until those exist, as HDF5 stores addresses.
    waiting_links: Vec<(ObjectPath, Link)>,
    waiting_attributes: Vec<AttributeChange>,
    waiting_datasets: Vec<EmptyDataset>,
    pours: Vec<Pour<'static>>,
    /// The datasets whose values weren't in memory to be checked, and the groups around them.
    unseen: Vec<ObjectPath>,
    to_recheck: Vec<ObjectPath>,
    written: Vec<Written>,
}

/// A value for an attribute, or its removal.
pub(super) struct AttributeChange {
    pub(super) holder: ObjectPath,
    pub(super) name: String,
    pub(super) value: Option<Array>,
}

impl AttributeChange {
    fn apply(&self, file: &File) -> Result<()> {
        let Self { holder, name, value } = self;
        let outcome = match value {
            Some(value) => file.sink()?.set_attribute(holder, name, value),
            None => file.sink()?.remove_attribute(holder, name),
        };
        outcome.map_err(|error| error.at(format!("{holder}@{name}")))
    }
}

/// A dataset that was created, with the values that it is to get.
struct EmptyDataset {
    path: ObjectPath,
    info: DatasetInfo,
    writer: Arc<dyn DatasetWriter>,
    fill: Fill,
}

impl EmptyDataset {
    fn fill(self, file: &File) -> Result<()> {
        let outcome = match &self.fill {
            Fill::Array(array) if !array.values().is_empty() => {
                let whole = Block::whole(array.shape().axes());
                on_chunks(&self.info, || self.writer.write(&whole, array.values()))
            }
            Fill::Copy(from) => copy(from, &file.listed_dataset(&self.path)?),
            _ => Ok(()),
        };
        outcome.map_err(|error| error.at(&self.path))
    }
}

/// What the typed file is told of an object once the whole change has succeeded.
struct Written {
    path: ObjectPath,
    id: Option<String>,
    object: TypeAndShape,
}

impl<'a> Store<'a> {
    /// Has `write` store a plan, then checks and records the change. If any of that fails, what
    /// was written is taken back.
    pub(super) fn transact(
        planner: &'a Planner,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let mut store = Self::new(planner);
        let mut outcome = write(&mut store);
        if outcome.is_ok() {
            outcome = store.finish();
        }
        if outcome.is_err() {
            store.undo();
        }
        outcome
    }

    fn new(planner: &'a Planner) -> Self {
        Self {
            planner,
            file: planner.file.file(),
            created: Vec::new(),
            overwritten: Vec::new(),
            waiting_links: Vec::new(),
            waiting_attributes: Vec::new(),
            waiting_datasets: Vec::new(),
            pours: Vec::new(),
            unseen: Vec::new(),
            to_recheck: Vec::new(),
            written: Vec::new(),
        }
    }

    /// Removes what the plan replaces. The datasets that are `refilled` keep their checks.
    pub(super) fn make_way(&self, refilled: &[ObjectPath]) -> Result<()> {
        let typed_file = &self.planner.file;
        for path in &self.planner.vacated {
            let holder = path.parent().unwrap_or_else(ObjectPath::root);
            self.file.group(&holder)?.remove(path.name())?;
            typed_file.forget_groups(path);
            if !refilled.contains(path) {
                typed_file.forget_checks(path);
            }
            typed_file.note_modified(&holder);
        }
        Ok(())
    }

    pub(super) fn add(&mut self, added: Vec<Planned>) -> Result<()> {
        for planned in added {
            self.note_for_undo(&planned);
            self.object(planned)?;
        }
        let sink = self.file.sink()?;
        for (path, link) in self.waiting_links.drain(..) {
            sink.create_link(&path, &link).map_err(|error| error.at(&path))?;
        }
        Pour::finish_together(std::mem::take(&mut self.pours))?;
        while let Some(dataset) = self.waiting_datasets.pop() {
            dataset.fill(self.file)?;
        }
        for attribute in self.waiting_attributes.drain(..) {
            attribute.apply(self.file)?;
        }
        Ok(())
    }

    fn note_for_undo(&mut self, planned: &Planned) {
        if !planned.path.is_root() {
            self.created.push(planned.path.clone());
            return;
        }
        // The root itself can't be removed, only emptied.
        self.created.extend(planned.children.iter().map(|child| child.path.clone()));
        for (name, _) in &planned.attributes {
            let holder = ObjectPath::root();
            self.overwritten.push(AttributeChange { holder, name: name.clone(), value: None });
        }
    }

    fn object(&mut self, planned: Planned) -> Result<()> {
        let id = planned.attribute("object_id").and_then(Array::as_text).map(String::from);
        let Planned { path, object, body, attributes, children } = planned;
        let created = match body {
            Body::Group if path.is_root() => Ok(()),
            Body::Group => self.file.sink()?.create_group(&path),
            Body::Dataset(info, fill) => self.dataset(&path, *info, fill),
            Body::Link(link) => {
                self.waiting_links.push((path, link));
                return Ok(());
            }
        };
        created.map_err(|error| error.at(&path))?;

        for (name, value) in attributes {
            let must_wait = value.dtype().has_references();
            let attribute = AttributeChange { holder: path.clone(), name, value: Some(value) };
            if must_wait {
                self.waiting_attributes.push(attribute);
            } else {
                attribute.apply(self.file)?;
            }
        }

        let unseen_before = self.unseen.len();
        for child in children {
            self.object(child)?;
        }
        if self.unseen.len() > unseen_before {
            self.to_recheck.push(path.clone());
        }
        self.written.push(Written { path, id, object });
        Ok(())
    }

    fn dataset(&mut self, path: &ObjectPath, info: DatasetInfo, fill: Fill) -> Result<()> {
        if fill.is_unseen() {
            self.unseen.push(path.clone());
        }
        if let Fill::Stream(stream) = fill {
            return self.stream(path, info, *stream);
        }
        let writer = self.file.sink()?.create_dataset(path, &info)?;
        let dataset = EmptyDataset { path: path.clone(), info, writer, fill };
        if dataset.info.dtype.has_references() {
            self.waiting_datasets.push(dataset);
            return Ok(());
        }
        dataset.fill(self.file)
    }

    fn stream(
        &mut self,
        path: &ObjectPath,
        info: DatasetInfo,
        stream: Stream<'static>,
    ) -> Result<()> {
        let holder = self.file.group(path.parent().unwrap_or_else(ObjectPath::root))?;
        self.pours.push(holder.start_stream(
            path.name(),
            stream.dtype(info.dtype),
            info.storage,
        )?);
        Ok(())
    }

    /// Changes an attribute of an object that was stored before.
    pub(super) fn change_attribute(&mut self, change: AttributeChange) -> Result<()> {
        let holder = self.file.get(&change.holder)?;
        let before = match holder.attribute(&change.name) {
            Ok(stored) => stored.map(|stored| stored.value),
            // A value that is damaged may be set anew, though it then can't be put back.
            Err(error) if matches!(error.kind(), ErrorKind::Corrupt | ErrorKind::Unsupported) => {
                None
            }
            Err(error) => return Err(error),
        };
        match change.value {
            Some(value) => holder.set_attribute(&change.name, value)?,
            None => holder.remove_attribute(&change.name)?,
        }
        self.overwritten.push(AttributeChange { value: before, ..change });
        Ok(())
    }

    /// Has these stored groups checked again at the end, if a stream went into any.
    pub(super) fn recheck(&mut self, groups: Vec<ObjectPath>) {
        if !self.unseen.is_empty() {
            self.to_recheck.extend(groups);
        }
    }

    /// Checks what only the stored values could tell, and records the change.
    fn finish(&mut self) -> Result<()> {
        let Planner { file, catalog, new_namespaces, .. } = self.planner;
        if !new_namespaces.is_empty() {
            file.adopt(catalog.clone(), new_namespaces)?;
        }
        for path in &self.unseen {
            self.check_unseen(path)?;
        }
        for path in &self.to_recheck {
            let look_up = |part: &ObjectPath| file.open(part)?.type_and_shape();
            refuse_any(stored_faults(&file.open(path)?, path, &look_up)?)?;
        }
        self.record();
        Ok(())
    }

    fn check_unseen(&self, path: &ObjectPath) -> Result<()> {
        let stored = self.planner.file.open(path)?;
        let dataset = stored.dataset()?;
        let mut rules = stored.field_rules("")?;
        stored.locate(rules.check_shape(dataset.shape()))?;
        for check in checks_at(&self.planner.checks, path, None) {
            for part in dataset.blocks(BLOCK_BYTES)? {
                let (_, array) = part?;
                check.check(array.values()).map_err(|error| error.at(path))?;
            }
        }
        if Pointer::of(stored.data_type()?).is_some() {
            check_appended(&stored, dataset.select(..)?.values())?;
        } else if rules.looks_at(dataset.dtype()) {
            for part in dataset.blocks(BLOCK_BYTES)? {
                let (_, array) = part?;
                stored.locate(rules.check(array.values()))?;
            }
        }
        Ok(())
    }

    /// Tells the typed file what has changed.
    fn record(&mut self) {
        let file = &self.planner.file;
        for Written { path, id, object } in self.written.drain(..) {
            if let Some(id) = id {
                file.remember_id(id, &path);
            }
            file.remember_if_group(&path, &object);
            file.note_modified(&path);
        }
        for path in &self.created {
            file.note_modified(path);
        }
        for attribute in &self.overwritten {
            file.note_modified(&attribute.holder);
        }
        for check in &self.planner.checks {
            file.remember_check(check);
        }
    }

    /// Takes back what was written. The error that led here is the one to report, so others are dropped.
    fn undo(&mut self) {
        self.waiting_datasets.clear();
        self.pours.clear();
        let Ok(sink) = self.file.sink() else { return };
        for attribute in self.overwritten.iter().rev() {
            drop(attribute.apply(self.file));
        }
        for path in &self.created {
            if matches!(self.file.source().entry(path), Ok(Some(_))) {
                drop(sink.remove(path));
            }
            self.planner.file.forget_groups(path);
        }
    }
}
