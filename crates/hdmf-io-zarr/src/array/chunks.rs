//! The encoded chunks of an array in its store, sharded or not.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hdmf_build::{Block, Error, Result};

use super::metadata::{Keys, Metadata};
use super::shard::{Index, Sharding};
use crate::store::{self, Part};
use crate::tree::Tree;

/// How many shard indexes an open array keeps.
const CACHED_INDEXES: usize = 256;

/// A chunk's grid coordinates, and its new bytes or `None` to remove it.
pub(super) type Change = (Vec<u64>, Option<Vec<u8>>);

/// A file's grid coordinates, and its size.
type StoredFile = (Vec<u64>, u64);

/// By shard; that of a shard that doesn't exist is empty.
type Indexes = HashMap<Vec<u64>, Arc<Index>>;

pub(super) struct Chunks {
    tree: Arc<Tree>,
    folder: String,
    keys: Keys,
    rank: usize,
    sharding: Option<Sharding>,
    indexes: Mutex<Indexes>,
}

impl Chunks {
    pub(super) fn new(tree: Arc<Tree>, folder: String, metadata: &Metadata) -> Self {
        let (keys, sharding) = (metadata.keys.clone(), metadata.sharding.clone());
        Self {
            tree,
            folder,
            keys,
            rank: metadata.chunks.len(),
            sharding,
            indexes: Mutex::default(),
        }
    }

    fn key(&self, file: &[u64]) -> String {
        store::key(&self.folder, &self.keys.key(file))
    }

    /// The grid coordinates of the file that holds a chunk.
    pub(super) fn file_of(&self, chunk: &[u64]) -> Vec<u64> {
        self.sharding.as_ref().map_or_else(|| chunk.to_vec(), |sharding| sharding.locate(chunk).0)
    }

    /// Keeps other threads from changing a file. Nothing may run on the thread pool while this is held.
    pub(super) fn lock(&self, file: &[u64]) -> MutexGuard<'_, ()> {
        self.tree.lock_file(&self.key(file))
    }

    /// The index of each of these shards.
    fn indexes(
        &self,
        sharding: &Sharding,
        shards: impl Iterator<Item = Vec<u64>>,
    ) -> Result<Indexes> {
        let cache = || self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut found, mut missing) = (Indexes::new(), Vec::new());
        for shard in shards.collect::<BTreeSet<_>>() {
            match cache().get(&shard) {
                Some(index) => drop(found.insert(shard, index.clone())),
                None => missing.push(shard),
            }
        }
        let part = sharding.index_part()?;
        let parts: Vec<_> = missing.iter().map(|shard| (self.key(shard), part.clone())).collect();
        for (shard, stored) in missing.into_iter().zip(self.tree.store().get_many(&parts)?) {
            found.insert(
                shard,
                Arc::new(stored.map_or(Ok(Index::new()), |bytes| sharding.parse_index(bytes))?),
            );
        }
        // A shard may be rewritten through another handle, or by a local process that is recording.
        if self.tree.store().is_remote() && self.tree.writable().is_err() {
            let mut cache = cache();
            if cache.len() >= CACHED_INDEXES {
                cache.clear();
            }
            cache.extend(found.iter().map(|(shard, index)| (shard.clone(), index.clone())));
        }
        Ok(found)
    }

    pub(super) fn get(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        let store = self.tree.store();
        let Some(sharding) = &self.sharding else {
            return store.get_many(
                &chunks.iter().map(|chunk| (self.key(chunk), Part::All)).collect::<Vec<_>>(),
            );
        };
        let indexes =
            self.indexes(sharding, chunks.iter().map(|chunk| sharding.locate(chunk).0))?;
        let place = |(shard, nth): (Vec<u64>, usize)| {
            Some((self.key(&shard), Part::Range(indexes.get(&shard)?.get(nth)?.clone()?)))
        };
        let places: Vec<_> = chunks.iter().map(|chunk| place(sharding.locate(chunk))).collect();
        let mut stored =
            store.get_many(&places.iter().flatten().cloned().collect::<Vec<_>>())?.into_iter();
        let mut next = || {
            stored
                .next()
                .flatten()
                .ok_or_else(|| Error::corrupt("its shard vanished while it was read"))
        };
        places.into_iter().map(|place| place.map(|_| next()).transpose()).collect()
    }

    /// Applies changes to the chunks of one file, whose lock the caller holds.
    pub(super) fn change(&self, file: &[u64], mut changes: Vec<Change>) -> Result<()> {
        let (store, key) = (self.tree.writable()?, self.key(file));
        let bytes = match &self.sharding {
            None => changes.pop().and_then(|(_, bytes)| bytes),
            Some(sharding) => {
                let old = if changes.len() < sharding.len()? { store.get(&key)? } else { None };
                let mut chunks = old
                    .as_ref()
                    .map_or_else(|| Ok(vec![None; sharding.len()?]), |old| sharding.split(old))?;
                changes
                    .iter()
                    .for_each(|(chunk, bytes)| chunks[sharding.locate(chunk).1] = bytes.as_deref());
                chunks.iter().any(Option::is_some).then(|| sharding.join(&chunks)).transpose()?
            }
        };
        bytes.map_or_else(|| store.remove(&key), |bytes| store.put(&key, &bytes))
    }

    /// Applies changes to any chunks, a file at a time.
    pub(super) fn change_all(&self, changes: impl IntoIterator<Item = Change>) -> Result<()> {
        let mut by_file = BTreeMap::<_, Vec<_>>::new();
        changes
            .into_iter()
            .for_each(|change| by_file.entry(self.file_of(&change.0)).or_default().push(change));
        by_file.into_iter().try_for_each(|(file, changes)| {
            let _guard = self.lock(&file);
            self.change(&file, changes)
        })
    }

    pub(super) fn files(&self) -> Result<Option<Vec<StoredFile>>> {
        let files = self.tree.store().files(&self.folder)?;
        Ok(files.map(|files| {
            files
                .into_iter()
                .filter_map(|(key, size)| Some((self.keys.cell(&key, self.rank)?, size)))
                .collect()
        }))
    }

    /// The grid coordinates of each stored chunk.
    pub(super) fn written(&self) -> Result<Option<Vec<Vec<u64>>>> {
        let Some(files) = self.files()? else { return Ok(None) };
        let files = files.into_iter().map(|(file, _)| file);
        let Some(sharding) = &self.sharding else { return Ok(Some(files.collect())) };
        let mut chunks = Vec::new();
        for (shard, index) in self.indexes(sharding, files)? {
            let first: Vec<_> = shard
                .iter()
                .zip(&sharding.counts)
                .map(|(at, count)| at.saturating_mul(*count))
                .collect();
            let all = Block::at(&first, &sharding.counts).coordinates().zip(index.iter());
            chunks.extend(all.filter(|(_, range)| range.is_some()).map(|(chunk, _)| chunk));
        }
        Ok(Some(chunks))
    }
}
