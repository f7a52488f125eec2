//! Changing many files of a local store in one step.
//!
//! An editor writes new files into a hidden folder in the store, and sees them in their places
//! through a view. A commit writes a journal there, and then only renames: old things out, and new
//! things in. The root's metadata is away in between, so that no program opens a mix of the two.

mod checksum;
mod commit;
mod committed;
mod disk;
mod error;
mod hidden;
mod journal;
mod mark;
mod plan;
mod recovery;
mod staged;
mod view;

pub(crate) use committed::Committed;
pub(crate) use hidden::{JOURNAL, root_slot};
pub(crate) use recovery::{has_journal, recover};
pub(crate) use staged::Staged;
