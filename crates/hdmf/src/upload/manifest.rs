//! The record of what an upload consists of.

use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hasher};

use hdmf_build::{Error, ErrorKind};

use super::keys::{ROOTS, is_metadata};

#[derive(Default)]
pub(super) struct Manifest {
    /// The size of each file that was sent, by key.
    pub(super) sizes: BTreeMap<String, u64>,
    /// The files that make the store open, in the order to write them in.
    pub(super) roots: Vec<(String, Vec<u8>)>,
    /// A hash of each metadata file, as comparing objects doesn't show every change to one.
    pub(super) hashes: HashMap<String, u64>,
}

impl Manifest {
    /// Keeps a root until it may be written, in place of any earlier one of that name.
    pub(super) fn hold_back(&mut self, key: &str, bytes: &[u8]) {
        self.roots.retain(|(earlier, _)| earlier != key);
        self.roots.push((key.to_owned(), bytes.to_vec()));
        // Of version 2's pair, the group's own file comes last.
        self.roots.sort_by_key(|(key, _)| ROOTS.iter().position(|root| root == key));
    }

    pub(super) fn record_sent(&mut self, key: &str, bytes: &[u8]) {
        self.sizes.insert(key.to_owned(), bytes.len() as u64);
        if is_metadata(key) {
            self.hashes.insert(key.to_owned(), hash(bytes));
        }
    }
}

pub(super) fn hash(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

/// The error for a file that differs from the manifest.
pub(super) fn not_kept(key: &str) -> Error {
    Error::new(ErrorKind::Io, format!("the bucket didn't keep {key} as it was sent"))
}
