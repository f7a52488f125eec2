//! A view of a store in which a chunk is absent only if it was never written.
//!
//! Zarr stores nothing for an unwritten chunk, so a lost one looks the same. What can be known is
//! that the array itself is still there, and that no listing has shown the chunk.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use hdmf_build::{Error, ErrorKind, Result};

use super::{Part, Store};

pub(crate) struct Guarded {
    store: Arc<dyn Store>,
    /// A writer removes chunks itself, so its listings don't stay true.
    is_read_only: bool,
    /// The arrays that were found in the store, by folder.
    arrays: RwLock<HashMap<String, Arc<Watched>>>,
    hasher: RandomState,
}

struct Watched {
    folder: String,
    /// The name of the array's own metadata file.
    metadata_file: &'static str,
    /// That file is missing, and only the consolidated metadata describes the array.
    lacks_metadata: bool,
    /// A hash of each key that a listing has shown, through any handle on the array.
    listed: Mutex<HashSet<u64>>,
}

impl Watched {
    fn unproven(&self, key: &str) -> Error {
        Error::corrupt(format!(
            "{key} is missing, and so is the array's own {}: only the consolidated metadata knows \
             the array, so its chunks may be lost. If it was deleted, consolidate the store again",
            self.metadata_file
        ))
    }
}

impl Guarded {
    pub(crate) fn new(store: Arc<dyn Store>, is_read_only: bool) -> Self {
        Self { store, is_read_only, arrays: RwLock::default(), hasher: RandomState::new() }
    }

    /// Starts to guard the chunks in a folder, forgetting what was known of them.
    pub(crate) fn watch(&self, folder: &str, metadata_file: &'static str, lacks_metadata: bool) {
        let array = Watched {
            folder: folder.to_owned(),
            metadata_file,
            lacks_metadata,
            listed: Mutex::default(),
        };
        let mut arrays = self.arrays.write().unwrap_or_else(PoisonError::into_inner);
        arrays.insert(folder.to_owned(), Arc::new(array));
    }

    /// Stops guarding the arrays at and below a folder that we have removed.
    pub(crate) fn unwatch(&self, folder: &str) {
        let mut arrays = self.arrays.write().unwrap_or_else(PoisonError::into_inner);
        arrays.retain(|kept, _| !super::is_within(kept, folder));
    }

    fn array_at(&self, folder: &str) -> Option<Arc<Watched>> {
        self.arrays.read().unwrap_or_else(PoisonError::into_inner).get(folder).cloned()
    }

    fn array_holding(&self, key: &str) -> Option<Arc<Watched>> {
        key.rmatch_indices('/').find_map(|(end, _)| self.array_at(&key[..end]))
    }

    /// An answer for each part, with no judgement of what is absent.
    pub(crate) fn get_all(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        let found = self.store.get_many(parts)?;
        if found.len() != parts.len() {
            let cause =
                format!("the store gave {} answers to {} requests", found.len(), parts.len());
            return Err(Error::new(ErrorKind::Io, cause));
        }
        Ok(found)
    }

    /// An error unless these keys, which the store lacks, can be taken for unwritten.
    fn confirm_unwritten<'a>(&self, keys: impl Iterator<Item = &'a String>) -> Result<()> {
        let mut confirmed = HashSet::new();
        for key in keys {
            let Some(array) = self.array_holding(key) else { continue };
            if array.lacks_metadata {
                return Err(array.unproven(key));
            }
            let hash = self.hasher.hash_one(key);
            if array.listed.lock().unwrap_or_else(PoisonError::into_inner).contains(&hash) {
                let cause = format!("{key} was listed, but vanished before it was read");
                return Err(Error::new(ErrorKind::Io, cause));
            }
            if confirmed.insert(array.folder.clone())
                && self.store.get(&super::key(&array.folder, array.metadata_file))?.is_none()
            {
                return Err(array.unproven(key));
            }
        }
        Ok(())
    }
}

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
            let keys = files.iter().map(|(name, _)| self.hasher.hash_one(super::key(folder, name)));
            array.listed.lock().unwrap_or_else(PoisonError::into_inner).extend(keys);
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
