//! Looking a whole store over for where its own files and its consolidated metadata disagree.

use hdmf_build::{Note, ObjectPath, Result, limits};

use super::node::Node;
use super::state::Tree;
use crate::{json, names, store};

impl Tree {
    /// What someone who copies the store should know. A node that can't be read fails the copy itself.
    pub(crate) fn remarks(&self) -> Vec<Note> {
        let mut notes = Vec::new();
        self.visit(|path, node| {
            if let Some(file) = node.missing_file {
                let message = format!("its {file} is missing, so the consolidated copy was used");
                notes.push(Note::new(path, message));
            }
            notes.extend(self.stale_shape(path, node));
            if !node.is_array {
                notes.extend(self.folders_left_out(path).unwrap_or_default());
            }
        });
        if let Some(Err(cause)) = self.consolidated.get() {
            let message = format!("the consolidated metadata is damaged, and wasn't used: {cause}");
            notes.push(Note::new(&ObjectPath::root(), message));
        }
        if !self.state().has_stored_record && self.hides_absence.get() == Some(&true) {
            let message = format!(
                "the server refuses {}, as it does any missing file. If hdmf wrote this store, the \
                 exact types and the links that only that file holds are left out",
                names::RECORD
            );
            notes.push(Note::new(&ObjectPath::root(), message));
        }
        notes.sort_by(|a, b| a.path.cmp(&b.path));
        notes
    }

    /// Whether the consolidated metadata, and so Python, misses a node or gives an array another shape.
    pub(crate) fn is_stale(&self) -> Result<bool> {
        let Some(consolidated) = self.consolidated()? else {
            return Ok(matches!(self.consolidated.get(), Some(Err(_))));
        };
        let mut is_stale = false;
        self.visit(|path, node| {
            let folder = names::folder(path);
            let key = store::key(&folder, self.version.node_file(node.is_array));
            let is_left_out =
                !path.is_root() && consolidated.covers(&folder) && !consolidated.has(&key);
            is_stale |= is_left_out || self.stale_shape(path, node).is_some();
        });
        Ok(is_stale)
    }

    /// Visits each node that can be read.
    pub(super) fn visit(&self, visitor: impl FnMut(&ObjectPath, &Node)) {
        self.visit_within(&ObjectPath::root(), visitor);
    }

    /// Visits each node at or below `top` that can be read.
    pub(super) fn visit_within(
        &self,
        top: &ObjectPath,
        mut visitor: impl FnMut(&ObjectPath, &Node),
    ) {
        let mut pending = vec![top.clone()];
        while let Some(path) = pending.pop() {
            let Ok(Some(node)) = self.node(&path) else { continue };
            visitor(&path, &node);
            if !node.is_array
                && path.segments().count() < limits::GROUP_DEPTH
                && let Ok(names) = self.candidates(&path)
            {
                pending.extend(names.iter().map(|name| path.join(name)));
            }
        }
    }

    fn stale_shape(&self, path: &ObjectPath, node: &Node) -> Option<Note> {
        let own = node.document.get("shape")?;
        let key = store::key(&names::folder(path), self.version.node_file(true));
        let text = self.consolidated().ok()??.get(&key)?;
        let members = json::members(&text).ok()?;
        let (_, copied) = members.iter().rfind(|(name, _)| name == "shape")?;
        let copied = json::parse(copied).ok().filter(|copied| copied != own)?;
        let message =
            format!("its own shape was used, not the {copied} of the stale consolidated metadata");
        Some(Note::new(path, message))
    }

    /// The folders in a group that hold files, and are no members of it.
    fn folders_left_out(&self, group: &ObjectPath) -> Result<Vec<Note>> {
        let mut notes = Vec::new();
        for name in self.stored_folders(group)? {
            if let Ok(member) = group.child(&names::object_name(&name))
                && !matches!(self.node(&member), Ok(None))
            {
                continue;
            }
            let folder = store::key(&names::folder(group), &name);
            let has_files = match self.store.files(&folder) {
                Ok(Some(files)) => !files.is_empty(),
                _ => self.consolidated()?.is_some_and(|all| !all.folders(&folder).is_empty()),
            };
            if has_files {
                let message = format!(
                    "the folder {folder} has no Zarr metadata, so all that is in it is left out"
                );
                notes.push(Note::new(group, message));
            }
        }
        Ok(notes)
    }
}
