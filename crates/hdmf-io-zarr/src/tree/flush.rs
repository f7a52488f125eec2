//! Writing changed metadata out, in an order that a crash at any point leaves readable.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use hdmf_build::{ErrorKind, Link, Note, ObjectPath, Result, limits};
use rayon::prelude::*;

use super::node::CONSOLIDATED;
use super::{Tree, consolidated, lock};
use crate::{Version, json, names, store};

/// The name and text of each metadata file, by the folder of its node.
type Files = BTreeMap<String, Vec<(&'static str, String)>>;

impl Tree {
    pub(crate) fn flush(&self) -> Result<()> {
        let _guard = lock(&self.flushing);
        let groups: Vec<_> = self.state().unlisted_links.iter().cloned().collect();
        groups.iter().try_for_each(|group| self.list_links(group))?;
        let changed = std::mem::take(&mut self.state().changed);
        if changed.is_empty() {
            return Ok(());
        }
        let written = self.write_out(&changed).and_then(|()| self.writable()?.settle());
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
    pub(super) fn withdraw_consolidated(&self) -> Result<()> {
        let _guard = lock(&self.flushing);
        let state = self.state();
        if state.is_unpublished || state.is_unconsolidated {
            return Ok(());
        }
        drop(state);
        // What only it knows must be in memory first.
        self.consolidated()?;
        let store = self.writable()?;
        if self.version == Version::V2 {
            store.remove(names::V2_CONSOLIDATED)?;
        } else if let Some(root) = store.get(names::V3_NODE)? {
            let members = json::members(&root)?;
            let kept = members.iter().filter(|(key, _)| key != CONSOLIDATED);
            let mut text = Vec::new();
            json::write_members(kept.map(|(key, value)| (key, *value)), &mut text);
            store.put(names::V3_NODE, &text)?;
        }
        let mut state = self.state();
        state.is_unconsolidated = true;
        state.changed.entry(ObjectPath::root()).or_default();
        Ok(())
    }

    pub(crate) fn close(&self) -> Result<()> {
        let flushed = self.flush();
        self.writable().into_iter().for_each(|store| store.release());
        let mut state = self.state();
        state.is_closed = true;
        state.changed.clear();
        let mut groups: Vec<_> = state.unlisted_links.drain().collect();
        groups.sort();
        for group in groups {
            let recorded = state
                .nodes
                .get(&group)
                .and_then(|node| node.entry.as_ref())
                .map(|entry| entry.at("links").clone())
                .unwrap_or_default();
            for (name, _) in
                recorded.entries().iter().filter(|(_, link)| link.at("shown").entries().is_empty())
            {
                let message = "the link is kept, but hidden from hdmf-zarr, which couldn't follow it and would refuse the store";
                state.notes.push(Note::new(&group.join(name), message));
            }
        }
        flushed
    }

    /// The node that a path leads to through links within the store.
    fn resolve(&self, path: &ObjectPath, hops: &mut usize) -> Option<ObjectPath> {
        path.segments().try_fold(ObjectPath::root(), |group, name| {
            if self.node(&group.join(name)).ok()?.is_some() {
                return Some(group.join(name));
            }
            *hops += 1;
            match self.node(&group).ok()??.links.get(name)? {
                Link::Soft(target) | Link::Hard(target) if *hops <= limits::LINK_CHAIN => {
                    self.resolve(target, hops)
                }
                _ => None,
            }
        })
    }

    /// hdmf-zarr follows a link only straight to a node of a Zarr store, and never comes back from an ancestor.
    fn list_links(&self, group: &ObjectPath) -> Result<()> {
        let show = |link: &Link| match link {
            Link::External { file, .. } => self.origin.has_store(file).then(|| link.clone()),
            _ => self
                .resolve(link.path(), &mut 0)
                .filter(|target| !group.starts_with(target))
                .map(Link::Soft),
        };
        let node = self.require(group)?;
        let shown: Vec<_> = node.links.values().map(show).collect();
        // A hidden link is looked at again, as its target may yet be created.
        if shown.iter().all(Option::is_some) {
            self.state().unlisted_links.remove(group);
        }
        let mut relisted = (*node).clone();
        relisted.store_links(shown.clone(), self.version);
        if relisted.attributes == node.attributes && relisted.entry == node.entry {
            return Ok(());
        }
        self.change(group, true, |node| node.store_links(shown, self.version))
    }

    /// The metadata of every node, for the consolidated copy.
    fn all_files(&self, changed: &HashMap<ObjectPath, bool>) -> Result<Files> {
        let mut files = Files::new();
        let mut pending = vec![ObjectPath::root()];
        pending.extend(changed.keys().cloned());
        while let Some(path) = pending.pop() {
            let folder = names::folder(&path);
            if files.contains_key(&folder) {
                continue;
            }
            let node = match self.node(&path) {
                Ok(Some(node)) => node,
                Ok(None) => continue,
                Err(error) if matches!(error.kind(), ErrorKind::Io | ErrorKind::Denied) => {
                    return Err(error.at(&path));
                }
                // A damaged node mustn't block the changes to others.
                Err(error) => {
                    self.keep_consolidated(&folder, &mut files)?;
                    let cause = error.cause();
                    let note = Note::new(&path, format!("it can't be consolidated anew: {cause}"));
                    let mut state = self.state();
                    if !state.notes.contains(&note) {
                        state.notes.push(note);
                    }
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

    /// Carries over what the consolidated metadata says of a folder, so that Python still sees it.
    fn keep_consolidated(&self, folder: &str, files: &mut Files) -> Result<()> {
        let Some(old) = self.consolidated()? else { return Ok(()) };
        let mut kept = Files::new();
        for key in old.keys().filter(|key| store::is_within(key, folder)) {
            let known = [names::V3_NODE, names::V2_ARRAY, names::V2_GROUP, names::V2_ATTRIBUTES];
            if let Some(name) = known.into_iter().find(|name| *name == store::name_in(key))
                && let Some(text) = old.get(key)
            {
                let text = String::from_utf8_lossy(&text).into_owned();
                kept.entry(store::folder_of(key).to_owned()).or_default().push((name, text));
            }
        }
        for (folder, texts) in kept {
            files.entry(folder).or_insert(texts);
        }
        Ok(())
    }

    fn write_out(&self, changed: &HashMap<ObjectPath, bool>) -> Result<()> {
        let store = self.writable()?;
        let files = self.all_files(changed)?;
        // The record goes first, as an entry for an object that isn't there is never used.
        if changed.values().any(|&is_recorded| is_recorded) {
            store.put(names::RECORD, &self.updated_record(changed)?)?;
        }
        // Members go before their groups, so that a new group appears whole.
        let mut levels = BTreeMap::<_, Vec<_>>::new();
        for path in changed.keys().filter(|path| !path.is_root()) {
            levels.entry(Reverse(path.segments().count())).or_default().push(names::folder(path));
        }
        let put_node = |folder: &str| {
            let put = |(name, text): &(&str, String)| {
                store.put(&store::key(folder, name), text.as_bytes())
            };
            files
                .get(folder)
                .into_iter()
                .flatten()
                .try_for_each(put)
                .map_err(|error| error.at(names::object_path(folder)))
        };
        levels.values().try_for_each(|level| {
            level.par_iter().with_min_len(16).try_for_each(|folder| put_node(folder))
        })?;
        store.settle()?;
        let each_file = files
            .iter()
            .flat_map(|(folder, files)| files.iter().map(move |(name, text)| (folder, name, text)));
        if self.version == Version::V2 {
            let all = each_file.map(|(folder, name, text)| (store::key(folder, name), text));
            let (consolidated, is_changed) =
                (consolidated::write_v2(all), changed.contains_key(&ObjectPath::root()));
            let own = files.get("").into_iter().flatten().filter(|_| is_changed);
            let mut last: Vec<_> = own.map(|(name, text)| (*name, text.as_bytes())).collect();
            last.insert(last.len().saturating_sub(1), (names::V2_CONSOLIDATED, &consolidated));
            return last.into_iter().try_for_each(|(name, bytes)| {
                store.put(name, bytes).and_then(|()| store.settle())
            });
        }
        let mut nodes = each_file.map(|(folder, _, text)| (folder, text));
        let root = nodes.next().map_or("", |(_, text)| text);
        store.put(names::V3_NODE, &consolidated::write_v3(root, nodes))
    }

    fn updated_record(&self, changed: &HashMap<ObjectPath, bool>) -> Result<Vec<u8>> {
        let mut state = self.state();
        let entry = |path| {
            Some((
                names::folder(path),
                state.nodes.get(path)?.entry.as_ref()?.to_string().into_bytes().into(),
            ))
        };
        let entries: Vec<_> = changed.keys().filter_map(entry).collect();
        let record = self.record(&mut state)?;
        record.0.extend(entries);
        Ok(record.to_bytes())
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        // There is nobody to tell of a failure here; `File::close` is for those who want to know.
        if !self.state().is_unpublished {
            drop(self.flush());
        }
    }
}
