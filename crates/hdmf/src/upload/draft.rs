//! A store on its way to a bucket, whose roots are held back until the rest has been checked.

use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hdmf_build::Result;
use hdmf_build::store::{Part, Store, WritableStore};

use super::{ROOTS, is_bookkeeping, is_metadata};

/// What an upload consists of.
#[derive(Default)]
pub(super) struct Manifest {
    /// The size of each file that was sent, by key.
    pub(super) sizes: BTreeMap<String, u64>,
    /// The files that make the store open, in the order to write them in.
    pub(super) roots: Vec<(String, Vec<u8>)>,
    /// A hash of each metadata file, as comparing objects doesn't show every change to one.
    hashes: HashMap<String, u64>,
}

fn hash(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

impl Manifest {
    /// The store as it will read once the roots are written. All else comes from `stored`.
    pub(super) fn preview(&self, stored: Arc<dyn Store>) -> Arc<dyn Store> {
        Arc::new(Preview {
            stored,
            roots: self.roots.iter().cloned().collect(),
            hashes: self.hashes.clone(),
        })
    }
}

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
            _ => Err(super::not_kept(key)),
        }
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        self.bucket.folders(folder)
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        self.bucket.files(folder)
    }
}

impl WritableStore for Draft {
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()> {
        if ROOTS.contains(&key) {
            let roots = &mut self.manifest().roots;
            roots.retain(|(earlier, _)| earlier != key);
            roots.push((key.to_owned(), bytes.to_vec()));
            // Of version 2's pair, the group's own file comes last.
            roots.sort_by_key(|(key, _)| ROOTS.iter().position(|root| root == key));
            return Ok(());
        }
        self.bucket.put(key, bytes)?;
        let mut manifest = self.manifest();
        manifest.sizes.insert(key.to_owned(), bytes.len() as u64);
        if is_metadata(key) {
            manifest.hashes.insert(key.to_owned(), hash(bytes));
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

    fn remove_folder(&self, folder: &str) -> Result<()> {
        let prefix = format!("{folder}/");
        self.manifest().sizes.retain(|key, _| !key.starts_with(&prefix));
        self.bucket.remove_folder(folder)
    }
}

struct Preview {
    stored: Arc<dyn Store>,
    roots: BTreeMap<String, Vec<u8>>,
    hashes: HashMap<String, u64>,
}

impl Preview {
    fn checked(&self, key: &str, found: Option<Vec<u8>>) -> Result<Option<Vec<u8>>> {
        match self.hashes.get(key) {
            Some(sent) if found.as_deref().map(hash) != Some(*sent) => Err(super::not_kept(key)),
            _ => Ok(found),
        }
    }
}

impl Store for Preview {
    fn location(&self) -> &str {
        self.stored.location()
    }

    fn is_remote(&self) -> bool {
        true
    }

    /// Metadata is only ever read whole.
    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        match self.roots.get(key) {
            Some(bytes) => Ok(Some(bytes.clone())),
            None => self.checked(key, self.stored.get_part(key, part)?),
        }
    }

    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        let stored: Vec<_> =
            parts.iter().filter(|(key, _)| !self.roots.contains_key(key)).cloned().collect();
        let mut stored = self.stored.get_many(&stored)?.into_iter();
        let answer = |(key, _): &(String, Part)| match self.roots.get(key) {
            Some(bytes) => Ok(Some(bytes.clone())),
            None => self.checked(key, stored.next().ok_or_else(|| super::not_kept(key))?),
        };
        parts.iter().map(answer).collect()
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        self.stored.folders(folder)
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        let Some(mut files) = self.stored.files(folder)? else { return Ok(None) };
        files.retain(|(key, _)| !(folder.is_empty() && is_bookkeeping(key)));
        Ok(Some(files))
    }

    fn count_files(&self, folder: &str) -> Result<Option<u64>> {
        self.stored.count_files(folder)
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.stored.confirm_unchanged()
    }
}
