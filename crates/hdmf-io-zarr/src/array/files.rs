//! The files of one array in its store, each a chunk or a shard, by their grid coordinates.

use std::sync::Arc;

use hdmf_build::{ErrorKind, Result};

use super::keys::Keys;
use super::metadata::Metadata;
use crate::Version;
use crate::json::Json;
use crate::store::{self, Part};
use crate::tree::{Node, Tree};

/// A file's grid coordinates, and a part of it.
pub(super) type Request = (Vec<u64>, Part);

pub(super) struct ChunkFiles {
    tree: Arc<Tree>,
    folder: String,
    rank: usize,
    keys: Keys,
    /// Whether a file that is absent under `keys` must be asked for under a nested key too.
    may_be_nested: bool,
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
            && node.recorded_array().is_none();
        let store = tree.store();
        let is_nested = is_unstated
            && !store.is_remote()
            && store.folders(&folder)?.iter().any(|name| name.parse::<u64>().is_ok());
        Ok(Self {
            tree: tree.clone(),
            folder,
            rank,
            keys: if is_nested { Keys::NESTED } else { metadata.keys },
            may_be_nested: is_unstated && store.is_remote(),
        })
    }

    pub(super) fn key(&self, file: &[u64]) -> String {
        store::key(&self.folder, &self.keys.key(file))
    }

    /// Parts of files; `None` for a file that was never written. The store reports one that was lost.
    pub(super) fn get(&self, requests: &[Request]) -> Result<Vec<Option<Vec<u8>>>> {
        let outcome = self.ask(self.keys, requests);
        if !self.may_be_nested {
            return outcome;
        }
        match outcome {
            Ok(answers) => self.with_nested(requests, answers),
            // A bucket that can't be listed refuses a key that it lacks.
            Err(refusal) if refusal.kind() == ErrorKind::Denied => {
                self.ask(Keys::NESTED, requests).or(Err(refusal))
            }
            Err(error) => Err(error),
        }
    }

    /// Asks again, under nested keys, for the files that weren't found.
    fn with_nested(
        &self,
        requests: &[Request],
        mut answers: Vec<Option<Vec<u8>>>,
    ) -> Result<Vec<Option<Vec<u8>>>> {
        let unanswered = requests.iter().zip(&answers).filter(|(_, answer)| answer.is_none());
        let again: Vec<_> = unanswered.map(|(request, _)| request.clone()).collect();
        let nested = self.ask(Keys::NESTED, &again)?;
        for (answer, found) in answers.iter_mut().filter(|answer| answer.is_none()).zip(nested) {
            *answer = found;
        }
        Ok(answers)
    }

    fn ask(&self, keys: Keys, requests: &[Request]) -> Result<Vec<Option<Vec<u8>>>> {
        let by_key =
            |(file, part): &Request| (store::key(&self.folder, &keys.key(file)), part.clone());
        let parts: Vec<_> = requests.iter().map(by_key).collect();
        let answers = self.tree.store().get_many(&parts)?;
        for ((key, part), answer) in parts.iter().zip(&answers) {
            if answer.as_ref().is_some_and(|bytes| !has_length_of(part, bytes)) {
                return Err(store::cut_short(key));
            }
        }
        Ok(answers)
    }

    /// The grid coordinates of the file with this key in the array's folder.
    fn file_named(&self, key: &str) -> Option<Vec<u64>> {
        match self.keys.cell(key, self.rank) {
            None if self.may_be_nested => Keys::NESTED.cell(key, self.rank),
            file => file,
        }
    }

    /// `None` if the store can't list. A file that has no chunk's name is none, as for zarr-python.
    pub(super) fn list(&self) -> Result<Option<Listing>> {
        let Some(entries) = self.tree.store().files(&self.folder)? else { return Ok(None) };
        let mut listing = Listing { files: Vec::new(), bytes: 0, entries: entries.len() };
        for (key, size) in entries {
            if let Some(file) = self.file_named(&key) {
                listing.files.push(file);
                listing.bytes = listing.bytes.saturating_add(size);
            }
        }
        Ok(Some(listing))
    }

    /// A listing, if the store's other way of counting finds as many files.
    pub(super) fn list_and_count(&self) -> Result<Option<Listing>> {
        let Some(count) = self.tree.store().count_files(&self.folder)? else { return Ok(None) };
        Ok(self.list()?.filter(|listing| listing.entries as u64 == count))
    }
}

fn has_length_of(part: &Part, bytes: &[u8]) -> bool {
    match part {
        Part::Range(range) => bytes.len() as u64 == range.end - range.start,
        Part::Last(count) => bytes.len() as u64 == *count,
        _ => true,
    }
}
