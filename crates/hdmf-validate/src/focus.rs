//! The parts of a file that one pass looks at.

use std::collections::{BTreeSet, HashSet};

use hdmf_build::ObjectPath;

/// Some objects of a file, each by a path that leads through no link.
#[derive(Debug, Default)]
pub struct Focus {
    objects: HashSet<ObjectPath>,
    attribute_holders: HashSet<ObjectPath>,
}

impl Focus {
    /// Adds a dataset with its values, or a group with the kinds and lengths of its members.
    pub fn add(&mut self, path: ObjectPath) {
        self.objects.insert(path);
    }

    /// Adds only the attributes of an object.
    pub fn add_attributes_of(&mut self, path: ObjectPath) {
        self.attribute_holders.insert(path);
    }

    pub(crate) fn has(&self, path: &ObjectPath) -> bool {
        self.objects.contains(path)
    }

    pub(crate) fn has_attributes_of(&self, path: &ObjectPath) -> bool {
        self.attribute_holders.contains(path)
    }

    /// The members of a group that are in focus, or hold something that is.
    pub(crate) fn members_of(&self, group: &ObjectPath) -> BTreeSet<&str> {
        let paths = self.objects.iter().chain(&self.attribute_holders);
        let below = paths.filter_map(|path| path.relative_to(group));
        below.filter_map(|rest| rest.split('/').find(|name| !name.is_empty())).collect()
    }
}
