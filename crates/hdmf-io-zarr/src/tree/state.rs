//! What an open store keeps in memory. The other files of this module add the operations on it.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use hdmf_build::support::lock;
use hdmf_build::{Error, ErrorKind, Note, ObjectPath, Result};

use super::consolidated::Consolidated;
use super::node::Node;
use super::nodes::Nodes;
use crate::Version;
use crate::pointers::Origin;
use crate::record::Record;
use crate::store::{Guarded, Mover, Store, WritableStore};
use crate::transaction::{Committed, Staged};

/// Nodes that differ from their files, each with whether its entry in the record does too.
pub(super) type Changes = HashMap<ObjectPath, bool>;

/// The metadata files of a remote store, fetched together.
pub(super) struct OwnFiles {
    pub(super) files: Consolidated,
    /// They come from a listing of the whole store, and not from the names in the consolidated metadata.
    pub(super) is_complete: bool,
}

pub(crate) struct Tree {
    pub(super) store: Arc<dyn Store>,
    /// The same store, for reading chunks.
    pub(super) guarded: Guarded,
    pub(super) writable: Option<Arc<dyn WritableStore>>,
    /// The same store, if it can move folders.
    pub(super) mover: Option<Arc<dyn Mover>>,
    /// The same store, if it was opened for editing.
    pub(super) staged: Option<Arc<Staged>>,
    /// The same store, if it is a local one that is only read.
    pub(super) committed: Option<Arc<Committed>>,
    /// Held while changes are committed or undone.
    pub(super) checkpoint: Mutex<Checkpoint>,
    pub(super) rollback_count: AtomicU64,
    pub(super) version: Version,
    pub(super) origin: Origin,
    /// Read when it is first needed. The error says how it is damaged.
    pub(super) consolidated: OnceLock<Result<Option<Consolidated>, String>>,
    pub(super) own_files: OnceLock<OwnFiles>,
    pub(super) hides_absence: OnceLock<bool>,
    /// The store started empty, so what isn't in memory doesn't exist.
    pub(super) is_new: bool,
    state: Mutex<State>,
    /// Held while metadata is written out.
    pub(super) flushing: Mutex<()>,
    /// Each guards the chunk files whose keys hash to it.
    file_locks: [Mutex<()>; 32],
    hasher: RandomState,
}

/// What a rollback restores that can't be read from the store, as it was at the last commit.
#[derive(Default)]
pub(super) struct Checkpoint {
    pub(super) removed_count: usize,
    pub(super) unlisted_links: HashSet<ObjectPath>,
    /// A transaction was begun at that commit, and hasn't ended.
    pub(super) is_in_transaction: bool,
}

#[derive(Default)]
pub(super) struct State {
    pub(super) nodes: Nodes,
    /// The names of the members that were created in each group.
    pub(super) created: HashMap<ObjectPath, BTreeSet<String>>,
    /// Read when the first node is.
    pub(super) record: Option<Record>,
    pub(super) has_stored_record: bool,
    pub(super) changed: Changes,
    /// Groups whose links are yet to be listed for Python.
    pub(super) unlisted_links: HashSet<ObjectPath>,
    /// The folders that we have removed, which the consolidated metadata in memory may still name.
    pub(super) removed: Vec<String>,
    /// The paths that nodes were moved from since the last flush, to which links may be listed.
    pub(super) moved_from: Vec<ObjectPath>,
    /// The stored consolidated metadata has been taken away until the next flush.
    pub(super) is_unconsolidated: bool,
    pub(super) notes: Vec<Note>,
    /// A new store has no root until its first flush, and never gets one by being dropped.
    pub(super) is_unpublished: bool,
    pub(super) is_closed: bool,
}

impl Tree {
    pub(super) fn new(
        store: Arc<dyn Store>,
        writable: Option<Arc<dyn WritableStore>>,
        version: Version,
    ) -> Self {
        Self {
            origin: Origin::new(store.location(), store.is_remote()),
            guarded: Guarded::new(store.clone(), writable.is_none()),
            store,
            writable,
            mover: None,
            staged: None,
            committed: None,
            checkpoint: Mutex::default(),
            rollback_count: AtomicU64::new(0),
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
        let mut state =
            State { record: Some(Record::default()), is_unpublished: true, ..State::default() };
        state.nodes.insert(&ObjectPath::root(), Arc::new(Node::group(version)));
        state.changed.insert(ObjectPath::root(), true);
        let mut tree = Self::new(store.clone(), Some(store), version);
        tree.is_new = true;
        tree.state = Mutex::new(state);
        tree
    }

    pub(crate) fn with_mover(mut self, mover: Arc<dyn Mover>) -> Self {
        self.mover = Some(mover);
        self
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub(crate) fn store(&self) -> &dyn Store {
        &self.guarded
    }

    /// The store that holds changes back until a commit, unless a recording has started.
    pub(super) fn staging(&self) -> Option<&Staged> {
        self.staged.as_deref().filter(|staged| !staged.is_direct())
    }

    pub(crate) fn writable(&self) -> Result<&dyn WritableStore> {
        if let Some(staged) = self.staging() {
            staged.check_sound()?;
        }
        match self.writable.as_deref() {
            Some(store) if !self.state().is_closed => Ok(store),
            _ => Err(Error::new(ErrorKind::ReadOnly, "the store isn't open for writing")),
        }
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

    pub(crate) fn take_notes(&self) -> Vec<Note> {
        std::mem::take(&mut self.state().notes)
    }
}
