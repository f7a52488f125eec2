//! The keys in the hidden folder. A slot is a place there for one old or new file or folder.

use crate::names::{self, EDIT_FOLDER};
use crate::store;

/// While this file exists, the commit can be undone and must be.
pub(crate) const JOURNAL: &str = "hdmf%edit/journal";
/// The journal before it is whole, and after it has served. It means nothing under this name.
pub(super) const IDLE_JOURNAL: &str = "hdmf%edit/idle";
/// An empty file, which says that all old things are out. It tells a slot that has been emptied
/// from one that hasn't been filled yet.
pub(super) const MOVING_IN: &str = "hdmf%edit/moving-in";

/// The files of which any one lets a program open the store.
pub(super) const ROOT_FILES: [&str; 3] = [names::V3_NODE, names::V2_GROUP, names::V2_CONSOLIDATED];

/// The files that a commit moves out first and in last. The record leads, as a recorder's flush
/// leaves it alone, so that readers can tell a commit from a flush by it.
pub(super) const OUTERMOST: [&str; 4] =
    [names::RECORD, names::V2_GROUP, names::V2_CONSOLIDATED, names::V3_NODE];

pub(super) fn is_hidden(key: &str) -> bool {
    store::is_within(key, EDIT_FOLDER)
}

pub(super) fn new_slot(serial: u64) -> String {
    format!("{EDIT_FOLDER}/new-{serial}")
}

pub(super) fn old_slot(serial: usize) -> String {
    format!("{EDIT_FOLDER}/old-{serial}")
}

/// The slot of one of the root's files, which can be found without reading the journal.
pub(crate) fn root_slot(name: &str) -> String {
    format!("{EDIT_FOLDER}/old-{name}")
}

pub(super) fn is_slot(key: &str) -> bool {
    let name = store::name_in(key);
    store::folder_of(key) == EDIT_FOLDER && (name.starts_with("new-") || name.starts_with("old-"))
}
