//! The tree of an overlay: what was added, over what remains of the base.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::{Arc, Mutex};

use hdmf_build::backend::{DatasetReader, DatasetWriter, Entry, Fit, Opener, Sink, Source};
use hdmf_build::support::lock;
use hdmf_build::{
    Array, Attribute, Attributes, DatasetInfo, File, Link, Memory, Note, ObjectPath, Result,
    TypeOrigin,
};
use indexmap::IndexMap;

use super::patched::Patched;

pub(super) struct Overlay {
    base: File,
    /// The new objects, inside empty stand-ins for the groups of the base that hold them.
    added: Arc<Memory>,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// At and below these paths, only what was added counts.
    shadowed: HashSet<ObjectPath>,
    /// Changes to the attributes of the base; `None` for one that was removed.
    attributes: HashMap<ObjectPath, IndexMap<String, Option<Array>>>,
    patched: HashMap<ObjectPath, Arc<Patched>>,
}

impl Overlay {
    pub(super) fn new(base: &File) -> Self {
        Self { base: base.clone(), added: Arc::default(), state: Arc::default() }
    }

    fn is_shadowed(&self, path: &ObjectPath) -> bool {
        let state = lock(&self.state);
        !state.shadowed.is_empty()
            && std::iter::successors(Some(path.clone()), ObjectPath::parent)
                .any(|at| state.shadowed.contains(&at))
    }

    fn layer(&self, path: &ObjectPath) -> &dyn Source {
        if self.is_shadowed(path) { self.added.as_ref() } else { self.base.source().as_ref() }
    }

    /// Makes `path` a place for a new object.
    fn claim(&self, path: &ObjectPath) -> Result<&Memory> {
        let above: Vec<_> = std::iter::successors(path.parent(), ObjectPath::parent).collect();
        for group in above.iter().rev() {
            if self.added.entry(group)?.is_none() {
                self.added.create_group(group)?;
            }
        }
        lock(&self.state).shadowed.insert(path.clone());
        Ok(&self.added)
    }

    fn change_attribute(&self, path: &ObjectPath, name: &str, value: Option<&Array>) {
        let mut state = lock(&self.state);
        let changes = state.attributes.entry(path.clone()).or_default();
        changes.insert(name.to_owned(), value.cloned());
    }
}

#[deny(clippy::missing_trait_methods)]
impl Source for Overlay {
    fn location(&self) -> &str {
        self.base.location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        self.layer(path).entry(path)
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        let mut members: BTreeMap<_, _> = self.layer(group).children(group)?.into_iter().collect();
        let added = if self.added.entry(group)?.is_some() {
            self.added.children(group)?
        } else {
            Vec::new()
        };
        if !self.is_shadowed(group) {
            let shadowed = &lock(&self.state).shadowed;
            members.retain(|name, _| !shadowed.contains(&group.join(name)));
            for (name, entry) in added {
                // The others are only stand-ins for groups of the base.
                if shadowed.contains(&group.join(&name)) {
                    members.insert(name, entry);
                }
            }
        }
        Ok(members.into_iter().collect())
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        let mut names = self.layer(path).attribute_names(path)?;
        for (name, value) in lock(&self.state).attributes.get(path).into_iter().flatten() {
            names.retain(|known| known != name);
            if value.is_some() {
                names.push(name.clone());
            }
        }
        Ok(names)
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        let changed =
            lock(&self.state).attributes.get(path).and_then(|changed| changed.get(name).cloned());
        match changed {
            Some(value) => Ok(value.map(|value| Attribute::new(value, TypeOrigin::Stored))),
            None => self.layer(path).attribute(path, name),
        }
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        let mut all = self.layer(path).attributes(path)?;
        for (name, value) in lock(&self.state).attributes.get(path).into_iter().flatten() {
            if let Some(value) = value {
                all.insert(name.clone(), Attribute::new(value.clone(), TypeOrigin::Stored));
            } else {
                all.shift_remove(name);
            }
        }
        Ok(all)
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        let patched = lock(&self.state).patched.get(path).cloned();
        match patched {
            Some(patched) => Ok(patched.reader()),
            None => self.layer(path).reader(path),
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
        if lock(&self.state).patched.contains_key(path) {
            return Ok(());
        }
        self.layer(path).refresh(path)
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
        Ok(Some(Arc::new(Self { base, added: self.added.clone(), state: self.state.clone() })))
    }
}

#[deny(clippy::missing_trait_methods)]
impl Sink for Overlay {
    fn create_group(&self, path: &ObjectPath) -> Result<()> {
        self.claim(path)?.create_group(path)
    }

    fn fit(&self, info: &DatasetInfo) -> Fit {
        self.added.fit(info)
    }

    fn create_dataset(
        &self,
        path: &ObjectPath,
        info: &DatasetInfo,
    ) -> Result<Arc<dyn DatasetWriter>> {
        self.claim(path)?.create_dataset(path, info)
    }

    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>> {
        if self.is_shadowed(path) {
            return self.added.writer(path);
        }
        let base = self.base.source().reader(path)?;
        let mut state = lock(&self.state);
        let patched = state.patched.entry(path.clone()).or_insert_with(|| Patched::over(base));
        Ok(patched.clone())
    }

    fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()> {
        self.claim(path)?.create_link(path, link)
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
        if self.added.entry(path)?.is_some() {
            self.added.remove(path)?;
        }
        let mut state = lock(&self.state);
        state.attributes.retain(|changed, _| !changed.starts_with(path));
        state.patched.retain(|changed, _| !changed.starts_with(path));
        state.shadowed.insert(path.clone());
        Ok(())
    }

    // Nothing is ever written to the base, so the rest concern only what was added.

    fn flush(&self) -> Result<()> {
        self.added.flush()
    }

    fn start_recording(&self) -> Result<()> {
        self.added.start_recording()
    }

    fn reserve(&self, bytes: u64) -> Result<()> {
        self.added.reserve(bytes)
    }

    fn close(&self) -> Result<()> {
        self.added.close()
    }

    fn take_notes(&self) -> Vec<Note> {
        self.added.take_notes()
    }
}

impl Opener for Overlay {
    fn open(&self, _from: &str, target: &str) -> Result<File> {
        self.base.linked_file(target)
    }
}
