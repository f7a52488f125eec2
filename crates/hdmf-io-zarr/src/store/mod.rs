//! The stores that this crate brings itself.

mod backlog;
mod error;
mod folder;
mod guarded;
mod identity;
mod keys;
mod listing;
mod mover;
mod open_file;
mod write_behind;
mod zip_directory;
mod zipped;

pub(crate) use error::{cut_short, gone};
pub(crate) use folder::Folder;
pub(crate) use guarded::Guarded;
pub(crate) use hdmf_build::store::{Part, Store, WritableStore};
pub(crate) use keys::{folder_of, is_within, key, moved, name_in};
pub(crate) use mover::Mover;
pub(crate) use write_behind::WriteBehind;
pub(crate) use zipped::Zipped;
