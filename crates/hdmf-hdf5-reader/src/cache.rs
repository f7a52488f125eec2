//! A cache of bounded size, for what has been read from a file.

use std::borrow::Borrow;
use std::hash::Hash;
use std::sync::{Arc, Mutex};

use hdmf_build::support::lock;
use lru::LruCache;

/// About what an entry takes beside its value.
const ENTRY_BYTES: usize = 256;
/// No value counts for more than this share of the cache, so a huge one that is in use stays.
const LARGEST_SHARE: usize = 8;

pub(crate) struct Cache<K, V> {
    capacity: usize,
    entries: Mutex<Entries<K, V>>,
}

struct Entries<K, V> {
    by_use: LruCache<K, (Arc<V>, usize)>,
    weight: usize,
}

impl<K: Hash + Eq, V> Cache<K, V> {
    /// A cache of about `capacity` bytes.
    pub(crate) fn new(capacity: usize) -> Self {
        Self { capacity, entries: Mutex::new(Entries { by_use: LruCache::unbounded(), weight: 0 }) }
    }

    pub(crate) fn get<Q: Hash + Eq + ?Sized>(&self, key: &Q) -> Option<Arc<V>>
    where
        K: Borrow<Q>,
    {
        lock(&self.entries).by_use.get(key).map(|(value, _)| value.clone())
    }

    /// Keeps a value that takes about `weight` bytes, and gives it back to be shared.
    pub(crate) fn insert(&self, key: K, value: V, weight: usize) -> Arc<V> {
        let value = Arc::new(value);
        let weight = (weight + ENTRY_BYTES).min(self.capacity / LARGEST_SHARE);
        let mut entries = lock(&self.entries);
        entries.weight += weight;
        if let Some((_, replaced)) = entries.by_use.put(key, (value.clone(), weight)) {
            entries.weight -= replaced;
        }
        while entries.weight > self.capacity
            && let Some((_, (_, dropped))) = entries.by_use.pop_lru()
        {
            entries.weight -= dropped;
        }
        value
    }

    pub(crate) fn clear(&self) {
        let mut entries = lock(&self.entries);
        entries.by_use.clear();
        entries.weight = 0;
    }
}
