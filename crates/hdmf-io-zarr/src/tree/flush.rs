//! Writing changed metadata out, in an order that a crash at any point leaves readable.

use std::collections::BTreeMap;

use hdmf_build::support::in_parallel;
use hdmf_build::support::lock;
use hdmf_build::{Error, ErrorKind, Note, ObjectPath, Result, limits};
use rayon::prelude::*;

use super::consolidated;
use super::node_text::NodeFile;
use super::state::{Changes, Tree};
use crate::store::{self, WritableStore};
use crate::{Version, names};

/// Fewer nodes than this aren't worth handing to another thread.
const NODES_PER_TASK: usize = 16;

/// The metadata files of each node, by its folder.
type Files = BTreeMap<String, Vec<NodeFile>>;

impl Tree {
    pub(super) fn write_changes(&self) -> Result<()> {
        let _guard = lock(&self.flushing);
        self.find_outdated_links();
        let groups: Vec<_> = self.state().unlisted_links.iter().cloned().collect();
        for group in &groups {
            self.list_links(group)?;
        }
        let changed = std::mem::take(&mut self.state().changed);
        if changed.is_empty() {
            return Ok(());
        }
        let written = self.write_out(&changed);
        let mut state = self.state();
        if written.is_ok() {
            state.is_unpublished = false;
            state.is_unconsolidated = false;
        } else {
            state.changed.extend(changed.into_keys().map(|path| (path, true)));
        }
        written
    }

    /// Takes the consolidated metadata away until the next flush, before a node is removed.
    ///
    /// A crash in between would otherwise leave it naming that node, which would then seem lost.
    /// Staged changes have no such in between.
    pub(super) fn withdraw_consolidated(&self) -> Result<()> {
        let _guard = lock(&self.flushing);
        let state = self.state();
        if state.is_unpublished || state.is_unconsolidated || self.staging().is_some() {
            return Ok(());
        }
        drop(state);
        // What only it knows must be in memory first.
        self.consolidated()?;
        let store = self.writable()?;
        if self.version == Version::V2 {
            store.remove(names::V2_CONSOLIDATED)?;
        } else if let Some(root) = store.get(names::V3_NODE)? {
            store.put(names::V3_NODE, &consolidated::remove_from_v3(&root)?)?;
        }
        let mut state = self.state();
        state.is_unconsolidated = true;
        state.changed.entry(ObjectPath::root()).or_default();
        Ok(())
    }

    /// The metadata of every node, for the consolidated copy.
    fn all_files(&self, changed: &Changes) -> Result<Files> {
        let mut files = Files::new();
        let mut pending = vec![ObjectPath::root()];
        pending.extend(changed.keys().cloned());
        while let Some(path) = pending.pop() {
            let folder = names::folder(&path);
            if files.contains_key(&folder) {
                continue;
            }
            let node = match self.node_text(&path) {
                Ok(Some(node)) => node,
                Ok(None) => continue,
                Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Denied) => {
                    return Err(error.at(&path));
                }
                // A damaged node mustn't block the changes to others.
                Err(error) => {
                    self.keep_consolidated(&folder, &mut files)?;
                    self.note_unconsolidated(&path, &error);
                    continue;
                }
            };
            if !node.is_array && path.segments().count() < limits::GROUP_DEPTH {
                pending.extend(self.candidates(&path)?.iter().map(|name| path.join(name)));
            }
            files.insert(folder, node.files(self.version));
        }
        Ok(files)
    }

    fn note_unconsolidated(&self, path: &ObjectPath, error: &Error) {
        let note = Note::new(path, format!("it can't be consolidated anew: {}", error.cause()));
        let mut state = self.state();
        if !state.notes.contains(&note) {
            state.notes.push(note);
        }
    }

    /// Carries over what the consolidated metadata says of a folder, so that Python still sees it.
    fn keep_consolidated(&self, folder: &str, files: &mut Files) -> Result<()> {
        let Some(old) = self.consolidated()? else { return Ok(()) };
        let mut kept = Files::new();
        for key in old.keys().filter(|key| store::is_within(key, folder)) {
            let known = [names::V3_NODE, names::V2_ARRAY, names::V2_GROUP, names::V2_ATTRIBUTES];
            if let Some(name) = known.into_iter().find(|name| *name == store::name_in(key))
                && let Some(text) = old.get(key)
            {
                let file = NodeFile::new(name, String::from_utf8_lossy(&text).as_bytes().into());
                kept.entry(store::folder_of(key).to_owned()).or_default().push(file);
            }
        }
        for (folder, texts) in kept {
            files.entry(folder).or_insert(texts);
        }
        Ok(())
    }

    fn write_out(&self, changed: &Changes) -> Result<()> {
        let store = self.writable()?;
        let files = self.all_files(changed)?;
        // The record goes first, as an entry for an object that isn't there is never used.
        if changed.values().any(|&is_recorded| is_recorded) {
            store.put(names::RECORD, &self.updated_record(changed)?)?;
        }
        put_members(store, &files, changed)?;
        store.settle()?;
        match self.version {
            Version::V2 => put_root_v2(store, &files, changed.contains_key(&ObjectPath::root()))?,
            Version::V3 => put_root_v3(store, &files)?,
        }
        self.writable()?.settle()
    }

    fn updated_record(&self, changed: &Changes) -> Result<Vec<u8>> {
        let mut state = self.state();
        let mut entries = Vec::new();
        for path in changed.keys() {
            if let Some(entry) = state.nodes.text(path).and_then(|node| node.entry.clone()) {
                entries.push((names::folder(path), entry));
            }
        }
        let record = self.record(&mut state)?;
        for (folder, text) in entries {
            record.set_entry(folder, text);
        }
        Ok(record.to_bytes())
    }
}

fn files_in<'a>(files: &'a Files, folder: &str) -> &'a [NodeFile] {
    files.get(folder).map_or(&[], Vec::as_slice)
}

/// Writes each changed node but the root. Members go before their groups, so that a new group
/// appears whole.
fn put_members(store: &dyn WritableStore, files: &Files, changed: &Changes) -> Result<()> {
    let mut by_depth = BTreeMap::<_, Vec<_>>::new();
    for path in changed.keys().filter(|path| !path.is_root()) {
        by_depth.entry(path.segments().count()).or_default().push(names::folder(path));
    }
    for folders in by_depth.values().rev() {
        let folders = folders.par_iter().with_min_len(NODES_PER_TASK);
        in_parallel(|| folders.try_for_each(|folder| put_node(store, files, folder)))?;
    }
    Ok(())
}

fn put_node(store: &dyn WritableStore, files: &Files, folder: &str) -> Result<()> {
    for file in files_in(files, folder) {
        let key = store::key(folder, file.name);
        store.put(&key, &file.text()).map_err(|error| error.at(names::object_path(folder)))?;
    }
    Ok(())
}

/// Writes the consolidated metadata, just before the file that makes the root exist.
fn put_root_v2(store: &dyn WritableStore, files: &Files, is_root_changed: bool) -> Result<()> {
    let by_key = files.iter().flat_map(|(folder, node_files)| {
        node_files.iter().map(|file| (store::key(folder, file.name), file.text()))
    });
    let consolidated = consolidated::write_v2(by_key);

    let root_files = if is_root_changed { files_in(files, "") } else { &[] };
    let mut writes: Vec<_> = root_files.iter().map(|file| (file.name, file.text())).collect();
    writes.insert(writes.len().saturating_sub(1), (names::V2_CONSOLIDATED, consolidated));
    for (name, bytes) in writes {
        store.put(name, &bytes)?;
        store.settle()?;
    }
    Ok(())
}

fn put_root_v3(store: &dyn WritableStore, files: &Files) -> Result<()> {
    let mut nodes = files
        .iter()
        .flat_map(|(folder, node_files)| node_files.iter().map(move |file| (folder, file.text())));
    // The root has the empty key, so it comes first.
    let root = nodes.next().map(|(_, text)| text).unwrap_or_default();
    store.put(names::V3_NODE, &consolidated::write_v3(&root, nodes))
}
