//! Adding, changing and removing nodes.

use std::sync::Arc;

use hdmf_build::{Error, ObjectPath, Result};

use super::node::Node;
use super::state::Tree;
use crate::{names, store};

impl Tree {
    pub(crate) fn insert(&self, path: &ObjectPath, node: Node) -> Result<()> {
        self.writable()?.start_folder(&names::folder(path))?;
        let group = path.parent().unwrap_or_else(ObjectPath::root);
        let mut state = self.state();
        state.created.entry(group).or_default().insert(path.name().to_owned());
        state.nodes.insert(path, Arc::new(node));
        state.changed.insert(path.clone(), true);
        Ok(())
    }

    /// Changes a node, but not its entry in the record.
    pub(crate) fn change_metadata(
        &self,
        path: &ObjectPath,
        change: impl FnOnce(&mut Node),
    ) -> Result<()> {
        self.change(path, false, change)
    }

    /// Changes a node, and maybe its entry in the record.
    pub(crate) fn change_with_record(
        &self,
        path: &ObjectPath,
        change: impl FnOnce(&mut Node),
    ) -> Result<()> {
        self.change(path, true, change)
    }

    /// Changes the links of a group, which the next flush lists for Python.
    pub(crate) fn change_links(
        &self,
        group: &ObjectPath,
        change: impl FnOnce(&mut Node),
    ) -> Result<()> {
        self.change_with_record(group, change)?;
        self.state().unlisted_links.insert(group.clone());
        Ok(())
    }

    fn change(
        &self,
        path: &ObjectPath,
        is_recorded: bool,
        change: impl FnOnce(&mut Node),
    ) -> Result<()> {
        self.check_changeable(path)?;
        let mut state = self.state();
        state.nodes.change(path, change)?;
        *state.changed.entry(path.clone()).or_default() |= is_recorded;
        Ok(())
    }

    fn check_changeable(&self, path: &ObjectPath) -> Result<()> {
        self.writable()?;
        let node = self.require(path)?;
        // With metadata of its own again, its lost chunks would pass for unwritten.
        if node.is_array && node.lacks_own_metadata() {
            return Err(Error::corrupt("only the consolidated metadata knows this array"));
        }
        Ok(())
    }

    /// Removes a node with all that is in it.
    pub(crate) fn remove(&self, path: &ObjectPath) -> Result<()> {
        let store = self.writable()?;
        let folder = names::folder(path);
        self.withdraw_consolidated()?;
        // Once its own metadata has gone, a crash can't leave it there with parts missing.
        for name in names::NODE_FILES {
            store.remove(&store::key(&folder, name))?;
        }
        store.remove_folder(&folder)?;
        self.guarded.unwatch(&folder);
        let mut state = self.state();
        state.removed.push(folder.clone());
        state.nodes.retain(|kept| !kept.starts_with(path));
        state.created.retain(|kept, _| !kept.starts_with(path));
        state.changed.retain(|kept, _| !kept.starts_with(path));
        state.unlisted_links.retain(|kept| !kept.starts_with(path));
        state.changed.insert(ObjectPath::root(), true);
        self.record(&mut state)?.remove_within(&folder);
        Ok(())
    }
}
