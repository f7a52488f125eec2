//! Giving a node another path.

use hdmf_build::{Error, ObjectPath, Result};

use super::node::Node;
use super::state::{State, Tree};
use crate::names;

impl Tree {
    /// Moves a node with all that is in it. No chunk is copied.
    pub(crate) fn rename(&self, from: &ObjectPath, to: &ObjectPath) -> Result<()> {
        let store = self.writable()?;
        let Some(mover) = &self.mover else {
            return Err(Error::unsupported("objects can be moved only in a store on a local disk"));
        };
        let linking_groups = self.survey_move(from)?;
        let old_folder = names::folder(from);
        let new_folder = names::folder(to);
        self.record(&mut self.state())?;
        // This has the disk judge the name, and clears away a leftover folder.
        store.start_folder(&new_folder)?;
        store.remove_folder(&new_folder)?;
        self.withdraw_consolidated()?;
        store.settle()?;
        mover.move_folder(&old_folder, &new_folder)?;
        self.guarded.move_watch(&old_folder, &new_folder);

        let mut state = self.state();
        state.unlisted_links.extend(linking_groups);
        state.follow_move(from, to);
        self.record(&mut state)?.move_within(&old_folder, &new_folder);
        state.removed.push(old_folder);
        Ok(())
    }

    /// Checks that all in a node can be moved, and gives the groups in it that have links.
    fn survey_move(&self, top: &ObjectPath) -> Result<Vec<ObjectPath>> {
        self.require(top)?;
        let mut linking_groups = Vec::new();
        let mut incomplete = None;
        self.visit_within(top, |path, node: &Node| {
            if !node.links.is_empty() {
                linking_groups.push(path.clone());
            }
            if let Some(file) = node.missing_file {
                incomplete = Some(format!(
                    "{path} has lost its {file}, and the consolidated copy of that can't be moved"
                ));
            }
        });
        match incomplete {
            Some(cause) => Err(Error::corrupt(cause)),
            None => Ok(linking_groups),
        }
    }
}

impl State {
    fn follow_move(&mut self, from: &ObjectPath, to: &ObjectPath) {
        let moved = |path: ObjectPath| match path.relative_to(from) {
            Some(rest) => to.join(rest),
            None => path,
        };
        self.nodes.change_paths(moved);
        self.created = self.created.drain().map(|(path, names)| (moved(path), names)).collect();
        self.changed = self.changed.drain().map(|(path, flag)| (moved(path), flag)).collect();
        self.unlisted_links = self.unlisted_links.drain().map(moved).collect();
        let group = to.parent().unwrap_or_else(ObjectPath::root);
        self.created.entry(group).or_default().insert(to.name().to_owned());
        self.changed.insert(ObjectPath::root(), true);
        self.moved_from.push(from.clone());
    }
}
