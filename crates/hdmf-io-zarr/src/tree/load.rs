//! Finding a node's metadata: in its own files, or in the consolidated copy of them.
//!
//! A store's own files outrank the copy. A remote store is read from the copy all the same, to save
//! requests, until all of it is to be copied or compared.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::Arc;

use hdmf_build::{Error, ErrorKind, ObjectPath, Result};

use super::consolidated::Consolidated;
use super::node::Node;
use super::node_text::NodeText;
use super::state::{OwnFiles, State, Tree};
use crate::record::Record;
use crate::store::{self, Part, Store, WritableStore};
use crate::transaction::Committed;
use crate::{Version, names};

/// A key that no store has, which shows how a server answers for a missing file.
const ABSENT_KEY: &str = ".hdmf-absent";

impl Tree {
    pub(crate) fn open(
        store: Arc<dyn Store>,
        writable: Option<Arc<dyn WritableStore>>,
    ) -> Result<Self> {
        let mut tree = Self::new(store, writable, Version::V3);
        let mut refusal = None;
        let v3_root = match tree.store.get(names::V3_NODE) {
            // A bucket that can't be listed refuses a key that it lacks.
            Err(error) if error.kind() == ErrorKind::Denied => {
                refusal = Some(error);
                None
            }
            root => root?,
        };
        if v3_root.is_none() {
            tree.version = Version::V2;
        }
        if tree.store.is_remote() {
            let consolidated = match &v3_root {
                Some(text) => Consolidated::parse(text, Version::V3)?,
                None => tree.read_consolidated()?,
            };
            tree.consolidated.get_or_init(|| Ok(consolidated));
        }
        let root = match v3_root {
            Some(text) => {
                // It is asked for once, and may be large.
                let text = Cell::new(Some(text));
                let root = Node::load(Version::V3, &|_| Ok(text.take()))?;
                tree.adopt(&ObjectPath::root(), root)?
            }
            None => tree.node(&ObjectPath::root())?,
        };
        match root {
            Some(root) if !root.is_array => Ok(tree),
            Some(_) => Err(Error::unsupported("this is a single Zarr array, not a group")),
            None => Err(refusal.unwrap_or_else(|| {
                Error::not_found("there is no Zarr store here: neither zarr.json nor .zgroup")
            })),
        }
    }

    /// Opens a local store for reading, which other programs may edit meanwhile.
    pub(crate) fn read(committed: Committed) -> Result<Self> {
        let committed = Arc::new(committed);
        let mut tree = Self::open(committed.clone(), None)?;
        tree.committed = Some(committed);
        Ok(tree)
    }

    /// The group or array at `path`.
    pub(crate) fn node(&self, path: &ObjectPath) -> Result<Option<Arc<Node>>> {
        let known = self.state().nodes.get(path)?;
        if known.is_some() || self.is_new {
            return Ok(known);
        }
        self.adopt(path, self.load(&names::folder(path))?)
    }

    /// Whether the node at `path` is an array, if there is one. It spares parsing a known node again.
    pub(crate) fn is_array(&self, path: &ObjectPath) -> Result<Option<bool>> {
        let known = self.state().nodes.is_array(path);
        if known.is_some() {
            return Ok(known);
        }
        Ok(self.node(path)?.map(|node| node.is_array))
    }

    /// The node at `path`, as it is written.
    pub(super) fn node_text(&self, path: &ObjectPath) -> Result<Option<Arc<NodeText>>> {
        self.is_array(path)?;
        Ok(self.state().nodes.text(path))
    }

    pub(crate) fn require(&self, path: &ObjectPath) -> Result<Arc<Node>> {
        self.node(path)?.ok_or_else(|| Error::not_found("no such object"))
    }

    /// Has a node of a store that others may be writing read again.
    pub(crate) fn forget(&self, path: &ObjectPath) {
        if self.writable.is_none() && !path.is_root() {
            self.state().nodes.remove(path);
            self.guarded.forget_listings(&names::folder(path));
        }
    }

    /// The names in a group that may be nodes. A folder without metadata isn't one.
    pub(crate) fn candidates(&self, group: &ObjectPath) -> Result<BTreeSet<String>> {
        let folders = self.stored_folders(group)?;
        let mut found = self.state().created.get(group).cloned().unwrap_or_default();
        for folder in folders {
            let name = names::object_name(&folder);
            if group.child(&name).is_ok() {
                found.insert(name.into_owned());
            }
        }
        Ok(found)
    }

    /// Whether the server refuses a file that it lacks just as one that we may not read.
    fn hides_absence(&self) -> bool {
        let is_refused = |error: Error| error.kind() == ErrorKind::Denied;
        *self.hides_absence.get_or_init(|| self.store.get(ABSENT_KEY).is_err_and(is_refused))
    }

    /// A file that a sound store may lack, and whose lack no value depends on.
    fn get_optional(&self, key: &str) -> Result<Option<Vec<u8>>> {
        match self.store.get(key) {
            Err(error) if error.kind() == ErrorKind::Denied && self.hides_absence() => Ok(None),
            found => found,
        }
    }

    fn read_consolidated(&self) -> Result<Option<Consolidated>> {
        let holder = self.version.consolidated_file();
        let Some(text) = self.get_optional(holder)? else { return Ok(None) };
        Consolidated::parse(&text, self.version).map_err(|error| error.context(holder))
    }

    /// The consolidated metadata as it was first read. A local store can do without one that is damaged.
    pub(super) fn consolidated(&self) -> Result<Option<&Consolidated>> {
        if self.consolidated.get().is_none() && !self.is_new {
            let outcome = match self.read_consolidated() {
                Err(error) if matches!(error.kind(), ErrorKind::Corrupt | ErrorKind::Limit) => {
                    Err(error.cause().to_owned())
                }
                found => Ok(found?),
            };
            self.consolidated.get_or_init(|| outcome);
        }
        match self.consolidated.get() {
            Some(Ok(consolidated)) => Ok(consolidated.as_ref()),
            _ => Ok(None),
        }
    }

    /// The consolidated metadata, if it stands in for the files of this folder.
    fn trusted_for(&self, folder: &str) -> Result<Option<&Consolidated>> {
        if !self.store.is_remote() || self.own_files.get().is_some() {
            return Ok(None);
        }
        Ok(self.consolidated()?.filter(|consolidated| consolidated.covers(folder)))
    }

    /// The fetched files of a remote store, if they take in this folder.
    fn own_files_for(&self, folder: &str) -> Result<Option<&Consolidated>> {
        let Some(own) = self.own_files.get() else { return Ok(None) };
        let was_asked_for = self.consolidated()?.is_some_and(|all| all.covers(folder));
        Ok((own.is_complete || was_asked_for).then_some(&own.files))
    }

    fn own_file(&self, folder: &str, name: &str) -> Result<Option<Vec<u8>>> {
        let key = store::key(folder, name);
        match self.own_files_for(folder)? {
            Some(files) => Ok(files.get(&key)),
            // Without these there is no node. Attributes that may be hidden are another matter.
            None if name != names::V2_ATTRIBUTES => self.get_optional(&key),
            None => self.store.get(&key),
        }
    }

    /// Reads a node, taking from the consolidated metadata what its own files lack.
    fn load(&self, folder: &str) -> Result<Option<Node>> {
        if let Some(consolidated) = self.trusted_for(folder)? {
            let get = |name: &str| Ok(consolidated.get(&store::key(folder, name)));
            return Node::load(self.version, &get);
        }
        let lacks_attributes = Cell::new(false);
        let own = Node::load(self.version, &|name| {
            let text = self.own_file(folder, name)?;
            lacks_attributes.set(name == names::V2_ATTRIBUTES && text.is_none());
            Ok(text)
        })?;
        match own {
            Some(node) if lacks_attributes.get() => {
                self.with_copied_attributes(node, folder).map(Some)
            }
            Some(node) => Ok(Some(node)),
            None => self.load_copy(folder),
        }
    }

    /// The consolidated metadata, unless we have removed this folder since it was read.
    fn consolidated_for(&self, folder: &str) -> Result<Option<&Consolidated>> {
        let was_removed = self.state().removed.iter().any(|gone| store::is_within(folder, gone));
        let consolidated = self.consolidated()?;
        Ok(if was_removed { None } else { consolidated })
    }

    /// Gives a node that has lost its file of attributes those of the consolidated metadata.
    fn with_copied_attributes(&self, mut node: Node, folder: &str) -> Result<Node> {
        let Some(consolidated) = self.consolidated_for(folder)? else { return Ok(node) };
        let get = |name: &str| Ok(consolidated.get(&store::key(folder, name)));
        if let Some(copy) = Node::load(self.version, &get).map_err(in_consolidated)?
            && copy.is_array == node.is_array
            && !copy.attributes.entries().is_empty()
        {
            node.attributes = copy.attributes;
            node.missing_file = Some(names::V2_ATTRIBUTES);
        }
        Ok(node)
    }

    /// Reads a node that only the consolidated metadata knows. It may still have attributes of its own.
    fn load_copy(&self, folder: &str) -> Result<Option<Node>> {
        let Some(consolidated) = self.consolidated_for(folder)? else { return Ok(None) };
        let get = |name: &str| {
            if name == names::V2_ATTRIBUTES
                && let Some(own) = self.own_file(folder, name)?
            {
                return Ok(Some(own));
            }
            Ok(consolidated.get(&store::key(folder, name)))
        };
        let Some(mut node) = Node::load(self.version, &get).map_err(in_consolidated)? else {
            return Ok(None);
        };
        node.missing_file = Some(self.version.node_file(node.is_array));
        Ok(Some(node))
    }

    pub(super) fn record<'a>(&self, state: &'a mut State) -> Result<&'a mut Record> {
        let record = match state.record.take() {
            Some(record) => record,
            None => match self.get_optional(names::RECORD)? {
                Some(text) => {
                    state.has_stored_record = true;
                    Record::parse(&text).map_err(|error| error.context(names::RECORD))?
                }
                // Only stores that we wrote have one.
                None => Record::default(),
            },
        };
        Ok(state.record.insert(record))
    }

    /// Completes a node that was just read with our record of it, and keeps it.
    fn adopt(&self, path: &ObjectPath, node: Option<Node>) -> Result<Option<Arc<Node>>> {
        let Some(mut node) = node else { return Ok(None) };
        let folder = names::folder(path);
        let mut state = self.state();
        if let Some(known) = state.nodes.get(path)? {
            return Ok(Some(known));
        }
        let entry = self.record(&mut state)?.entry(&folder);
        node.entry = entry.map_err(|error| error.context(names::RECORD))?;
        if path.is_root() {
            self.origin.learn_root(&node.attributes);
        }
        node.load_links(&self.origin)?;
        if node.is_array {
            self.guarded.watch(&folder, self.version.node_file(true), node.lacks_own_metadata());
        }
        let node = Arc::new(node);
        state.nodes.insert(path, node.clone());
        Ok(Some(node))
    }

    /// The folders in a group's, as far as the store or its consolidated metadata knows them.
    pub(super) fn stored_folders(&self, group: &ObjectPath) -> Result<BTreeSet<String>> {
        if self.is_new {
            return Ok(BTreeSet::new());
        }
        let folder = names::folder(group);
        let mut found = self.consolidated()?.map(|all| all.folders(&folder)).unwrap_or_default();
        if self.trusted_for(&folder)?.is_some() {
            return Ok(found);
        }
        if let Some(files) = self.own_files_for(&folder)? {
            found.extend(files.folders(&folder));
            return Ok(found);
        }
        let listed = match self.store.folders(&folder) {
            // The folder of a group that only the consolidated metadata knows may have gone too.
            Err(_) if !self.store.is_remote() && self.require(group)?.lacks_own_metadata() => {
                self.store.confirm_unchanged()?;
                Vec::new()
            }
            listed => listed?,
        };
        found.extend(listed);
        Ok(found)
    }

    /// Has a remote store read from its own files from now on, as a local one always is.
    pub(crate) fn fetch_own_files(&self) -> Result<()> {
        if !self.store.is_remote() || self.writable.is_some() || self.own_files.get().is_some() {
            return Ok(());
        }
        let mut files = Consolidated::default();
        let listing = self.store.files("")?;
        let is_complete = listing.is_some();
        let mut keys = BTreeSet::new();
        for (key, _) in listing.unwrap_or_default() {
            if key == names::RECORD && !self.state().has_stored_record {
                let cause = format!("{key} is listed, but the server didn't send it");
                return Err(Error::new(ErrorKind::Io, cause));
            }
            files.add_folders_above(&key);
            if self.version.is_node_file(store::name_in(&key)) {
                keys.insert(key);
            }
        }
        // What the copy names is asked for even if it isn't listed, so that each checks the other.
        keys.extend(self.consolidated_keys(is_complete)?);
        // The root of version 3 holds the copy, so it has been read.
        keys.remove(names::V3_NODE);
        let parts: Vec<_> = keys.into_iter().map(|key| (key, Part::All)).collect();
        for ((key, _), text) in parts.iter().zip(self.guarded.get_all(&parts)?) {
            if let Some(text) = text {
                files.add(key.clone(), &text);
            }
        }
        self.own_files.get_or_init(|| OwnFiles { files, is_complete });
        self.state().nodes.retain(|path| path.is_root() && self.version == Version::V3);
        Ok(())
    }

    /// The keys in the consolidated metadata, and without a listing those of the attributes it may lack.
    fn consolidated_keys(&self, has_listing: bool) -> Result<Vec<String>> {
        let Some(consolidated) = self.consolidated()? else { return Ok(Vec::new()) };
        let mut keys: Vec<_> = consolidated.keys().cloned().collect();
        if self.version == Version::V2 && !has_listing && !self.hides_absence() {
            let folders = consolidated.keys().map(|key| store::folder_of(key));
            keys.extend(folders.map(|folder| store::key(folder, names::V2_ATTRIBUTES)));
        }
        Ok(keys)
    }
}

fn in_consolidated(error: Error) -> Error {
    error.context("the consolidated metadata")
}
