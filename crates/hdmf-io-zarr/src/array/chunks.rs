//! The encoded chunks of an array in its store, sharded or not.

use std::collections::{BTreeMap, HashMap};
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

pub(super) struct Chunks {
    tree: Arc<Tree>,
    folder: String,
    keys: Keys,
    rank: usize,
    sharding: Option<Sharding>,
    indexes: Mutex<HashMap<Vec<u64>, Option<Arc<Index>>>>,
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

    fn index(&self, sharding: &Sharding, shard: &[u64]) -> Result<Option<Arc<Index>>> {
        let cache = || self.indexes.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(index) = cache().get(shard) {
            return Ok(index.clone());
        }
        let stored = self.tree.store().get_part(&self.key(shard), sharding.index_part()?)?;
        let index = stored.map(|bytes| sharding.parse_index(bytes).map(Arc::new)).transpose()?;
        // Another handle may rewrite a shard of a store that is open for writing.
        if self.tree.writable().is_err() {
            let mut cache = cache();
            if cache.len() >= CACHED_INDEXES {
                cache.clear();
            }
            cache.insert(shard.to_vec(), index.clone());
        }
        Ok(index)
    }

    pub(super) fn get(&self, chunk: &[u64]) -> Result<Option<Vec<u8>>> {
        let Some(sharding) = &self.sharding else { return self.tree.store().get(&self.key(chunk)) };
        let (shard, place) = sharding.locate(chunk);
        let Some(range) = self.index(sharding, &shard)?.and_then(|index| index.get(place)?.clone())
        else {
            return Ok(None);
        };
        let bytes = self.tree.store().get_part(&self.key(&shard), Part::Range(range))?;
        bytes.map(Some).ok_or_else(|| Error::corrupt("its shard vanished while it was read"))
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
        for shard in files {
            let first: Vec<_> = shard
                .iter()
                .zip(&sharding.counts)
                .map(|(at, count)| at.saturating_mul(*count))
                .collect();
            let index = self.index(sharding, &shard)?.unwrap_or_default();
            let all = Block::at(&first, &sharding.counts).coordinates().zip(index.iter());
            chunks.extend(all.filter(|(_, range)| range.is_some()).map(|(chunk, _)| chunk));
        }
        Ok(Some(chunks))
    }
}
