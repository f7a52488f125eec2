//! The rollback journal that makes an edit of an HDF5 file whole or absent.
//!
//! It sees a file as bytes, and knows of HDF5 only its signature. It serves the crates
//! `hdmf-io-hdf5` and `hdmf-hdf5-reader`, and has no API of its own. Start with `EditedFile`, which
//! makes changes, and `OldContent`, which reads or restores what a file held before an edit that was
//! cut off. `docs/storage-layouts.md` describes the journal's format.
//!
//! Changes wait in memory for as long as they fit. A commit then takes these steps, and syncs
//! after each:
//!
//! 1. The journal gets the old length, and the old content of each page that will change.
//! 2. The journal states its own length. Its folder is synced too.
//! 3. The file gets what is new at its end, and a mark in place of its signature. No other program
//!    now opens it, so none can read a mix or change the file under the journal.
//! 4. The pages are overwritten.
//! 5. The signature is put back.
//! 6. The journal is removed, which is the moment of the commit.

mod disk;
mod edited;
mod failure;
mod format;
mod journal;
mod old_content;
mod pending;
mod signature;

#[doc(hidden)]
pub use crate::{
    disk::{is_same_file, journal_path, read_exact_at, remove_journal},
    edited::{EditedFile, recover},
    failure::{Failure, is_committed_anyway},
    old_content::OldContent,
    signature::{SIGNATURE, is_mark, places_of_signature},
};
