//! A view of a store in which a chunk is absent only if it was never written.
//!
//! Zarr stores nothing for an unwritten chunk, so a lost one looks the same. What can be known is
//! that the array itself is still there, and that no listing has shown the chunk.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use hdmf_build::store::{Part, Store};
use hdmf_build::support::lock;
use hdmf_build::{Error, Result};

use super::error::StoreError;
use super::keys;

pub(crate) struct Guarded {
    store: Arc<dyn Store>,
    /// A writer removes chunks itself, so its listings don't stay true.
    is_read_only: bool,
    /// The arrays that were found in the store, by folder.
    arrays: RwLock<HashMap<Box<str>, GuardedArray>>,
    /// A hash of each key that a listing has shown, by the folder of its array.
    listed: Mutex<HashMap<String, HashSet<u64>>>,
    hasher: RandomState,
}

#[derive(Clone, Copy)]
struct GuardedArray {
    /// The name of the array's own metadata file.
    metadata_file: &'static str,
    /// That file is missing, and only the consolidated metadata describes the array.
    lacks_metadata: bool,
}

impl GuardedArray {
    fn maybe_lost(self, key: &str) -> Error {
        StoreError::MaybeLost { key: key.to_owned(), metadata_file: self.metadata_file }.into()
    }
}

impl Guarded {
    pub(crate) fn new(store: Arc<dyn Store>, is_read_only: bool) -> Self {
        Self {
            store,
            is_read_only,
            arrays: RwLock::default(),
            listed: Mutex::default(),
            hasher: RandomState::new(),
        }
    }

    /// Starts to guard the chunks in a folder. What earlier listings have shown of them still counts.
    pub(crate) fn watch(&self, folder: &str, metadata_file: &'static str, lacks_metadata: bool) {
        let mut arrays = self.arrays.write().unwrap_or_else(PoisonError::into_inner);
        arrays.insert(folder.into(), GuardedArray { metadata_file, lacks_metadata });
    }

    /// Forgets the listings of an array that another process is changing.
    pub(crate) fn forget_listings(&self, folder: &str) {
        lock(&self.listed).remove(folder);
    }

    /// Stops guarding the arrays at and below a folder that we have removed.
    pub(crate) fn unwatch(&self, folder: &str) {
        let mut arrays = self.arrays.write().unwrap_or_else(PoisonError::into_inner);
        arrays.retain(|kept, _| !keys::is_within(kept, folder));
        lock(&self.listed).retain(|kept, _| !keys::is_within(kept, folder));
    }

    /// Follows the arrays at and below a folder that we have moved.
    pub(crate) fn move_watch(&self, from: &str, to: &str) {
        let mut arrays = self.arrays.write().unwrap_or_else(PoisonError::into_inner);
        let moved: Vec<_> = arrays.extract_if(|kept, _| keys::is_within(kept, from)).collect();
        for (folder, array) in moved {
            arrays.insert(keys::moved(&folder, from, to).into(), array);
        }
    }

    fn array_at(&self, folder: &str) -> Option<GuardedArray> {
        self.arrays.read().unwrap_or_else(PoisonError::into_inner).get(folder).copied()
    }

    /// The array that a key lies in, and its folder.
    fn array_holding<'a>(&self, key: &'a str) -> Option<(&'a str, GuardedArray)> {
        let mut folders = key.rmatch_indices('/').map(|(end, _)| &key[..end]);
        folders.find_map(|folder| Some((folder, self.array_at(folder)?)))
    }

    fn was_listed(&self, folder: &str, key: &str) -> bool {
        let hash = self.hasher.hash_one(key);
        lock(&self.listed).get(folder).is_some_and(|listed| listed.contains(&hash))
    }

    /// An answer for each part, with no judgement of what is absent.
    pub(crate) fn get_all(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        let found = self.store.get_many(parts)?;
        if found.len() != parts.len() {
            return Err(StoreError::MiscountedAnswers {
                answers: found.len(),
                requests: parts.len(),
            }
            .into());
        }
        Ok(found)
    }

    /// An error unless these keys, which the store lacks, can be taken for unwritten.
    fn confirm_unwritten<'a>(&self, absent: impl Iterator<Item = &'a String>) -> Result<()> {
        let mut confirmed = HashSet::new();
        for key in absent {
            let Some((folder, array)) = self.array_holding(key) else { continue };
            if array.lacks_metadata {
                return Err(array.maybe_lost(key));
            }
            if self.was_listed(folder, key) {
                return Err(StoreError::Vanished(key.clone()).into());
            }
            let is_first_of_array = confirmed.insert(folder);
            let metadata_key = keys::key(folder, array.metadata_file);
            if is_first_of_array && self.store.get(&metadata_key)?.is_none() {
                return Err(array.maybe_lost(key));
            }
        }
        Ok(())
    }
}

#[deny(clippy::missing_trait_methods)]
impl Store for Guarded {
    fn location(&self) -> &str {
        self.store.location()
    }

    fn is_remote(&self) -> bool {
        self.store.is_remote()
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        Ok(self.get_many(&[(key.to_owned(), part)])?.pop().flatten())
    }

    fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        self.get_part(key, Part::All)
    }

    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        let found = self.get_all(parts)?;
        let absent = parts.iter().zip(&found).filter(|(_, bytes)| bytes.is_none());
        self.confirm_unwritten(absent.map(|((key, _), _)| key))?;
        Ok(found)
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        match self.array_at(folder) {
            // Its folder may have gone too. That is reported when a chunk is missed.
            Some(array) if array.lacks_metadata => {
                Ok(self.store.folders(folder).unwrap_or_default())
            }
            _ => self.store.folders(folder),
        }
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        let Some(array) = self.array_at(folder) else { return self.store.files(folder) };
        // Without a listing every chunk is asked for, and one that is missing is an error.
        if array.lacks_metadata {
            return Ok(None);
        }
        let Some(files) = self.store.files(folder)? else { return Ok(None) };
        // A folder that has lost its metadata since may be losing its chunks too.
        if !files.iter().any(|(name, _)| name == array.metadata_file) {
            return Ok(None);
        }
        if self.is_read_only {
            let hashes =
                files.iter().map(|(name, _)| self.hasher.hash_one(keys::key(folder, name)));
            lock(&self.listed).entry(folder.to_owned()).or_default().extend(hashes);
        }
        Ok(Some(files))
    }

    fn count_files(&self, folder: &str) -> Result<Option<u64>> {
        match self.array_at(folder) {
            Some(array) if array.lacks_metadata => Ok(None),
            _ => self.store.count_files(folder),
        }
    }

    fn stamp(&self) -> Result<Option<String>> {
        self.store.stamp()
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.store.confirm_unchanged()
    }
}
