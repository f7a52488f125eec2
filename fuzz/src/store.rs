//! A store in memory, so that no input touches a disk.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hdmf_build::store::{Part, Store, WritableStore};
use hdmf_build::{Error, Result};

pub(crate) struct MemoryStore {
    files: Mutex<BTreeMap<String, Vec<u8>>>,
}

impl MemoryStore {
    pub(crate) fn with(files: &[(&str, &[u8])]) -> Arc<Self> {
        let files = files.iter().map(|&(key, bytes)| (key.to_owned(), bytes.to_vec())).collect();
        Arc::new(Self { files: Mutex::new(files) })
    }

    fn lock(&self) -> MutexGuard<'_, BTreeMap<String, Vec<u8>>> {
        self.files.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The rest of the key, if it lies in the folder.
fn inside<'a>(key: &'a str, folder: &str) -> Option<&'a str> {
    if folder.is_empty() { Some(key) } else { key.strip_prefix(folder)?.strip_prefix('/') }
}

impl Store for MemoryStore {
    fn location(&self) -> &str {
        "/memory"
    }

    fn is_remote(&self) -> bool {
        false
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        let files = self.lock();
        let Some(bytes) = files.get(key) else { return Ok(None) };
        let range = part.within(bytes.len() as u64).ok_or_else(|| Error::corrupt("cut short"))?;
        Ok(Some(bytes[range.start as usize..range.end as usize].to_vec()))
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        let mut names = Vec::new();
        for key in self.lock().keys() {
            if let Some((name, _)) = inside(key, folder).and_then(|rest| rest.split_once('/')) {
                names.push(name.to_owned());
            }
        }
        Ok(names)
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        let mut sizes = Vec::new();
        for (key, bytes) in self.lock().iter() {
            if let Some(name) = inside(key, folder) {
                sizes.push((name.to_owned(), bytes.len() as u64));
            }
        }
        Ok(Some(sizes))
    }
}

impl WritableStore for MemoryStore {
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()> {
        self.lock().insert(key.to_owned(), bytes.to_vec());
        Ok(())
    }

    fn remove(&self, key: &str) -> Result<()> {
        self.lock().remove(key);
        Ok(())
    }

    fn remove_folder(&self, folder: &str) -> Result<()> {
        self.lock().retain(|key, _| inside(key, folder).is_none());
        Ok(())
    }
}
