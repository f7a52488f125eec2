//! The encoded chunks of an array in its store, sharded or not.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hdmf_build::{Block, Error, Result};

use super::files::ChunkFiles;
use super::metadata::Metadata;
use super::shard::{Index, Sharding};
use crate::store::Part;
use crate::tree::Tree;

/// How many shard indexes an open array keeps.
const CACHED_INDEXES: usize = 256;

/// A chunk's grid coordinates, and its new bytes or `None` to remove it.
pub(super) type Change = (Vec<u64>, Option<Vec<u8>>);

/// By shard; that of a shard that doesn't exist is empty.
type Indexes = HashMap<Vec<u64>, Arc<Index>>;

pub(super) struct Chunks {
    tree: Arc<Tree>,
    files: ChunkFiles,
    sharding: Option<Sharding>,
    indexes: Mutex<Indexes>,
}

impl Chunks {
    pub(super) fn new(tree: Arc<Tree>, files: ChunkFiles, metadata: &Metadata) -> Self {
        Self { tree, files, sharding: metadata.sharding.clone(), indexes: Mutex::default() }
    }

    /// The grid coordinates of the file that holds a chunk.
    pub(super) fn file_of(&self, chunk: &[u64]) -> Vec<u64> {
        self.sharding.as_ref().map_or_else(|| chunk.to_vec(), |sharding| sharding.locate(chunk).0)
    }

    /// Keeps other threads from changing a file. Nothing may run on the thread pool while this is held.
    pub(super) fn lock(&self, file: &[u64]) -> MutexGuard<'_, ()> {
        self.tree.lock_file(&self.files.key(file))
    }

    fn cached_indexes(&self) -> MutexGuard<'_, Indexes> {
        self.indexes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The index of each of these shards.
    fn indexes(&self, sharding: &Sharding, shards: BTreeSet<Vec<u64>>) -> Result<Indexes> {
        let mut found = Indexes::new();
        let mut missing = Vec::new();
        for shard in shards {
            match self.cached_indexes().get(&shard) {
                Some(index) => drop(found.insert(shard, index.clone())),
                None => missing.push((shard, sharding.index_part()?)),
            }
        }
        let stored = self.files.get(&missing)?;
        for ((shard, _), stored) in missing.into_iter().zip(stored) {
            let index = stored.map_or(Ok(Index::new()), |bytes| sharding.parse_index(bytes))?;
            found.insert(shard, Arc::new(index));
        }
        // A shard may be rewritten through another handle, or by a local process that is recording.
        if self.tree.store().is_remote() && self.tree.writable().is_err() {
            let mut cache = self.cached_indexes();
            if cache.len() >= CACHED_INDEXES {
                cache.clear();
            }
            cache.extend(found.iter().map(|(shard, index)| (shard.clone(), index.clone())));
        }
        Ok(found)
    }

    /// The shard that holds each chunk, and its part of that; `None` if it was never written.
    fn places(
        &self,
        sharding: &Sharding,
        chunks: &[Vec<u64>],
    ) -> Result<Vec<Option<(Vec<u64>, Part)>>> {
        let shards = chunks.iter().map(|chunk| sharding.locate(chunk).0).collect();
        let indexes = self.indexes(sharding, shards)?;
        let place = |chunk: &Vec<u64>| {
            let (shard, nth) = sharding.locate(chunk);
            let range = indexes.get(&shard)?.get(nth)?.clone()?;
            Some((shard, Part::Range(range)))
        };
        Ok(chunks.iter().map(place).collect())
    }

    /// The bytes of each chunk; `None` if it was never written.
    pub(super) fn get(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        let Some(sharding) = &self.sharding else {
            let wholes: Vec<_> = chunks.iter().map(|chunk| (chunk.clone(), Part::All)).collect();
            return self.files.get(&wholes);
        };
        let places = self.places(sharding, chunks)?;
        let wanted: Vec<_> = places.iter().flatten().cloned().collect();
        let mut stored = self.files.get(&wanted)?.into_iter();
        let vanished = || Error::corrupt("its shard vanished while it was read");
        let mut next = || stored.next().flatten().ok_or_else(vanished);
        places.into_iter().map(|place| place.map(|_| next()).transpose()).collect()
    }

    /// Whether each chunk exists, by asking for it.
    pub(super) fn probe(&self, chunks: &[Vec<u64>]) -> Result<Vec<bool>> {
        if let Some(sharding) = &self.sharding {
            return Ok(self.places(sharding, chunks)?.iter().map(Option::is_some).collect());
        }
        let starts: Vec<_> =
            chunks.iter().map(|chunk| (chunk.clone(), Part::Range(0..1))).collect();
        Ok(self.files.get(&starts)?.iter().map(Option::is_some).collect())
    }

    /// Applies changes to the chunks of one file, whose lock the caller holds.
    pub(super) fn change(&self, file: &[u64], mut changes: Vec<Change>) -> Result<()> {
        let bytes = match &self.sharding {
            None => changes.pop().and_then(|(_, bytes)| bytes),
            Some(sharding) => self.changed_shard(sharding, file, &changes)?,
        };
        let store = self.tree.writable()?;
        let key = self.files.key(file);
        match bytes {
            Some(bytes) => store.put(&key, &bytes),
            None => store.remove(&key),
        }
    }

    /// The new bytes of a shard; `None` if it has no chunks left.
    fn changed_shard(
        &self,
        sharding: &Sharding,
        shard: &[u64],
        changes: &[Change],
    ) -> Result<Option<Vec<u8>>> {
        let keeps_some = changes.len() < sharding.len()?;
        let old = if keeps_some { self.tree.store().get(&self.files.key(shard))? } else { None };
        let mut chunks = match &old {
            Some(old) => sharding.split(old)?,
            None => vec![None; sharding.len()?],
        };
        for (chunk, bytes) in changes {
            chunks[sharding.locate(chunk).1] = bytes.as_deref();
        }
        chunks.iter().any(Option::is_some).then(|| sharding.join(&chunks)).transpose()
    }

    /// Applies changes to any chunks, a file at a time.
    pub(super) fn change_all(&self, changes: impl IntoIterator<Item = Change>) -> Result<()> {
        let mut by_file = BTreeMap::<_, Vec<_>>::new();
        for change in changes {
            by_file.entry(self.file_of(&change.0)).or_default().push(change);
        }
        for (file, changes) in by_file {
            let _guard = self.lock(&file);
            self.change(&file, changes)?;
        }
        Ok(())
    }

    /// Removes a chunk's or a shard's file, unread.
    pub(super) fn remove_file(&self, file: &[u64]) -> Result<()> {
        let _guard = self.lock(file);
        self.tree.writable()?.remove(&self.files.key(file))
    }

    /// The size of all its files; `None` if the store can't list them.
    pub(super) fn stored_bytes(&self) -> Result<Option<u64>> {
        Ok(self.files.list()?.map(|listing| listing.bytes))
    }

    /// The grid coordinates of each stored chunk; `None` if the store can't list them.
    pub(super) fn written(&self) -> Result<Option<Vec<Vec<u64>>>> {
        self.files.list()?.map(|listing| self.chunks_in(listing.files)).transpose()
    }

    /// Like [`Self::written`], but only if the store's own count of the files agrees with its list.
    pub(super) fn written_and_counted(&self) -> Result<Option<Vec<Vec<u64>>>> {
        self.files.list_and_count()?.map(|listing| self.chunks_in(listing.files)).transpose()
    }

    fn chunks_in(&self, files: Vec<Vec<u64>>) -> Result<Vec<Vec<u64>>> {
        let Some(sharding) = &self.sharding else { return Ok(files) };
        let mut chunks = Vec::new();
        for (shard, index) in self.indexes(sharding, files.into_iter().collect())? {
            let counts = &sharding.counts;
            let first: Vec<_> =
                shard.iter().zip(counts).map(|(at, count)| at.saturating_mul(*count)).collect();
            let all = Block::at(&first, counts).coordinates().zip(index.iter());
            chunks.extend(all.filter(|(_, range)| range.is_some()).map(|(chunk, _)| chunk));
        }
        Ok(chunks)
    }
}
