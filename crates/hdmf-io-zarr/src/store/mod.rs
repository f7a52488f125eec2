//! The stores that this crate brings itself.

mod folder;
mod zipped;

pub(crate) use folder::Folder;
pub(crate) use hdmf_build::store::{Part, Store, WritableStore};
pub(crate) use zipped::Zipped;

/// The key of `name` in `folder`.
pub(crate) fn key(folder: &str, name: &str) -> String {
    if folder.is_empty() { name.to_owned() } else { format!("{folder}/{name}") }
}
