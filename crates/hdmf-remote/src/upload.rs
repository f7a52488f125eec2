//! Writing files below a place in a bucket, many at a time.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use bytes::Bytes;
use hdmf_build::store::{Part, Store, WritableStore};
use hdmf_build::{Error, ErrorKind, Result};

use crate::address;
use crate::batch::{fetch_many, unanswered};
use crate::client::{CONCURRENCY, Client};
use crate::listing::{Kind, Listing};
use crate::runtime::{spawn, wait};
use crate::store::list;

/// The most bytes that wait to be sent, unless one file is larger.
const QUEUED_BYTES: u64 = 32 << 20;

pub(crate) struct Upload {
    client: Arc<Client>,
    queue: Arc<(Mutex<Queue>, Condvar)>,
    /// Whether the last copy was made by the server, and so took none of our memory.
    server_copies: Arc<AtomicBool>,
}

#[derive(Default)]
struct Queue {
    /// The bytes that we hold for each file on its way.
    sending: HashMap<String, u64>,
    /// Once a file is lost, every later call fails, so that the store can never be completed.
    failure: Option<(ErrorKind, String)>,
}

impl Upload {
    pub(crate) fn new(client: Arc<Client>) -> Self {
        Self { client, queue: Arc::default(), server_copies: Arc::default() }
    }

    fn wait_until(
        &self,
        is_ready: impl Fn(&HashMap<String, u64>) -> bool,
    ) -> Result<MutexGuard<'_, Queue>> {
        let (queue, changed) = &*self.queue;
        let queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
        let queue = changed
            .wait_while(queue, |queue| !is_ready(&queue.sending))
            .unwrap_or_else(PoisonError::into_inner);
        match &queue.failure {
            Some((kind, cause)) => Err(Error::new(*kind, cause).in_file(&self.client.location)),
            None => Ok(queue),
        }
    }

    /// Waits for room for `size` bytes, and then starts the work that stores `key`.
    fn enqueue<Work>(&self, key: &str, size: u64, start: impl FnOnce() -> Work) -> Result<()>
    where
        Work: Future<Output = Result<()>> + Send + 'static,
    {
        let has_room = |sending: &HashMap<_, u64>| {
            sending.len() < CONCURRENCY
                && sending.values().sum::<u64>().saturating_add(size) <= QUEUED_BYTES
        };
        let mut waiting = self.wait_until(|sending| {
            sending.is_empty() || (has_room(sending) && !sending.contains_key(key))
        })?;
        let work = start();
        let shared = self.queue.clone();
        let sent_key = key.to_owned();
        spawn(async move {
            let outcome = work.await;
            let (queue, changed) = &*shared;
            let mut queue = queue.lock().unwrap_or_else(PoisonError::into_inner);
            queue.sending.remove(&sent_key);
            if let Err(error) = outcome {
                let cause = format!("{sent_key} wasn't stored: {}", error.cause());
                queue.failure.get_or_insert((error.kind(), cause));
            }
            changed.notify_all();
        })?;
        waiting.sending.insert(key.to_owned(), size);
        Ok(())
    }

    fn list(&self, folder: &str, kind: Kind) -> Result<Listing> {
        self.settle()?;
        list(&self.client, self.client.writable_shelf()?, folder, kind)
    }
}

impl Store for Upload {
    fn location(&self) -> &str {
        &self.client.location
    }

    fn is_remote(&self) -> bool {
        true
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        self.get_many(&[(key.to_owned(), part)])?.pop().ok_or_else(unanswered)
    }

    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        drop(self.wait_until(|sending| !parts.iter().any(|(key, _)| sending.contains_key(key)))?);
        let mut found = Vec::new();
        for ((key, part), answer) in parts.iter().zip(fetch_many(&self.client, parts)?) {
            if answer.as_ref().is_some_and(|(_, version)| part.within(version.size).is_none()) {
                return Err(Error::corrupt(format!("{key} is cut short")));
            }
            found.push(answer.map(|(bytes, _)| bytes));
        }
        Ok(found)
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        Ok(self.list(folder, Kind::Shallow)?.folders.into_iter().collect())
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        Ok(Some(self.list(folder, Kind::Deep)?.sizes()))
    }
}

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
        drop(self.wait_until(|sending| !sending.contains_key(from))?);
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
                    Some((bytes, _)) if bytes.len() as u64 == size => {
                        client.put(&to, bytes.into()).await
                    }
                    _ => Err(Error::new(ErrorKind::Io, format!("{from} has changed or gone"))),
                }
            }
        })
    }

    fn settle(&self) -> Result<()> {
        self.wait_until(HashMap::is_empty).map(drop)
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
        let listing = self.list(folder, Kind::Deep)?;
        let names = listing.files.keys().chain(&listing.folder_markers);
        // The marker of the folder itself has no name, and holds nothing.
        let keys = names.filter(|name| !name.is_empty()).map(|name| address::key(folder, name));
        self.remove_files(&keys.collect::<Vec<_>>())
    }
}
