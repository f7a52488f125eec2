//! A store in memory, so that no input touches a disk.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hdmf_build::store::{Part, Store, WritableStore};
use hdmf_build::{Error, Result};

pub(crate) struct MemoryStore(Mutex<BTreeMap<String, Vec<u8>>>);

impl MemoryStore {
    pub(crate) fn with(files: &[(&str, &[u8])]) -> Arc<Self> {
        Arc::new(Self(Mutex::new(
            files.iter().map(|(key, bytes)| ((*key).to_owned(), bytes.to_vec())).collect(),
        )))
    }

    fn all(&self) -> MutexGuard<'_, BTreeMap<String, Vec<u8>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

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
        let cut = |bytes: &Vec<u8>| {
            part.within(bytes.len() as u64)
                .map(|range| bytes[range.start as usize..range.end as usize].to_vec())
        };
        self.all()
            .get(key)
            .map(|bytes| cut(bytes).ok_or_else(|| Error::corrupt("cut short")))
            .transpose()
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        Ok(self
            .all()
            .keys()
            .filter_map(|key| Some(inside(key, folder)?.split_once('/')?.0.to_owned()))
            .collect())
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        Ok(Some(
            self.all()
                .iter()
                .filter_map(|(key, bytes)| {
                    Some((inside(key, folder)?.to_owned(), bytes.len() as u64))
                })
                .collect(),
        ))
    }
}

impl WritableStore for MemoryStore {
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()> {
        self.all().insert(key.to_owned(), bytes.to_vec());
        Ok(())
    }

    fn remove(&self, key: &str) -> Result<()> {
        self.all().remove(key);
        Ok(())
    }

    fn remove_folder(&self, folder: &str) -> Result<()> {
        self.all().retain(|key, _| inside(key, folder).is_none());
        Ok(())
    }
}
