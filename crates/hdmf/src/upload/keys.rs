//! The names of the files that an upload deals with.

/// The files that make a store open.
pub(super) const ROOTS: [&str; 3] = ["zarr.json", ".zmetadata", ".zgroup"];
/// This marks a prefix as an upload of ours that never finished, which the next may clear.
pub(super) const UNFINISHED: &str = ".hdmf-partial";
/// This holds a new store while the old one is still there. It has no metadata, so it is no part of that.
pub(super) const SCRATCH: &str = ".hdmf-upload";
/// The new store's folder, by the version of this layout.
pub(super) const WAITING: &str = ".hdmf-upload/1";

fn file_name(key: &str) -> &str {
    key.rsplit('/').next().unwrap_or(key)
}

/// Whether a key is of an upload in progress, and not of a store.
pub(super) fn is_bookkeeping(key: &str) -> bool {
    key == UNFINISHED || key.split('/').next() == Some(SCRATCH)
}

pub(super) fn is_metadata(key: &str) -> bool {
    let name = file_name(key);
    name == "zarr.json" || name.starts_with('.')
}

/// Whether a key is named like neither metadata nor a chunk.
pub(super) fn is_stray(key: &str) -> bool {
    let position = file_name(key).trim_start_matches('c');
    let is_chunk = position.chars().all(|letter| letter.is_ascii_digit() || letter == '.');
    !(is_chunk || is_metadata(key))
}
