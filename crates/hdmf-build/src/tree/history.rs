//! What has happened to the datasets of an open file since handles on them were made.

use std::collections::HashMap;
use std::sync::Mutex;

use crate::ObjectPath;
use crate::sync::lock;

#[derive(Default)]
pub(crate) struct History {
    /// In the order of their removal.
    removed: Mutex<Vec<ObjectPath>>,
    /// The datasets that were found to be in ascending order, each with its length at the time.
    ascending: Mutex<HashMap<ObjectPath, u64>>,
}

/// A point in a [`History`].
#[derive(Clone, Copy)]
pub(super) struct Moment(usize);

impl History {
    pub(super) fn now(&self) -> Moment {
        Moment(lock(&self.removed).len())
    }

    pub(super) fn note_removed(&self, path: &ObjectPath) {
        lock(&self.removed).push(path.clone());
        lock(&self.ascending).retain(|known, _| !known.starts_with(path));
    }

    pub(super) fn was_removed_since(&self, moment: Moment, path: &ObjectPath) -> bool {
        lock(&self.removed)[moment.0..].iter().any(|removed| path.starts_with(removed))
    }

    pub(super) fn note_changed(&self, path: &ObjectPath) {
        lock(&self.ascending).remove(path);
    }

    pub(crate) fn note_ascending(&self, path: &ObjectPath, length: u64) {
        lock(&self.ascending).insert(path.clone(), length);
    }

    pub(crate) fn is_ascending(&self, path: &ObjectPath, length: u64) -> bool {
        lock(&self.ascending).get(path) == Some(&length)
    }
}
