//! The nodes of a store: loaded on demand, changed in memory, and written out together.

mod consolidated;
mod flush;
mod node;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use consolidated::Consolidated;
use hdmf_build::{Error, ErrorKind, Note, ObjectPath, Result};
pub(crate) use node::Node;

use crate::pointers::Origin;
use crate::record::Record;
use crate::store::{self, Store, WritableStore};
use crate::{Version, names};

pub(crate) struct Tree {
    store: Arc<dyn Store>,
    writable: Option<Arc<dyn WritableStore>>,
    version: Version,
    origin: Origin,
    consolidated: Option<Consolidated>,
    /// The store started empty, so what isn't in memory doesn't exist.
    is_new: bool,
    state: Mutex<State>,
    /// Held while metadata is written out.
    flushing: Mutex<()>,
    /// Each guards the chunk files whose keys hash to it.
    file_locks: [Mutex<()>; 32],
    hasher: RandomState,
}

#[derive(Default)]
struct State {
    nodes: HashMap<ObjectPath, Arc<Node>>,
    /// The names of the members that were created in each group.
    created: HashMap<ObjectPath, BTreeSet<String>>,
    /// Read when the first node is.
    record: Option<Record>,
    /// Nodes that differ from their files, each with whether its entry in the record does too.
    changed: HashMap<ObjectPath, bool>,
    /// Groups whose links are yet to be listed for Python.
    unlisted_links: HashSet<ObjectPath>,
    notes: Vec<Note>,
    /// A new store has no root until its first flush, and never gets one by being dropped.
    is_unpublished: bool,
    is_closed: bool,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Tree {
    fn new(
        store: Arc<dyn Store>,
        writable: Option<Arc<dyn WritableStore>>,
        version: Version,
    ) -> Self {
        let (origin, hasher) =
            (Origin::new(store.location(), store.is_remote()), RandomState::new());
        let (state, flushing, file_locks) = Default::default();
        Self {
            store,
            writable,
            version,
            origin,
            consolidated: None,
            is_new: false,
            state,
            flushing,
            file_locks,
            hasher,
        }
    }

    pub(crate) fn create(store: Arc<dyn WritableStore>, version: Version) -> Self {
        let mut tree = Self::new(store.clone(), Some(store), version);
        tree.is_new = true;
        let mut state = tree.state();
        state.nodes.insert(ObjectPath::root(), Arc::new(Node::group(version)));
        state.changed.insert(ObjectPath::root(), true);
        (state.record, state.is_unpublished) = (Some(Record::default()), true);
        drop(state);
        tree
    }

    pub(crate) fn open(
        store: Arc<dyn Store>,
        writable: Option<Arc<dyn WritableStore>>,
    ) -> Result<Self> {
        // A bucket that can't be listed refuses a key that it lacks.
        let v3_root = match store.get(names::V3_NODE) {
            Err(error)
                if error.kind() == ErrorKind::Denied
                    && store.get(names::V2_GROUP).is_ok_and(|root| root.is_some()) =>
            {
                None
            }
            root => root?,
        };
        let mut tree =
            Self::new(store, writable, if v3_root.is_some() { Version::V3 } else { Version::V2 });
        if tree.store.is_remote() {
            let v2_holder =
                if v3_root.is_none() { tree.store.get(names::V2_CONSOLIDATED)? } else { None };
            tree.consolidated = v3_root
                .as_ref()
                .or(v2_holder.as_ref())
                .map(|text| Consolidated::parse(text, tree.version))
                .transpose()?
                .flatten();
        }
        let root = match v3_root {
            Some(text) => tree
                .adopt(&ObjectPath::root(), Node::load(Version::V3, &|_| Ok(Some(text.clone())))?),
            None => tree.node(&ObjectPath::root()),
        };
        match root? {
            Some(root) if !root.is_array => Ok(tree),
            Some(_) => Err(Error::unsupported("this is a single Zarr array, not a group")),
            None => {
                Err(Error::not_found("there is no Zarr store here: neither zarr.json nor .zgroup"))
            }
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub(crate) fn store(&self) -> &dyn Store {
        self.store.as_ref()
    }

    pub(crate) fn writable(&self) -> Result<&dyn WritableStore> {
        let store = self.writable.as_deref().filter(|_| !self.state().is_closed);
        store.ok_or_else(|| Error::new(ErrorKind::ReadOnly, "the store isn't open for writing"))
    }

    pub(crate) fn version(&self) -> Version {
        self.version
    }

    pub(crate) fn origin(&self) -> &Origin {
        &self.origin
    }

    pub(crate) fn lock_file(&self, key: &str) -> MutexGuard<'_, ()> {
        lock(&self.file_locks[self.hasher.hash_one(key) as usize % self.file_locks.len()])
    }

    fn consolidated_for(&self, folder: &str) -> Option<&Consolidated> {
        self.consolidated.as_ref().filter(|consolidated| consolidated.covers(folder))
    }

    fn record<'a>(&self, state: &'a mut State) -> Result<&'a mut Record> {
        match &mut state.record {
            Some(record) => Ok(record),
            absent => {
                let record = match self.store.get(names::RECORD) {
                    Err(error) if error.kind() == ErrorKind::Denied => None,
                    text => text?,
                }
                .map(|text| Record::parse(&text))
                .transpose();
                Ok(absent.insert(
                    record.map_err(|error| error.context(names::RECORD))?.unwrap_or_default(),
                ))
            }
        }
    }

    /// The group or array at `path`.
    pub(crate) fn node(&self, path: &ObjectPath) -> Result<Option<Arc<Node>>> {
        let known = self.state().nodes.get(path).cloned();
        if known.is_some() || self.is_new {
            return Ok(known);
        }
        let folder = names::folder(path);
        let get = |name: &str| match (self.consolidated_for(&folder), store::key(&folder, name)) {
            (Some(consolidated), key) => Ok(consolidated.get(&key)),
            (None, key) => self.store.get(&key),
        };
        self.adopt(path, Node::load(self.version, &get)?)
    }

    /// Completes a node that was just read with our record of it, and keeps it.
    fn adopt(&self, path: &ObjectPath, node: Option<Node>) -> Result<Option<Arc<Node>>> {
        let Some(mut node) = node else { return Ok(None) };
        let mut state = self.state();
        node.entry = self
            .record(&mut state)?
            .entry(&names::folder(path))
            .map_err(|error| error.context(names::RECORD))?;
        node.load_links(&self.origin)?;
        Ok(Some(state.nodes.entry(path.clone()).or_insert_with(|| Arc::new(node)).clone()))
    }

    pub(crate) fn require(&self, path: &ObjectPath) -> Result<Arc<Node>> {
        self.node(path)?.ok_or_else(|| Error::not_found("no such object"))
    }

    /// Has a node of a store that others may be writing read again.
    pub(crate) fn forget(&self, path: &ObjectPath) {
        if self.writable.is_none() && !path.is_root() {
            self.state().nodes.remove(path);
        }
    }

    /// The names in a group that may be nodes. A folder without metadata isn't one.
    pub(crate) fn candidates(&self, group: &ObjectPath) -> Result<BTreeSet<String>> {
        let folder = names::folder(group);
        let stored = match self.consolidated_for(&folder) {
            _ if self.is_new => Vec::new(),
            Some(consolidated) => consolidated.folders(&folder),
            None => self.store.folders(&folder)?,
        };
        let mut found = self.state().created.get(group).cloned().unwrap_or_default();
        found.extend(
            stored
                .iter()
                .map(|name| names::object_name(name).into_owned())
                .filter(|name| group.child(name).is_ok()),
        );
        Ok(found)
    }

    pub(crate) fn insert(&self, path: &ObjectPath, node: Node) -> Result<()> {
        self.writable()?.start_folder(&names::folder(path))?;
        let mut state = self.state();
        state
            .created
            .entry(path.parent().unwrap_or_else(ObjectPath::root))
            .or_default()
            .insert(path.name().to_owned());
        state.nodes.insert(path.clone(), Arc::new(node));
        state.changed.insert(path.clone(), true);
        Ok(())
    }

    /// Changes a node, and with `is_recorded` maybe its entry in the record.
    pub(crate) fn change(
        &self,
        path: &ObjectPath,
        is_recorded: bool,
        change: impl FnOnce(&mut Node),
    ) -> Result<()> {
        self.writable()?;
        self.require(path)?;
        let mut state = self.state();
        state.nodes.get_mut(path).map(Arc::make_mut).map(change);
        *state.changed.entry(path.clone()).or_default() |= is_recorded;
        Ok(())
    }

    pub(crate) fn change_links(
        &self,
        group: &ObjectPath,
        change: impl FnOnce(&mut Node),
    ) -> Result<()> {
        self.change(group, true, change)?;
        self.state().unlisted_links.insert(group.clone());
        Ok(())
    }

    /// Removes a node with all that is in it.
    pub(crate) fn remove(&self, path: &ObjectPath) -> Result<()> {
        let (store, folder) = (self.writable()?, names::folder(path));
        // Once its own metadata has gone, a crash can't leave it there with parts missing.
        [names::V3_NODE, names::V2_ARRAY, names::V2_GROUP]
            .iter()
            .try_for_each(|name| store.remove(&store::key(&folder, name)))?;
        store.remove_folder(&folder)?;
        let mut state = self.state();
        state.nodes.retain(|kept, _| !kept.starts_with(path));
        state.created.retain(|kept, _| !kept.starts_with(path));
        state.changed.retain(|kept, _| !kept.starts_with(path));
        state.unlisted_links.retain(|kept| !kept.starts_with(path));
        state.changed.insert(ObjectPath::root(), true);
        self.record(&mut state)?.0.retain(|kept, _| {
            kept.strip_prefix(&folder).is_none_or(|rest| !rest.is_empty() && !rest.starts_with('/'))
        });
        Ok(())
    }

    pub(crate) fn take_notes(&self) -> Vec<Note> {
        std::mem::take(&mut self.state().notes)
    }
}
