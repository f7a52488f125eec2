//! The files of one array in its store, each a chunk or a shard, by their grid coordinates.

use std::collections::HashSet;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hdmf_build::{Error, ErrorKind, Result};

use super::keys::Keys;
use super::metadata::Metadata;
use crate::Version;
use crate::json::Json;
use crate::store::{self, Part};
use crate::tree::{Node, Tree};

/// A file's grid coordinates, and a part of it.
type Request = (Vec<u64>, Part);

pub(super) struct ChunkFiles {
    tree: Arc<Tree>,
    folder: String,
    rank: usize,
    keys: Keys,
    /// Whether a file that is absent under `keys` must be asked for under a nested key too.
    may_be_nested: bool,
    /// The hashes of the files that a listing has shown. One that is absent later was lost, not unwritten.
    seen: Mutex<HashSet<u64>>,
    hasher: RandomState,
}

/// What a listing of the array's folder showed.
pub(super) struct Listing {
    pub(super) files: Vec<Vec<u64>>,
    pub(super) bytes: u64,
    /// The number of all files, metadata included.
    entries: usize,
}

impl ChunkFiles {
    pub(super) fn new(
        tree: &Arc<Tree>,
        folder: String,
        node: &Node,
        metadata: &Metadata,
    ) -> Result<Self> {
        let rank = metadata.chunks.len();
        // Before zarr-python 2.8, a store with nested chunk keys didn't say so.
        let is_unstated = tree.version() == Version::V2
            && rank > 1
            && *node.document.at("dimension_separator") == Json::Null
            && node.entry.as_ref().is_none_or(|entry| entry.get("dtype").is_none());
        let store = tree.store();
        let is_nested = is_unstated
            && !store.is_remote()
            && store.folders(&folder)?.iter().any(|name| name.parse::<u64>().is_ok());
        Ok(Self {
            tree: tree.clone(),
            folder,
            rank,
            keys: if is_nested { Keys::NESTED } else { metadata.keys.clone() },
            may_be_nested: is_unstated && store.is_remote(),
            seen: Mutex::default(),
            hasher: RandomState::new(),
        })
    }

    pub(super) fn key(&self, file: &[u64]) -> String {
        store::key(&self.folder, &self.keys.key(file))
    }

    fn seen(&self) -> MutexGuard<'_, HashSet<u64>> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Parts of files; `None` for a file that was never written.
    pub(super) fn get(&self, requests: &[Request]) -> Result<Vec<Option<Vec<u8>>>> {
        let answers = match self.ask(&self.keys, requests) {
            // A bucket that can't be listed refuses a key that it lacks.
            Err(error) if self.may_be_nested && error.kind() == ErrorKind::Denied => {
                self.ask(&Keys::NESTED, requests).map_err(|_| error)?
            }
            Ok(answers) if self.may_be_nested => self.with_nested(requests, answers)?,
            answers => answers?,
        };
        for ((file, _), _) in requests.iter().zip(&answers).filter(|(_, answer)| answer.is_none()) {
            if self.seen().contains(&self.hasher.hash_one(file)) {
                let key = self.key(file);
                return Err(Error::corrupt(format!("{key} was listed, but has vanished")));
            }
        }
        Ok(answers)
    }

    fn with_nested(
        &self,
        requests: &[Request],
        mut answers: Vec<Option<Vec<u8>>>,
    ) -> Result<Vec<Option<Vec<u8>>>> {
        let unanswered = requests.iter().zip(&answers).filter(|(_, answer)| answer.is_none());
        let again: Vec<_> = unanswered.map(|(request, _)| request.clone()).collect();
        let nested = self.ask(&Keys::NESTED, &again)?;
        for (answer, found) in answers.iter_mut().filter(|answer| answer.is_none()).zip(nested) {
            *answer = found;
        }
        Ok(answers)
    }

    fn ask(&self, keys: &Keys, requests: &[Request]) -> Result<Vec<Option<Vec<u8>>>> {
        let by_key =
            |(file, part): &Request| (store::key(&self.folder, &keys.key(file)), part.clone());
        let parts: Vec<_> = requests.iter().map(by_key).collect();
        let answers = self.tree.store().get_many(&parts)?;
        if answers.len() != parts.len() {
            let cause =
                format!("{} files were asked for, and {} given", parts.len(), answers.len());
            return Err(Error::corrupt(cause));
        }
        for ((key, part), answer) in parts.iter().zip(&answers) {
            let length = match part {
                Part::Range(range) => Some(range.end - range.start),
                Part::Last(count) => Some(*count),
                _ => None,
            };
            if answer
                .as_ref()
                .zip(length)
                .is_some_and(|(bytes, length)| bytes.len() as u64 != length)
            {
                return Err(Error::corrupt(format!("{key} is cut short")));
            }
        }
        Ok(answers)
    }

    /// `None` if the store can't list. A file that has no chunk's name is none, as for zarr-python.
    pub(super) fn list(&self) -> Result<Option<Listing>> {
        let Some(entries) = self.tree.store().files(&self.folder)? else { return Ok(None) };
        let mut listing = Listing { files: Vec::new(), bytes: 0, entries: entries.len() };
        for (key, size) in entries {
            let nested = || Keys::NESTED.cell(&key, self.rank).filter(|_| self.may_be_nested);
            if let Some(file) = self.keys.cell(&key, self.rank).or_else(nested) {
                listing.files.push(file);
                listing.bytes = listing.bytes.saturating_add(size);
            }
        }
        // A writer may remove chunks itself.
        if self.tree.writable().is_err() {
            self.seen().extend(listing.files.iter().map(|file| self.hasher.hash_one(file)));
        }
        Ok(Some(listing))
    }

    /// A listing, if the store's other way of counting finds as many files.
    pub(super) fn list_and_count(&self) -> Result<Option<Listing>> {
        let Some(count) = self.tree.store().count_files(&self.folder)? else { return Ok(None) };
        Ok(self.list()?.filter(|listing| listing.entries as u64 == count))
    }
}
