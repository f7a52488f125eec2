//! Writing files below a place in a bucket, many at a time.

use std::collections::HashMap;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use futures_util::{StreamExt, TryStreamExt, stream};
use hdmf_build::store::{Part, Store, WritableStore};
use hdmf_build::{Error, ErrorKind, Result};
use object_store::ObjectStoreExt;

use crate::batch::fetch_many;
use crate::client::{CONCURRENCY, Client, explain, spawn, wait};
use crate::store::{list_files, list_folders};

/// The most bytes that wait to be sent, unless one file is larger.
const QUEUED_BYTES: usize = 32 << 20;

pub(crate) struct Upload {
    client: Arc<Client>,
    queue: Arc<(Mutex<Queue>, Condvar)>,
}

#[derive(Default)]
struct Queue {
    /// The size of each file on its way.
    sending: HashMap<String, usize>,
    /// Once a file is lost, every later call fails, so that the store can never be completed.
    failure: Option<(ErrorKind, String)>,
}

impl Upload {
    pub(crate) fn new(client: Arc<Client>) -> Self {
        Self { client, queue: Arc::default() }
    }

    fn wait_until(
        &self,
        is_ready: impl Fn(&HashMap<String, usize>) -> bool,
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

    fn remove_all(&self, keys: Vec<String>) -> Result<()> {
        self.settle()?;
        let paths = keys.iter().map(|key| self.client.path(key)).collect::<Result<Vec<_>>>()?;
        let removals = self.client.store.delete_stream(stream::iter(paths).map(Ok).boxed());
        let removals = removals.filter(|removal| {
            std::future::ready(!matches!(removal, Err(object_store::Error::NotFound { .. })))
        });
        wait(async move {
            removals.try_for_each(async |_| Ok(())).await.map_err(|error| explain(&error))
        })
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
        Ok(self.get_many(&[(key.to_owned(), part)])?.pop().flatten())
    }

    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        drop(self.wait_until(|sending| !parts.iter().any(|(key, _)| sending.contains_key(key)))?);
        Ok(fetch_many(&self.client, parts)?
            .into_iter()
            .map(|answer| answer.map(|(bytes, _)| bytes))
            .collect())
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        self.settle().and_then(|()| list_folders(&self.client, folder))
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        self.settle().and_then(|()| list_files(&self.client, folder)).map(Some)
    }
}

impl WritableStore for Upload {
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()> {
        let (path, key, store, queue) =
            (self.client.path(key)?, key.to_owned(), self.client.store.clone(), self.queue.clone());
        let has_room = |sending: &HashMap<_, usize>| {
            sending.len() < CONCURRENCY
                && sending.values().sum::<usize>() + bytes.len() <= QUEUED_BYTES
        };
        let mut waiting = self.wait_until(|sending| {
            sending.is_empty() || (has_room(sending) && !sending.contains_key(&key))
        })?;
        let (payload, sent_key) = (bytes.to_vec().into(), key.clone());
        spawn(async move {
            let failure = store.put(&path, payload).await.err().map(|error| explain(&error));
            let mut state = queue.0.lock().unwrap_or_else(PoisonError::into_inner);
            state.sending.remove(&sent_key);
            state.failure = state.failure.take().or(failure.map(|error| {
                (error.kind(), format!("{sent_key} wasn't stored: {}", error.cause()))
            }));
            queue.1.notify_all();
        })?;
        waiting.sending.insert(key, bytes.len());
        Ok(())
    }

    fn settle(&self) -> Result<()> {
        self.wait_until(HashMap::is_empty).map(drop)
    }

    fn remove(&self, key: &str) -> Result<()> {
        self.remove_all(vec![key.to_owned()])
    }

    fn remove_folder(&self, folder: &str) -> Result<()> {
        let files = self.files(folder)?.into_iter().flatten();
        self.remove_all(
            files
                .map(|(key, _)| format!("{folder}/{key}").trim_start_matches('/').to_owned())
                .collect(),
        )
    }
}
