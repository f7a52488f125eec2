//! The backend of an overlay: what was changed, over what remains of the base.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use hdmf_build::backend::{
    DatasetReader, DatasetWriter, Entry, Fit, Opener, Sink, Source, Transactions,
};
use hdmf_build::support::{TransactionMisuse, lock};
use hdmf_build::{
    Array, Attribute, Attributes, DatasetInfo, Error, File, Link, Note, ObjectPath, Result,
    TypeOrigin,
};

use super::changes::{Changes, Place};
use super::patched::Patched;
use super::spill::Spill;

pub(super) struct Overlay {
    base: File,
    changes: Arc<Mutex<Changes>>,
    spill: Arc<Spill>,
    before_transaction: Mutex<Option<Changes>>,
}

fn missing() -> Error {
    Error::not_found("no such object")
}

impl Overlay {
    pub(super) fn new(base: &File) -> Self {
        Self {
            base: base.clone(),
            changes: Arc::default(),
            spill: Arc::default(),
            before_transaction: Mutex::default(),
        }
    }

    /// The path that an object has in the base; `None` if it is new.
    fn origin(&self, path: &ObjectPath) -> Result<Option<ObjectPath>> {
        match lock(&self.changes).place_of(path) {
            Place::InBase(origin) => Ok(Some(origin)),
            Place::New(_) => Ok(None),
            Place::Vacant => Err(missing()),
        }
    }

    fn entry_at(&self, place: Place) -> Result<Option<Entry>> {
        match place {
            Place::InBase(origin) => self.base.source().entry(&origin),
            Place::New(entry) => Ok(Some(entry)),
            Place::Vacant => Ok(None),
        }
    }

    fn base_reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        let origin = self.origin(path)?.ok_or_else(|| Error::invalid("not a dataset"))?;
        self.base.source().reader(&origin)
    }

    fn patched(&self, path: &ObjectPath) -> Option<Arc<Patched>> {
        lock(&self.changes).patched.get(path).cloned()
    }

    fn change_attribute(&self, path: &ObjectPath, name: &str, value: Option<&Array>) {
        let mut changes = lock(&self.changes);
        changes.attributes.entry(path.clone()).or_default().insert(name.to_owned(), value.cloned());
    }
}

#[deny(clippy::missing_trait_methods)]
impl Source for Overlay {
    fn location(&self) -> &str {
        self.base.location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        let place = lock(&self.changes).place_of(path);
        self.entry_at(place)
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        let stored = match self.origin(group)? {
            Some(origin) => self.base.source().children(&origin)?,
            None => Vec::new(),
        };
        let Some(changed) = lock(&self.changes).members.get(group).cloned() else {
            return Ok(stored);
        };
        let mut members = BTreeMap::from_iter(stored);
        for (name, place) in changed {
            members.remove(&name);
            if let Some(entry) = self.entry_at(place)? {
                members.insert(name, entry);
            }
        }
        Ok(members.into_iter().collect())
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        let mut names = match self.origin(path)? {
            Some(origin) => self.base.source().attribute_names(&origin)?,
            None => Vec::new(),
        };
        for (name, value) in lock(&self.changes).attributes.get(path).into_iter().flatten() {
            names.retain(|known| known != name);
            if value.is_some() {
                names.push(name.clone());
            }
        }
        Ok(names)
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        let changed =
            lock(&self.changes).attributes.get(path).and_then(|changed| changed.get(name).cloned());
        if let Some(value) = changed {
            return Ok(value.map(|value| Attribute::new(value, TypeOrigin::Stored)));
        }
        match self.origin(path)? {
            Some(origin) => self.base.source().attribute(&origin, name),
            None => Ok(None),
        }
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        let mut all = match self.origin(path)? {
            Some(origin) => self.base.source().attributes(&origin)?,
            None => Attributes::new(),
        };
        for (name, value) in lock(&self.changes).attributes.get(path).into_iter().flatten() {
            if let Some(value) = value {
                all.insert(name.clone(), Attribute::new(value.clone(), TypeOrigin::Stored));
            } else {
                all.shift_remove(name);
            }
        }
        Ok(all)
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        match self.patched(path) {
            Some(patched) => Ok(patched.reader()),
            None => self.base_reader(path),
        }
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.base.source().confirm_unchanged()
    }

    /// The base's stamp wouldn't tell two sets of edits apart.
    fn stamp(&self) -> Result<Option<String>> {
        Ok(None)
    }

    /// A dataset that was written to keeps the shape that it has here.
    fn refresh(&self, path: &ObjectPath) -> Result<()> {
        match self.origin(path)? {
            Some(origin) if self.patched(path).is_none() => self.base.source().refresh(&origin),
            _ => Ok(()),
        }
    }

    fn prepare_to_read_all(&self) -> Result<()> {
        self.base.source().prepare_to_read_all()
    }

    fn remarks(&self) -> Vec<Note> {
        self.base.source().remarks()
    }

    fn second_reader(&self) -> Result<Option<Arc<dyn Source>>> {
        let Some(second) = self.base.source().second_reader()? else { return Ok(None) };
        let base = self.base.map_source(|_| second);
        Ok(Some(Arc::new(Self { changes: self.changes.clone(), ..Self::new(&base) })))
    }
}

#[deny(clippy::missing_trait_methods)]
impl Sink for Overlay {
    fn create_group(&self, path: &ObjectPath) -> Result<()> {
        lock(&self.changes).put(path, Place::New(Entry::Group));
        Ok(())
    }

    fn fit(&self, info: &DatasetInfo) -> Fit {
        Fit::new(info.storage.clone())
    }

    fn create_dataset(
        &self,
        path: &ObjectPath,
        info: &DatasetInfo,
    ) -> Result<Arc<dyn DatasetWriter>> {
        let mut info = info.clone();
        info.origin = TypeOrigin::Stored;
        info.longest_text = 0;
        let dataset = Patched::new(info, None, &self.spill);
        let mut changes = lock(&self.changes);
        changes.put(path, Place::New(Entry::Dataset));
        changes.patched.insert(path.clone(), dataset.clone());
        Ok(dataset)
    }

    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>> {
        if let Some(patched) = self.patched(path) {
            return Ok(patched);
        }
        let base = self.base_reader(path)?;
        let patched = Patched::new(base.info().clone(), Some(base), &self.spill);
        Ok(lock(&self.changes).patched.entry(path.clone()).or_insert(patched).clone())
    }

    fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()> {
        lock(&self.changes).put(path, Place::New(Entry::Link(link.clone())));
        Ok(())
    }

    fn set_attribute(&self, path: &ObjectPath, name: &str, value: &Array) -> Result<()> {
        self.change_attribute(path, name, Some(value));
        Ok(())
    }

    fn remove_attribute(&self, path: &ObjectPath, name: &str) -> Result<()> {
        self.change_attribute(path, name, None);
        Ok(())
    }

    fn remove(&self, path: &ObjectPath) -> Result<()> {
        lock(&self.changes).remove(path);
        Ok(())
    }

    fn rename(&self, from: &ObjectPath, to: &ObjectPath) -> Result<()> {
        lock(&self.changes).rename(from, to);
        Ok(())
    }

    fn transactions(&self) -> Option<&dyn Transactions> {
        Some(self)
    }

    fn close(&self) -> Result<()> {
        if lock(&self.before_transaction).is_none() {
            return Ok(());
        }
        self.roll_back()?;
        Err(TransactionMisuse::Closed.into())
    }

    // Nothing is ever written to the base, so the rest have nothing to do.

    fn flush(&self) -> Result<()> {
        Ok(())
    }

    fn start_recording(&self) -> Result<()> {
        Ok(())
    }

    fn reserve(&self, _bytes: u64) -> Result<()> {
        Ok(())
    }

    fn take_notes(&self) -> Vec<Note> {
        Vec::new()
    }
}

impl Transactions for Overlay {
    fn begin(&self) -> Result<()> {
        let mut before = lock(&self.before_transaction);
        if before.is_some() {
            return Err(TransactionMisuse::Nested.into());
        }
        *before = Some(lock(&self.changes).snapshot());
        Ok(())
    }

    fn commit(&self) -> Result<()> {
        lock(&self.before_transaction).take().ok_or(TransactionMisuse::Closed)?;
        Ok(())
    }

    fn roll_back(&self) -> Result<()> {
        if let Some(before) = lock(&self.before_transaction).take() {
            *lock(&self.changes) = before;
        }
        Ok(())
    }
}

impl Opener for Overlay {
    fn open(&self, _from: &str, target: &str) -> Result<File> {
        self.base.linked_file(target)
    }
}
