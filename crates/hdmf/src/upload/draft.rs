//! A store on its way to a bucket, whose roots are held back until the rest has been checked.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hdmf_build::Result;
use hdmf_build::store::{Part, Store, WritableStore, copy_by_reading};

use super::keys::ROOTS;
use super::manifest::{Manifest, not_kept};

pub(super) struct Draft {
    bucket: Arc<dyn WritableStore>,
    manifest: Mutex<Manifest>,
}

impl Draft {
    pub(super) fn new(bucket: Arc<dyn WritableStore>) -> Self {
        Self { bucket, manifest: Mutex::default() }
    }

    fn manifest(&self) -> MutexGuard<'_, Manifest> {
        self.manifest.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn take_manifest(&self) -> Manifest {
        std::mem::take(&mut self.manifest())
    }
}

#[deny(clippy::missing_trait_methods)]
impl Store for Draft {
    fn location(&self) -> &str {
        self.bucket.location()
    }

    fn is_remote(&self) -> bool {
        true
    }

    /// A writer reads a chunk to change part of it. One that we have sent must not pass for unwritten.
    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        let Some(size) = self.manifest().sizes.get(key).copied() else { return Ok(None) };
        let length = part.within(size).map(|range| range.end - range.start);
        match self.bucket.get_part(key, part)? {
            Some(bytes) if Some(bytes.len() as u64) == length => Ok(Some(bytes)),
            _ => Err(not_kept(key)),
        }
    }

    /// It isn't forwarded, as every read is checked against the manifest.
    fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        self.get_part(key, Part::All)
    }

    /// It isn't forwarded, as every read is checked against the manifest.
    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        parts.iter().map(|(key, part)| self.get_part(key, part.clone())).collect()
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        self.bucket.folders(folder)
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        self.bucket.files(folder)
    }

    fn count_files(&self, folder: &str) -> Result<Option<u64>> {
        self.bucket.count_files(folder)
    }

    /// It isn't forwarded, as the bucket's stamp wouldn't cover the roots.
    fn stamp(&self) -> Result<Option<String>> {
        Ok(None)
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.bucket.confirm_unchanged()
    }
}

#[deny(clippy::missing_trait_methods)]
impl WritableStore for Draft {
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()> {
        if ROOTS.contains(&key) {
            self.manifest().hold_back(key, bytes);
        } else {
            self.bucket.put(key, bytes)?;
            self.manifest().record_sent(key, bytes);
        }
        Ok(())
    }

    fn settle(&self) -> Result<()> {
        self.bucket.settle()
    }

    fn remove(&self, key: &str) -> Result<()> {
        let was_sent = self.manifest().sizes.remove(key).is_some();
        if was_sent { self.bucket.remove(key) } else { Ok(()) }
    }

    /// It isn't forwarded, as each file must leave the manifest too.
    fn remove_files(&self, keys: &[String]) -> Result<()> {
        for key in keys {
            self.remove(key)?;
        }
        Ok(())
    }

    /// It isn't forwarded, as the manifest needs the bytes of the copy.
    fn copy_file(&self, from: &str, to: &str, size: u64) -> Result<()> {
        copy_by_reading(self, from, to, size)
    }

    fn remove_folder(&self, folder: &str) -> Result<()> {
        let prefix = format!("{folder}/");
        self.manifest().sizes.retain(|key, _| !key.starts_with(&prefix));
        self.bucket.remove_folder(folder)
    }

    fn start_folder(&self, folder: &str) -> Result<()> {
        self.bucket.start_folder(folder)
    }

    /// It isn't forwarded, as the upload goes on using the bucket after the file is closed.
    fn release(&self) {}
}
