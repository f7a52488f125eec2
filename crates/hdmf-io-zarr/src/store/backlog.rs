//! Folders and small files that wait to be made, and making them on all cores.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use hdmf_build::store::WritableStore;
use hdmf_build::support::{in_parallel, lock};
use hdmf_build::{Error, Result};

use crate::names;

/// A batch takes about a millisecond, which makes the cost of handing it over small.
const BATCH_ENTRIES: usize = 64;
const BATCH_BYTES: usize = 256 << 10;
/// With more batches than this waiting, whoever adds one stores one too.
const MOST_WAITING: usize = 16;

pub(super) struct WaitingFile {
    pub(super) key: String,
    pub(super) bytes: Vec<u8>,
    /// The length of the start of `key` that is the folder of its object.
    pub(super) object_length: usize,
}

#[derive(Default)]
struct Batch {
    /// Each comes after the one that holds it.
    folders: Vec<String>,
    files: Vec<WaitingFile>,
    bytes: usize,
}

impl Batch {
    fn entries(&self) -> usize {
        self.folders.len() + self.files.len()
    }
}

pub(super) struct Backlog {
    store: Arc<dyn WritableStore>,
    state: Mutex<State>,
    /// Held from taking a batch until its folders exist, as those of later batches may lie in them.
    folder_turn: Mutex<()>,
    batch_done: Condvar,
}

#[derive(Default)]
struct State {
    /// The batch that is being filled.
    newest: Batch,
    waiting: VecDeque<Batch>,
    /// How many batches threads are storing.
    under_way: usize,
    /// Something that was accepted is lost, so the store can never be whole.
    failure: Option<Arc<Error>>,
}

impl State {
    fn check(&self) -> Result<()> {
        self.failure.as_ref().map_or(Ok(()), |failure| Err(repeated(failure)))
    }

    fn close_batch(&mut self) {
        if self.newest.entries() > 0 {
            self.waiting.push_back(std::mem::take(&mut self.newest));
        }
    }
}

impl Backlog {
    pub(super) fn new(store: Arc<dyn WritableStore>) -> Arc<Self> {
        Arc::new(Self {
            store,
            state: Mutex::default(),
            folder_turn: Mutex::default(),
            batch_done: Condvar::new(),
        })
    }

    pub(super) fn add_folder(&self, folder: String) {
        lock(&self.state).newest.folders.push(folder);
    }

    pub(super) fn add_file(&self, file: WaitingFile) {
        let newest = &mut lock(&self.state).newest;
        newest.bytes += file.bytes.len();
        newest.files.push(file);
    }

    /// Has the newest batch stored if it is full, and reports any failure so far.
    pub(super) fn advance(self: &Arc<Self>) -> Result<()> {
        let mut state = lock(&self.state);
        if let Err(error) = state.check() {
            state.newest = Batch::default();
            return Err(error);
        }
        if state.newest.entries() < BATCH_ENTRIES && state.newest.bytes < BATCH_BYTES {
            return Ok(());
        }
        state.close_batch();
        let is_crowded = state.waiting.len() > MOST_WAITING;
        drop(state);
        if is_crowded {
            self.store_next();
            return Ok(());
        }
        // A job that starts late mustn't keep the store open.
        let backlog = Arc::downgrade(self);
        let store_next = move || {
            if let Some(backlog) = backlog.upgrade() {
                backlog.store_next();
            }
        };
        in_parallel(|| {
            rayon::spawn(store_next);
            Ok(())
        })
    }

    /// Returns once all that was added is stored. It needs no other thread to be free.
    pub(super) fn finish(&self) -> Result<()> {
        let mut state = lock(&self.state);
        state.close_batch();
        while !state.waiting.is_empty() {
            drop(state);
            self.store_next();
            state = lock(&self.state);
        }
        let waited = self.batch_done.wait_while(state, |state| state.under_way > 0);
        waited.unwrap_or_else(PoisonError::into_inner).check()
    }

    /// Forgets what waits, and returns once nothing is being stored.
    pub(super) fn abandon(&self) {
        let mut state = lock(&self.state);
        state.close_batch();
        state.waiting.clear();
        drop(self.batch_done.wait_while(state, |state| state.under_way > 0));
    }

    fn store_next(&self) {
        let turn = lock(&self.folder_turn);
        let mut state = lock(&self.state);
        if state.failure.is_some() {
            state.waiting.clear();
        }
        let Some(batch) = state.waiting.pop_front() else { return };
        state.under_way += 1;
        drop(state);

        let has_folders = self.succeeded(self.make_folders(&batch.folders));
        drop(turn);
        if has_folders {
            self.succeeded(self.write_files(&batch.files));
        }
        lock(&self.state).under_way -= 1;
        self.batch_done.notify_all();
    }

    /// Keeps the first failure for all later calls to report.
    fn succeeded(&self, outcome: Result<()>) -> bool {
        let Err(error) = outcome else { return true };
        lock(&self.state).failure.get_or_insert_with(|| Arc::new(error));
        false
    }

    fn make_folders(&self, folders: &[String]) -> Result<()> {
        for folder in folders {
            self.store.start_folder(folder).map_err(in_object(folder))?;
        }
        Ok(())
    }

    fn write_files(&self, files: &[WaitingFile]) -> Result<()> {
        for WaitingFile { key, bytes, object_length } in files {
            self.store.put(key, bytes).map_err(in_object(&key[..*object_length]))?;
        }
        Ok(())
    }
}

/// The call that reports a failure is about another object than the one that failed.
fn in_object(folder: &str) -> impl FnOnce(Error) -> Error {
    move |error| error.at(names::object_path(folder))
}

/// The same failure for one more caller, who can still tell a full disk by its source.
fn repeated(failure: &Arc<Error>) -> Error {
    let mut error = Error::new(failure.kind(), failure.cause());
    if let Some(object) = failure.object() {
        error = error.at(object);
    }
    let code = failure.downcast_ref().and_then(std::io::Error::raw_os_error);
    match code {
        Some(code) => error.caused_by(std::io::Error::from_raw_os_error(code)),
        None => error.caused_by(failure.clone()),
    }
}
