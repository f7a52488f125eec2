//! What has happened to the datasets of an open file since handles on them were made.

use std::collections::HashMap;
use std::sync::Mutex;

use crate::ObjectPath;
use crate::sync::lock;

#[derive(Default)]
pub(crate) struct History {
    events: Mutex<Vec<Event>>,
    /// The datasets that were found to be in ascending order, each with its length at the time.
    ascending: Mutex<HashMap<ObjectPath, u64>>,
}

/// Something that outdates what is remembered about a file's paths.
#[derive(Debug, Clone)]
pub enum Event {
    /// An object was removed. For the root, it means that a transaction was undone.
    Removed(ObjectPath),
    /// An object got another path.
    Moved {
        /// The path that it had.
        from: ObjectPath,
        /// The path that it has.
        to: ObjectPath,
    },
    /// A transaction began.
    Began,
}

impl Event {
    fn takes_away(&self, path: &ObjectPath) -> bool {
        match self {
            Self::Removed(gone) | Self::Moved { from: gone, .. } => path.starts_with(gone),
            Self::Began => false,
        }
    }
}

/// A point in a [`History`].
#[derive(Clone, Copy)]
pub(super) struct Moment(usize);

impl History {
    pub(super) fn now(&self) -> Moment {
        Moment(lock(&self.events).len())
    }

    pub(super) fn note_removed(&self, path: &ObjectPath) {
        self.note(Event::Removed(path.clone()));
    }

    pub(super) fn note(&self, event: Event) {
        lock(&self.ascending).retain(|known, _| !event.takes_away(known));
        lock(&self.events).push(event);
    }

    pub(crate) fn events_after(&self, count: usize) -> Vec<Event> {
        lock(&self.events).get(count..).unwrap_or_default().to_vec()
    }

    pub(super) fn was_removed_since(&self, moment: Moment, path: &ObjectPath) -> bool {
        lock(&self.events)[moment.0..].iter().any(|event| event.takes_away(path))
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
