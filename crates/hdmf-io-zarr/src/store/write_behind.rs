//! A new store whose folders and small files are made by other threads, while the caller goes on.
//!
//! It works so only until it is first settled. Up to then the store has no root, so nobody can
//! open it or resume it, and the order in which its parts appear doesn't matter.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex};

use hdmf_build::Result;
use hdmf_build::store::{Part, Store, WritableStore};
use hdmf_build::support::lock;

use super::backlog::{Backlog, WaitingFile};

/// A larger file is written at once, which spares copying it.
const LARGEST_WAITING_FILE: usize = 256 << 10;
/// No common file system refuses a name of this length.
const LONGEST_WAITING_KEY: usize = 255;

pub(crate) struct WriteBehind {
    store: Arc<dyn WritableStore>,
    backlog: Arc<Backlog>,
    /// `None` once the store has been settled. It stays locked while the backlog is added to, so
    /// that nothing slips in after that.
    used: Mutex<Option<UsedKeys>>,
}

/// A hash of each key that has waited, with its case ignored as a disk may ignore it.
#[derive(Default)]
struct UsedKeys {
    folders: HashSet<u64>,
    files: HashSet<u64>,
    hasher: RandomState,
}

impl UsedKeys {
    fn hash(&self, key: &str) -> u64 {
        self.hasher.hash_one(key.to_ascii_lowercase())
    }

    /// The length of the start of `key` that is the folder of an object; `None` if we know of none.
    fn object_length(&self, key: &str) -> Option<usize> {
        let mut ends = key.rmatch_indices('/').map(|(end, _)| end);
        ends.find(|&end| self.folders.contains(&self.hash(&key[..end])))
    }
}

/// Whether the disk is sure to take this name. The caller should hear at once if it doesn't.
fn is_ordinary(key: &str) -> bool {
    key.len() <= LONGEST_WAITING_KEY && key.is_ascii()
}

impl WriteBehind {
    /// Wraps a store that is empty.
    pub(crate) fn new(store: Arc<dyn WritableStore>) -> Self {
        let backlog = Backlog::new(store.clone());
        Self { store, backlog, used: Mutex::new(Some(UsedKeys::default())) }
    }

    /// The store, with all in it that it was given.
    fn caught_up(&self) -> Result<&dyn WritableStore> {
        self.backlog.finish()?;
        Ok(self.store.as_ref())
    }

    /// Leaves a folder to the backlog if it may wait, and tells whether it did.
    fn defer_folder(&self, folder: &str) -> bool {
        let mut used = lock(&self.used);
        let Some(used) = used.as_mut() else { return false };
        if !is_ordinary(folder) || !used.folders.insert(used.hash(folder)) {
            return false;
        }
        self.backlog.add_folder(folder.to_owned());
        true
    }

    /// The same for a file. One that is written again may not wait, as it could overtake itself.
    fn defer_file(&self, key: &str, bytes: &[u8]) -> bool {
        if bytes.len() > LARGEST_WAITING_FILE || !is_ordinary(key) {
            return false;
        }
        let mut used = lock(&self.used);
        let Some(used) = used.as_mut() else { return false };
        let Some(object_length) = used.object_length(key) else { return false };
        if !used.files.insert(used.hash(key)) {
            return false;
        }
        let file = WaitingFile { key: key.to_owned(), bytes: bytes.to_vec(), object_length };
        self.backlog.add_file(file);
        true
    }
}

#[deny(clippy::missing_trait_methods)]
impl Store for WriteBehind {
    fn location(&self) -> &str {
        self.store.location()
    }

    fn is_remote(&self) -> bool {
        self.store.is_remote()
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        self.caught_up()?.get_part(key, part)
    }

    fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        self.caught_up()?.get(key)
    }

    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        self.caught_up()?.get_many(parts)
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        self.caught_up()?.folders(folder)
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        self.caught_up()?.files(folder)
    }

    fn count_files(&self, folder: &str) -> Result<Option<u64>> {
        self.caught_up()?.count_files(folder)
    }

    fn stamp(&self) -> Result<Option<String>> {
        self.caught_up()?.stamp()
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.caught_up()?.confirm_unchanged()
    }
}

#[deny(clippy::missing_trait_methods)]
impl WritableStore for WriteBehind {
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()> {
        if self.defer_file(key, bytes) {
            return self.backlog.advance();
        }
        self.caught_up()?.put(key, bytes)
    }

    fn settle(&self) -> Result<()> {
        *lock(&self.used) = None;
        self.caught_up()?.settle()
    }

    fn remove(&self, key: &str) -> Result<()> {
        self.caught_up()?.remove(key)
    }

    fn remove_files(&self, keys: &[String]) -> Result<()> {
        self.caught_up()?.remove_files(keys)
    }

    fn copy_file(&self, from: &str, to: &str, size: u64) -> Result<()> {
        self.caught_up()?.copy_file(from, to, size)
    }

    fn remove_folder(&self, folder: &str) -> Result<()> {
        self.caught_up()?.remove_folder(folder)
    }

    fn start_folder(&self, folder: &str) -> Result<()> {
        if self.defer_folder(folder) {
            return self.backlog.advance();
        }
        self.caught_up()?.start_folder(folder)
    }

    fn release(&self) {
        // Only a flush that failed leaves anything waiting.
        self.backlog.abandon();
        self.store.release();
    }
}

impl Drop for WriteBehind {
    /// Whoever drops an unfinished store may be about to remove its folder.
    fn drop(&mut self) {
        self.backlog.abandon();
    }
}
