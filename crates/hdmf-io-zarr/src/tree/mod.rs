//! The nodes of a store: loaded on demand, changed in memory, and written out together.

mod consolidated;
mod flush;
mod load;
mod node;
mod remarks;

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use consolidated::Consolidated;
use hdmf_build::{Error, ErrorKind, Note, ObjectPath, Result};
use load::OwnFiles;
pub(crate) use node::Node;

use crate::pointers::Origin;
use crate::record::Record;
use crate::store::{self, Guarded, Store, WritableStore};
use crate::{Version, names};

pub(crate) struct Tree {
    store: Arc<dyn Store>,
    /// The same store, for reading chunks.
    guarded: Guarded,
    writable: Option<Arc<dyn WritableStore>>,
    version: Version,
    origin: Origin,
    /// Read when it is first needed. The error says how it is damaged.
    consolidated: OnceLock<Result<Option<Consolidated>, String>>,
    own_files: OnceLock<OwnFiles>,
    hides_absence: OnceLock<bool>,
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
    has_stored_record: bool,
    /// Nodes that differ from their files, each with whether its entry in the record does too.
    changed: HashMap<ObjectPath, bool>,
    /// Groups whose links are yet to be listed for Python.
    unlisted_links: HashSet<ObjectPath>,
    /// The folders that we have removed, which the consolidated metadata in memory may still name.
    removed: Vec<String>,
    /// The stored consolidated metadata has been taken away until the next flush.
    is_unconsolidated: bool,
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
        Self {
            origin: Origin::new(store.location(), store.is_remote()),
            guarded: Guarded::new(store.clone(), writable.is_none()),
            store,
            writable,
            version,
            consolidated: OnceLock::new(),
            own_files: OnceLock::new(),
            hides_absence: OnceLock::new(),
            is_new: false,
            state: Mutex::default(),
            flushing: Mutex::default(),
            file_locks: Default::default(),
            hasher: RandomState::new(),
        }
    }

    pub(crate) fn create(store: Arc<dyn WritableStore>, version: Version) -> Self {
        let mut tree = Self::new(store.clone(), Some(store), version);
        tree.is_new = true;
        let mut state = tree.state();
        state.nodes.insert(ObjectPath::root(), Arc::new(Node::group(version)));
        state.changed.insert(ObjectPath::root(), true);
        state.record = Some(Record::default());
        state.is_unpublished = true;
        drop(state);
        tree
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub(crate) fn store(&self) -> &dyn Store {
        &self.guarded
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

    /// The group or array at `path`.
    pub(crate) fn node(&self, path: &ObjectPath) -> Result<Option<Arc<Node>>> {
        let known = self.state().nodes.get(path).cloned();
        if known.is_some() || self.is_new {
            return Ok(known);
        }
        self.adopt(path, self.load(&names::folder(path))?)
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
        let stored = self.stored_folders(group)?;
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
        let node = self.require(path)?;
        // With metadata of its own again, its lost chunks would pass for unwritten.
        if node.is_array && node.lacks_own_metadata() {
            return Err(Error::corrupt("only the consolidated metadata knows this array"));
        }
        drop(node);
        let mut state = self.state();
        if let Some(node) = state.nodes.get_mut(path) {
            change(Arc::make_mut(node));
        }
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
        let store = self.writable()?;
        let folder = names::folder(path);
        self.withdraw_consolidated()?;
        // Once its own metadata has gone, a crash can't leave it there with parts missing.
        [names::V3_NODE, names::V2_ARRAY, names::V2_GROUP]
            .iter()
            .try_for_each(|name| store.remove(&store::key(&folder, name)))?;
        store.remove_folder(&folder)?;
        self.guarded.unwatch(&folder);
        let mut state = self.state();
        state.removed.push(folder.clone());
        state.nodes.retain(|kept, _| !kept.starts_with(path));
        state.created.retain(|kept, _| !kept.starts_with(path));
        state.changed.retain(|kept, _| !kept.starts_with(path));
        state.unlisted_links.retain(|kept| !kept.starts_with(path));
        state.changed.insert(ObjectPath::root(), true);
        self.record(&mut state)?.0.retain(|kept, _| !store::is_within(kept, &folder));
        Ok(())
    }

    pub(crate) fn take_notes(&self) -> Vec<Note> {
        std::mem::take(&mut self.state().notes)
    }
}
