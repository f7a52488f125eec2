//! Writing changed metadata out, in an order that a crash at any point leaves readable.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use hdmf_build::{Link, Note, ObjectPath, Result, limits};
use rayon::prelude::*;

use super::{Tree, consolidated, lock};
use crate::{Version, names, store};

impl Tree {
    pub(crate) fn flush(&self) -> Result<()> {
        let _guard = lock(&self.flushing);
        let groups: Vec<_> = self.state().unlisted_links.iter().cloned().collect();
        groups.iter().try_for_each(|group| self.list_links(group))?;
        let changed = std::mem::take(&mut self.state().changed);
        if changed.is_empty() {
            return Ok(());
        }
        self.write_out(&changed)
            .and_then(|()| self.writable()?.settle())
            .map(|()| self.state().is_unpublished = false)
            .inspect_err(|_| {
                self.state().changed.extend(changed.into_keys().map(|path| (path, true)))
            })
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
        let shown: Vec<_> = self.require(group)?.links.values().map(show).collect();
        // A hidden link is looked at again, as its target may yet be created.
        if shown.iter().all(Option::is_some) {
            self.state().unlisted_links.remove(group);
        }
        self.change(group, true, |node| node.store_links(shown, self.version))
    }

    fn write_out(&self, changed: &HashMap<ObjectPath, bool>) -> Result<()> {
        let store = self.writable()?;
        let mut files = BTreeMap::new();
        let mut pending = vec![ObjectPath::root()];
        while let Some(path) = pending.pop() {
            // A node that can't be read can't be consolidated, but mustn't block the changes to others.
            let Some(node) = self.node(&path).unwrap_or_default() else { continue };
            if !node.is_array && path.segments().count() < limits::GROUP_DEPTH {
                pending.extend(self.candidates(&path)?.iter().map(|name| path.join(name)));
            }
            files.insert(names::folder(&path), node.files(self.version));
        }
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
