//! The prefix in a bucket that a store is uploaded to.

use std::collections::BTreeMap;
use std::sync::Arc;

use hdmf_build::store::WritableStore;
use hdmf_build::{Error, ErrorKind, Result};
use hdmf_remote::Remote;

use super::keys::{ROOTS, SCRATCH, UNFINISHED, is_bookkeeping};
use super::manifest::{Manifest, not_kept};

pub(super) struct Prefix {
    pub(super) remote: Remote,
    pub(super) store: Arc<dyn WritableStore>,
}

impl Prefix {
    pub(super) fn new(remote: Remote) -> Result<Self> {
        let store = remote.writable_store()?;
        Ok(Self { remote, store })
    }

    pub(super) fn location(&self) -> &str {
        self.remote.location()
    }

    /// The size of each file, by key.
    pub(super) fn files(&self) -> Result<BTreeMap<String, u64>> {
        match self.store.files("")? {
            Some(files) => Ok(files.into_iter().collect()),
            None => Err(Error::unsupported("it can't be listed")),
        }
    }

    /// Removes a store's files, with those that make it open first.
    pub(super) fn remove_all<'a>(&self, keys: impl Iterator<Item = &'a String>) -> Result<()> {
        let (roots, rest): (Vec<_>, Vec<_>) =
            keys.cloned().partition(|key| ROOTS.contains(&key.as_str()));
        self.store.remove_files(&roots)?;
        self.store.remove_files(&rest)
    }

    /// Removes what an upload keeps beside an old store.
    pub(super) fn remove_bookkeeping(&self) -> Result<()> {
        self.store.remove_folder(SCRATCH)?;
        self.store.remove(UNFINISHED)
    }

    /// Fails unless it holds the files of the manifest and no others, as a leftover could pass for a chunk.
    pub(super) fn confirm_holds(&self, manifest: &Manifest) -> Result<()> {
        let mut listed = self.files()?;
        for (key, size) in &manifest.sizes {
            if listed.remove(key) != Some(*size) {
                return Err(not_kept(key));
            }
        }
        if let Some(key) = listed.keys().find(|key| !is_bookkeeping(key)) {
            let cause = format!("the bucket holds {key}, which isn't of this upload");
            return Err(Error::new(ErrorKind::Io, cause));
        }
        Ok(())
    }

    /// Writes the files that make the store open, and takes them back if that fails.
    pub(super) fn publish(&self, manifest: &Manifest) -> Result<()> {
        let written = self.write_roots(manifest);
        if written.is_err() {
            // The first failure is the one to report, whether or not the roots can be taken back.
            let _ = self.take_back_roots(manifest);
        }
        written
    }

    fn write_roots(&self, manifest: &Manifest) -> Result<()> {
        for (key, bytes) in &manifest.roots {
            self.store.put(key, bytes)?;
            if self.store.get(key)?.as_ref() != Some(bytes) {
                return Err(not_kept(key));
            }
        }
        Ok(())
    }

    /// It uses a fresh store, as one that has lost a file refuses all further work.
    fn take_back_roots(&self, manifest: &Manifest) -> Result<()> {
        let keys: Vec<_> = manifest.roots.iter().map(|(key, _)| key.clone()).collect();
        self.remote.writable_store()?.remove_files(&keys)
    }
}
