//! A view of a store in which a chunk is absent only if it was never written.
//!
//! Zarr stores nothing for an unwritten chunk, so a lost one looks the same. What can be known is
//! that the array itself is still there, and that no listing has shown the chunk.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, RwLock};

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

/// What is known about an array when its metadata has been read.
pub(crate) struct Facts {
    /// The name of its own metadata file.
    pub(crate) metadata_file: &'static str,
    /// That file is missing, and only the consolidated metadata describes the array.
    pub(crate) lacks_metadata: bool,
    /// Its chunks may be at `0/1` in place of `0.1`, which zarr-python didn't declare before 2.8.
    pub(crate) may_be_nested: bool,
}

struct Watched {
    folder: String,
    facts: Facts,
    /// Known once a chunk has been found.
    is_nested: OnceLock<bool>,
    /// A hash of each key that a listing has shown.
    listed: Mutex<HashSet<u64>>,
}

fn is_chunk_name(name: &str, separator: char) -> bool {
    name.contains(separator) && name.split(separator).all(|number| number.parse::<u64>().is_ok())
}

impl Watched {
    fn nested_key(&self, key: &str) -> Option<String> {
        let name = key.strip_prefix(&self.folder)?.strip_prefix('/')?;
        is_chunk_name(name, '.').then(|| super::key(&self.folder, &name.replace('.', "/")))
    }

    fn unproven(&self, key: &str) -> Error {
        Error::corrupt(format!(
            "{key} is missing, and so is the array's own {}: only the consolidated metadata knows \
             the array, so its chunks may be lost. If it was deleted, consolidate the store again",
            self.facts.metadata_file
        ))
    }
}

impl Guarded {
    pub(crate) fn new(store: Arc<dyn Store>, is_read_only: bool) -> Self {
        Self { store, is_read_only, arrays: RwLock::default(), hasher: RandomState::new() }
    }

    /// Starts to guard the chunks in a folder, forgetting what was known of them.
    pub(crate) fn watch(&self, folder: &str, facts: Facts) {
        let array = Watched {
            folder: folder.to_owned(),
            facts,
            is_nested: OnceLock::new(),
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

    /// Looks for chunks under both kinds of key, until one of them has been found.
    fn get_flat_or_nested(
        &self,
        array: &Watched,
        parts: &[(String, Part)],
    ) -> Result<Vec<Option<Vec<u8>>>> {
        let nested = |(key, part): &(String, Part)| Some((array.nested_key(key)?, part.clone()));
        let Some(nested) = parts.iter().map(nested).collect::<Option<Vec<_>>>() else {
            return self.get_all(parts);
        };
        if let Some(&is_nested) = array.is_nested.get() {
            return self.get_all(if is_nested { &nested } else { parts });
        }
        let flat = self.get_all(parts);
        match &flat {
            Ok(found) if found.iter().any(Option::is_some) => {
                array.is_nested.get_or_init(|| false);
                return flat;
            }
            Err(error) if error.kind() != ErrorKind::Denied => return flat,
            _ => {}
        }
        let found = self.get_all(&nested)?;
        if found.iter().all(Option::is_none) {
            return flat;
        }
        array.is_nested.get_or_init(|| true);
        Ok(found)
    }

    /// An error unless these keys, which the store lacks, can be taken for unwritten.
    fn confirm_unwritten<'a>(&self, keys: impl Iterator<Item = &'a String>) -> Result<()> {
        let mut confirmed = HashSet::new();
        for key in keys {
            let Some(array) = self.array_holding(key) else { continue };
            if array.facts.lacks_metadata {
                return Err(array.unproven(key));
            }
            let hash = self.hasher.hash_one(key);
            if array.listed.lock().unwrap_or_else(PoisonError::into_inner).contains(&hash) {
                let cause = format!("{key} was listed, but vanished before it was read");
                return Err(Error::new(ErrorKind::Io, cause));
            }
            if confirmed.insert(array.folder.clone())
                && self.store.get(&super::key(&array.folder, array.facts.metadata_file))?.is_none()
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
        let array = parts.first().and_then(|(key, _)| self.array_holding(key));
        let found = match array.filter(|array| array.facts.may_be_nested) {
            Some(array) => self.get_flat_or_nested(&array, parts)?,
            None => self.get_all(parts)?,
        };
        let absent = parts.iter().zip(&found).filter(|(_, bytes)| bytes.is_none());
        self.confirm_unwritten(absent.map(|((key, _), _)| key))?;
        Ok(found)
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        match self.array_at(folder) {
            // Its folder may have gone too. That is reported when a chunk is missed.
            Some(array) if array.facts.lacks_metadata => {
                Ok(self.store.folders(folder).unwrap_or_default())
            }
            _ => self.store.folders(folder),
        }
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        let Some(array) = self.array_at(folder) else { return self.store.files(folder) };
        // Without a listing every chunk is asked for, and one that is missing is an error.
        if array.facts.lacks_metadata {
            return Ok(None);
        }
        let Some(mut files) = self.store.files(folder)? else { return Ok(None) };
        if !files.iter().any(|(name, _)| name == array.facts.metadata_file) {
            return Ok(None);
        }
        if array.facts.may_be_nested {
            for (name, _) in files.iter_mut().filter(|(name, _)| is_chunk_name(name, '/')) {
                array.is_nested.get_or_init(|| true);
                *name = name.replace('/', ".");
            }
        }
        if self.is_read_only {
            let keys = files.iter().map(|(name, _)| self.hasher.hash_one(super::key(folder, name)));
            array.listed.lock().unwrap_or_else(PoisonError::into_inner).extend(keys);
        }
        Ok(Some(files))
    }

    fn count_files(&self, folder: &str) -> Result<Option<u64>> {
        match self.array_at(folder) {
            Some(array) if array.facts.lacks_metadata => Ok(None),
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
