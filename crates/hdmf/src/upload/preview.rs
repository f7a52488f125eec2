//! An uploaded store as it will read once its roots are written.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use hdmf_build::Result;
use hdmf_build::store::{Part, Store};

use super::keys::is_bookkeeping;
use super::manifest::{Manifest, hash, not_kept};

/// The roots come from the manifest, and all else from the bucket.
pub(super) struct Preview {
    bucket: Arc<dyn Store>,
    roots: BTreeMap<String, Vec<u8>>,
    hashes: HashMap<String, u64>,
}

impl Preview {
    pub(super) fn new(bucket: Arc<dyn Store>, manifest: &Manifest) -> Self {
        let roots = manifest.roots.iter().cloned().collect();
        Self { bucket, roots, hashes: manifest.hashes.clone() }
    }

    /// Passes on what the bucket gave, unless it is metadata other than what was sent.
    fn checked(&self, key: &str, found: Option<Vec<u8>>) -> Result<Option<Vec<u8>>> {
        match self.hashes.get(key) {
            Some(sent) if found.as_deref().map(hash) != Some(*sent) => Err(not_kept(key)),
            _ => Ok(found),
        }
    }
}

#[deny(clippy::missing_trait_methods)]
impl Store for Preview {
    fn location(&self) -> &str {
        self.bucket.location()
    }

    fn is_remote(&self) -> bool {
        true
    }

    /// Metadata is only ever read whole.
    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        match self.roots.get(key) {
            Some(bytes) => Ok(Some(bytes.clone())),
            None => self.checked(key, self.bucket.get_part(key, part)?),
        }
    }

    /// It isn't forwarded, as the bucket lacks the roots.
    fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        self.get_part(key, Part::All)
    }

    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        let mut uploaded = parts.to_vec();
        uploaded.retain(|(key, _)| !self.roots.contains_key(key));
        let mut fetched = self.bucket.get_many(&uploaded)?.into_iter();

        let mut answers = Vec::with_capacity(parts.len());
        for (key, _) in parts {
            answers.push(match self.roots.get(key) {
                Some(bytes) => Some(bytes.clone()),
                None => self.checked(key, fetched.next().ok_or_else(|| not_kept(key))?)?,
            });
        }
        Ok(answers)
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        self.bucket.folders(folder)
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        let Some(mut files) = self.bucket.files(folder)? else { return Ok(None) };
        if folder.is_empty() {
            files.retain(|(key, _)| !is_bookkeeping(key));
        }
        Ok(Some(files))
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
