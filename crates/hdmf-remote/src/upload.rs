//! Writing files below a place in a bucket, many at a time.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use hdmf_build::store::{Part, Store, WritableStore};
use hdmf_build::{Error, ErrorKind, Result};

use crate::address;
use crate::batch::fetch_many;
use crate::client::{CONCURRENCY, Client};
use crate::error::RequestError;
use crate::listing::{Listing, ListingKind};
use crate::runtime::{spawn, wait};
use crate::store::list;

/// The most bytes that wait to be sent, unless one file is larger.
const QUEUED_BYTES: u64 = 32 << 20;

pub(crate) struct Upload {
    client: Arc<Client>,
    queue: Arc<SharedQueue>,
    /// Whether the last copy was made by the server, and so took none of our memory.
    server_copies: Arc<AtomicBool>,
}

#[derive(Default)]
struct SharedQueue {
    state: Mutex<Queue>,
    /// It is notified whenever a file has arrived or was lost.
    changed: Condvar,
}

#[derive(Default)]
struct Queue {
    /// The bytes that we hold for each file on its way.
    sending: HashMap<String, u64>,
    /// Once a file is lost, every later call fails, so that the store can never be completed.
    failure: Option<LostFile>,
}

#[derive(Debug, Clone, thiserror::Error)]
#[error("{key} wasn't stored: {}", .source.cause())]
struct LostFile {
    key: String,
    source: Arc<Error>,
}

impl From<LostFile> for Error {
    fn from(lost: LostFile) -> Self {
        Self::wrap(lost.source.kind(), lost)
    }
}

impl SharedQueue {
    fn lock(&self) -> MutexGuard<'_, Queue> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn finish(&self, key: String, outcome: Result<()>) {
        let mut queue = self.lock();
        queue.sending.remove(&key);
        if let Err(error) = outcome {
            queue.failure.get_or_insert(LostFile { key, source: Arc::new(error) });
        }
        self.changed.notify_all();
    }
}

impl Queue {
    fn is_sending(&self, key: &str) -> bool {
        self.sending.contains_key(key)
    }

    /// Whether a file may start now. One that is too large for the queue goes alone.
    fn can_take(&self, key: &str, size: u64) -> bool {
        let held_bytes: u64 = self.sending.values().sum();
        let has_room =
            self.sending.len() < CONCURRENCY && held_bytes.saturating_add(size) <= QUEUED_BYTES;
        self.sending.is_empty() || (has_room && !self.is_sending(key))
    }
}

impl Upload {
    pub(crate) fn new(client: Arc<Client>) -> Self {
        Self { client, queue: Arc::default(), server_copies: Arc::default() }
    }

    fn lock_when(&self, is_ready: impl Fn(&Queue) -> bool) -> Result<MutexGuard<'_, Queue>> {
        let waited = self.queue.changed.wait_while(self.queue.lock(), |queue| !is_ready(queue));
        let queue = waited.unwrap_or_else(PoisonError::into_inner);
        match &queue.failure {
            Some(lost) => Err(Error::from(lost.clone()).in_file(&self.client.location)),
            None => Ok(queue),
        }
    }

    fn wait_until(&self, is_ready: impl Fn(&Queue) -> bool) -> Result<()> {
        drop(self.lock_when(is_ready)?);
        Ok(())
    }

    /// Waits for room for `size` bytes, and then starts the work that stores `key`.
    fn enqueue<Work>(&self, key: &str, size: u64, start: impl FnOnce() -> Work) -> Result<()>
    where
        Work: Future<Output = Result<()>> + Send + 'static,
    {
        let mut queue = self.lock_when(|queue| queue.can_take(key, size))?;
        let work = start();
        let shared = self.queue.clone();
        let sent_key = key.to_owned();
        spawn(async move { shared.finish(sent_key, work.await) })?;
        queue.sending.insert(key.to_owned(), size);
        Ok(())
    }

    fn list(&self, folder: &str, kind: ListingKind) -> Result<Listing> {
        self.settle()?;
        list(&self.client, self.client.writable_prefix()?, folder, kind)
    }
}

#[allow(clippy::missing_trait_methods, reason = "it asks the server itself, and wraps nothing")]
impl Store for Upload {
    fn location(&self) -> &str {
        &self.client.location
    }

    fn is_remote(&self) -> bool {
        true
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        let mut answers = self.get_many(&[(key.to_owned(), part)])?;
        Ok(answers.pop().ok_or(RequestError::Unanswered)?)
    }

    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        self.wait_until(|queue| !parts.iter().any(|(key, _)| queue.is_sending(key)))?;
        let mut found = Vec::new();
        for ((key, part), answer) in parts.iter().zip(fetch_many(&self.client, parts)?) {
            found.push(answer.map(|fetched| fetched.into_whole_part(key, part)).transpose()?);
        }
        Ok(found)
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        Ok(self.list(folder, ListingKind::Shallow)?.folders.into_iter().collect())
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        Ok(Some(self.list(folder, ListingKind::Deep)?.sizes()))
    }
}

#[allow(clippy::missing_trait_methods, reason = "it asks the server itself, and wraps nothing")]
impl WritableStore for Upload {
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()> {
        self.enqueue(key, bytes.len() as u64, || {
            let client = self.client.clone();
            let key = key.to_owned();
            let bytes = Bytes::copy_from_slice(bytes);
            async move { client.put(&key, bytes).await }
        })
    }

    fn copy_file(&self, from: &str, to: &str, size: u64) -> Result<()> {
        self.wait_until(|queue| !queue.is_sending(from))?;
        let held_bytes = if self.server_copies.load(Ordering::Relaxed) { 0 } else { size };
        self.enqueue(to, held_bytes, || {
            let client = self.client.clone();
            let server_copies = self.server_copies.clone();
            let from = from.to_owned();
            let to = to.to_owned();
            async move {
                let is_copied = client.copy_on_server(&from, &to).await?;
                server_copies.store(is_copied, Ordering::Relaxed);
                if is_copied {
                    return Ok(());
                }
                match client.fetch(&from, &Part::All).await? {
                    Some(fetched) if fetched.bytes.len() as u64 == size => {
                        client.put(&to, fetched.bytes.into()).await
                    }
                    _ => Err(Error::new(ErrorKind::Io, format!("{from} has changed or gone"))),
                }
            }
        })
    }

    fn settle(&self) -> Result<()> {
        self.wait_until(|queue| queue.sending.is_empty())
    }

    fn remove(&self, key: &str) -> Result<()> {
        self.remove_files(&[key.to_owned()])
    }

    fn remove_files(&self, keys: &[String]) -> Result<()> {
        self.settle()?;
        let client = self.client.clone();
        let keys = keys.to_vec();
        wait(async move { client.delete_all(keys).await })
    }

    fn remove_folder(&self, folder: &str) -> Result<()> {
        let listing = self.list(folder, ListingKind::Deep)?;
        let names = listing.files.keys().chain(&listing.folder_markers);
        // The marker of the folder itself has no name, and holds nothing.
        let keys = names.filter(|name| !name.is_empty()).map(|name| address::key(folder, name));
        self.remove_files(&keys.collect::<Vec<_>>())
    }
}
