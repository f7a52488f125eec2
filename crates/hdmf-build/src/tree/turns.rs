//! Who holds which paths of a file, and which writers have rows waiting.

use std::sync::{Arc, Condvar, Mutex};
use std::thread::ThreadId;

use crate::{Error, ObjectPath, Result};

/// A writer that keeps accepted rows in memory.
pub trait Gatherer: Send + Sync {
    /// Stores the rows that wait, as something else is about to change the object. The caller holds
    /// the claim.
    ///
    /// # Errors
    ///
    /// Any error in writing the rows, which then go on waiting.
    fn hand_over(&self) -> Result<()>;

    /// Drops the rows that wait, and forgets the object, whose changes are being undone.
    fn discard(&self);
}

/// The claims and the writers of one file, which all handles on it share.
#[derive(Default)]
pub(super) struct Turns {
    pub(super) state: Mutex<State>,
    pub(super) released: Condvar,
}

#[derive(Default)]
pub(super) struct State {
    pub(super) held: Vec<HeldClaim>,
    pub(super) last_ticket: u64,
    pub(super) sleeping_threads: usize,
    pub(super) writers: Vec<Writer>,
    /// Why rows were lost where no call could say so.
    pub(super) losses: Vec<Error>,
    /// The datasets whose streams are yet to be drained.
    pub(super) unfinished_streams: Vec<ObjectPath>,
    pub(super) is_closed: bool,
}

pub(super) struct HeldClaim {
    pub(super) ticket: u64,
    pub(super) thread: ThreadId,
    pub(super) paths: Vec<ObjectPath>,
}

pub(super) struct Writer {
    pub(super) path: ObjectPath,
    pub(super) gatherer: Arc<dyn Gatherer>,
    /// The ticket of the claim under which it is at work itself.
    pub(super) working_under: Option<u64>,
}

fn overlaps(path: &ObjectPath, others: &[ObjectPath]) -> bool {
    others.iter().any(|other| path.starts_with(other) || other.starts_with(path))
}

impl State {
    /// `paths` and those of their writers, which must be claimed too for their rows to be stored.
    pub(super) fn with_writers(&self, paths: &[ObjectPath]) -> Vec<ObjectPath> {
        let writers = self.writers.iter().filter(|writer| overlaps(&writer.path, paths));
        paths.iter().chain(writers.map(|writer| &writer.path)).cloned().collect()
    }

    pub(super) fn is_free(&self, paths: &[ObjectPath], thread: ThreadId) -> bool {
        let mut of_others = self.held.iter().filter(|held| held.thread != thread);
        of_others.all(|held| !held.paths.iter().any(|path| overlaps(path, paths)))
    }

    pub(super) fn position_of(&self, gatherer: &Arc<dyn Gatherer>) -> Option<usize> {
        self.writers.iter().position(|writer| Arc::ptr_eq(&writer.gatherer, gatherer))
    }

    pub(super) fn take_idle_writer(&mut self, paths: &[ObjectPath]) -> Option<Writer> {
        let is_wanted =
            |writer: &Writer| writer.working_under.is_none() && overlaps(&writer.path, paths);
        let position = self.writers.iter().position(is_wanted)?;
        Some(self.writers.remove(position))
    }
}
