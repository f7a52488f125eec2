//! The encoded chunks of an array in its store, sharded or not.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, Mutex, MutexGuard};

use hdmf_build::support::lock;
use hdmf_build::{Block, Error, ErrorKind, Result};

use super::files::{ChunkFiles, Request};
use super::metadata::Metadata;
use super::shard::{Index, Sharding};
use crate::store::Part;
use crate::tree::Tree;

/// How many shard indexes an open array keeps.
const CACHED_INDEXES: usize = 256;
/// How often chunks are read from their shards, while each attempt meets another program's commit.
const SHARD_ATTEMPTS: usize = 20;

/// What is to become of one chunk.
pub(super) struct Change {
    /// Its grid coordinates.
    pub(super) cell: Vec<u64>,
    /// Its new bytes, or `None` to remove it.
    pub(super) bytes: Option<Vec<u8>>,
}

/// The index of each shard. That of a shard that doesn't exist is empty.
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
        match &self.sharding {
            Some(sharding) => sharding.shard_of(chunk),
            None => chunk.to_vec(),
        }
    }

    /// Keeps other threads from changing a file. Nothing may run on the thread pool while this is held.
    pub(super) fn lock(&self, file: &[u64]) -> MutexGuard<'_, ()> {
        self.tree.lock_file(&self.files.key(file))
    }

    /// The index of each of these shards.
    fn indexes(&self, sharding: &Sharding, shards: BTreeSet<Vec<u64>>) -> Result<Indexes> {
        let mut found = Indexes::new();
        let mut requests = Vec::new();
        for shard in shards {
            if let Some(index) = lock(&self.indexes).get(&shard) {
                found.insert(shard, index.clone());
            } else {
                requests.push((shard, sharding.index_part()?));
            }
        }
        let answers = self.files.get(&requests)?;
        for ((shard, _), answer) in requests.into_iter().zip(answers) {
            let index = match answer {
                Some(bytes) => sharding.parse_index(bytes)?,
                None => Index::new(),
            };
            found.insert(shard, Arc::new(index));
        }
        self.cache(&found);
        Ok(found)
    }

    fn cache(&self, indexes: &Indexes) {
        // A shard may be rewritten through another handle, or by a local process that is recording.
        if !self.tree.store().is_remote() || self.tree.writable().is_ok() {
            return;
        }
        let mut cache = lock(&self.indexes);
        if cache.len() >= CACHED_INDEXES {
            cache.clear();
        }
        for (shard, index) in indexes {
            cache.insert(shard.clone(), index.clone());
        }
    }

    /// The shard that holds each chunk, and its part of that; `None` if it was never written.
    fn places(&self, sharding: &Sharding, chunks: &[Vec<u64>]) -> Result<Vec<Option<Request>>> {
        let shards = chunks.iter().map(|chunk| sharding.shard_of(chunk)).collect();
        let indexes = self.indexes(sharding, shards)?;
        let place = |chunk: &Vec<u64>| {
            let shard = sharding.shard_of(chunk);
            let range = indexes.get(&shard)?.get(sharding.place_in_index(chunk))?.clone()?;
            Some((shard, Part::Range(range)))
        };
        Ok(chunks.iter().map(place).collect())
    }

    /// The same part of each chunk's own file.
    fn get_unsharded(&self, chunks: &[Vec<u64>], part: &Part) -> Result<Vec<Option<Vec<u8>>>> {
        let requests: Vec<_> = chunks.iter().map(|chunk| (chunk.clone(), part.clone())).collect();
        self.files.get(&requests)
    }

    /// The bytes of each chunk; `None` if it was never written.
    pub(super) fn get(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        let Some(sharding) = &self.sharding else { return self.get_unsharded(chunks, &Part::All) };
        // A commit between reading a shard's index and its chunks may have moved them in the file.
        for _ in 0..SHARD_ATTEMPTS {
            let generation = self.tree.generation()?;
            let outcome = self.get_sharded(sharding, chunks);
            if self.tree.generation()? == generation {
                return outcome;
            }
        }
        Err(Error::new(ErrorKind::Io, "another program keeps changing the store"))
    }

    fn get_sharded(
        &self,
        sharding: &Sharding,
        chunks: &[Vec<u64>],
    ) -> Result<Vec<Option<Vec<u8>>>> {
        let places = self.places(sharding, chunks)?;
        let requests: Vec<_> = places.iter().flatten().cloned().collect();
        let mut answers = self.files.get(&requests)?.into_iter();
        let mut stored = Vec::with_capacity(places.len());
        for place in places {
            if place.is_none() {
                stored.push(None);
                continue;
            }
            let Some(Some(bytes)) = answers.next() else {
                return Err(Error::corrupt("its shard vanished while it was read"));
            };
            stored.push(Some(bytes));
        }
        Ok(stored)
    }

    pub(super) fn get_one(&self, chunk: &[u64]) -> Result<Option<Vec<u8>>> {
        Ok(self.get(&[chunk.to_vec()])?.pop().flatten())
    }

    /// Whether each chunk exists, by asking for it.
    pub(super) fn probe(&self, chunks: &[Vec<u64>]) -> Result<Vec<bool>> {
        if let Some(sharding) = &self.sharding {
            return Ok(self.places(sharding, chunks)?.iter().map(Option::is_some).collect());
        }
        let first_bytes = self.get_unsharded(chunks, &Part::Range(0..1))?;
        Ok(first_bytes.iter().map(Option::is_some).collect())
    }

    /// Applies changes to the chunks of one file, whose lock the caller holds.
    pub(super) fn change(&self, file: &[u64], mut changes: Vec<Change>) -> Result<()> {
        let bytes = match &self.sharding {
            None => changes.pop().and_then(|change| change.bytes),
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
        for change in changes {
            chunks[sharding.place_in_index(&change.cell)] = change.bytes.as_deref();
        }
        if chunks.iter().all(Option::is_none) {
            return Ok(None);
        }
        sharding.join(&chunks).map(Some)
    }

    /// Applies changes to any chunks, a file at a time.
    pub(super) fn change_all(&self, changes: impl IntoIterator<Item = Change>) -> Result<()> {
        let mut by_file = BTreeMap::<_, Vec<_>>::new();
        for change in changes {
            by_file.entry(self.file_of(&change.cell)).or_default().push(change);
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
            for (chunk, range) in Block::at(&first, counts).coordinates().zip(index.iter()) {
                if range.is_some() {
                    chunks.push(chunk);
                }
            }
        }
        Ok(chunks)
    }
}
