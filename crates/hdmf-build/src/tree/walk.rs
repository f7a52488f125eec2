//! Visiting everything below a group.

use crate::backend::Entry;
use crate::{Error, File, Group, ObjectPath, Result, limits};

/// The iterator of [`Group::walk`]. A group that can't be listed gives an error, and the walk goes
/// on.
#[derive(Debug)]
pub struct Walk {
    file: File,
    /// The group that was last returned, whose members come next.
    to_list: Option<ObjectPath>,
    pending: Vec<(ObjectPath, Entry)>,
}

impl Walk {
    pub(super) fn below(group: &Group) -> Self {
        Self {
            file: group.file().clone(),
            to_list: Some(group.path().clone()),
            pending: Vec::new(),
        }
    }

    /// Leaves out what is inside the group that was last returned.
    pub fn skip_children(&mut self) {
        self.to_list = None;
    }

    fn list(&mut self, group: &ObjectPath) -> Result<()> {
        if group.segments().count() >= limits::GROUP_DEPTH {
            return Err(Error::limit("the depth of groups", limits::GROUP_DEPTH));
        }
        for (name, entry) in self.file.source().children(group)?.into_iter().rev() {
            self.pending.push((group.child(&name)?, entry));
        }
        Ok(())
    }
}

impl Iterator for Walk {
    type Item = Result<(ObjectPath, Entry)>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(group) = self.to_list.take()
            && let Err(error) = self.list(&group)
        {
            return Some(Err(error.at(group).in_file(self.file.location())));
        }
        let (path, entry) = self.pending.pop()?;
        if entry == Entry::Group {
            self.to_list = Some(path.clone());
        }
        Some(Ok((path, entry)))
    }
}
