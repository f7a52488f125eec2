//! Taking turns at changing a part of a file, and the rows that wait in writers meanwhile.
//!
//! A change that takes several steps first claims its paths. That waits for other threads, and has
//! any writer of those paths store its rows, so changes land in the order in which they were
//! accepted.

use std::marker::PhantomData;
use std::sync::{Arc, MutexGuard, PoisonError};

use super::pool::ClaimMark;
use super::turns::{Gatherer, HeldClaim, State, Writer};
use crate::sync::lock;
use crate::{Error, File, Node, ObjectPath, Result};

/// Keeps other threads from claiming some paths, or anything above or below them, until it is
/// dropped.
#[must_use]
pub struct Claim {
    file: File,
    ticket: u64,
    _mark: ClaimMark,
    /// It belongs to the thread that took it.
    _unsendable: PhantomData<*const ()>,
}

impl Claim {
    /// Waits for its turn, and leaves waiting rows where they are. That is enough for looking.
    pub fn to_look(file: &File, paths: &[ObjectPath]) -> Self {
        let turns = file.turns();
        let thread = std::thread::current().id();
        let mut state = lock(&turns.state);
        let paths = loop {
            let wanted = state.with_writers(paths);
            if state.is_free(&wanted, thread) {
                break wanted;
            }
            state.sleeping_threads += 1;
            state = turns.released.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.sleeping_threads -= 1;
        };
        state.last_ticket += 1;
        let ticket = state.last_ticket;
        state.held.push(HeldClaim { ticket, thread, paths });
        Self { file: file.clone(), ticket, _mark: ClaimMark::new(), _unsendable: PhantomData }
    }

    /// Waits for its turn, and stores the rows that wait for these paths.
    ///
    /// # Errors
    ///
    /// The first error in storing those rows.
    pub fn to_change(file: &File, paths: &[ObjectPath]) -> Result<Self> {
        let claim = Self::to_look(file, paths);
        claim.store_waiting_rows(paths)?;
        Ok(claim)
    }

    /// As [`Self::to_change`], for a writer, whose own rows stay. From then on it is the one that
    /// gathers rows for `path`, until it is asked to hand over or calls [`retire`].
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the file is closed, and the first error in storing
    /// the rows of other writers.
    pub fn to_gather(file: &File, path: &ObjectPath, gatherer: &Arc<dyn Gatherer>) -> Result<Self> {
        let paths = std::slice::from_ref(path);
        let claim = Self::to_look(file, paths);
        let working_under = Some(claim.ticket);
        let mut state = claim.state();
        if state.is_closed {
            return Err(Error::invalid("the file is closed").at(path).in_file(file.location()));
        }
        match state.position_of(gatherer) {
            Some(position) => state.writers[position].working_under = working_under,
            None => {
                let gatherer = gatherer.clone();
                state.writers.push(Writer { path: path.clone(), gatherer, working_under });
            }
        }
        drop(state);
        claim.store_waiting_rows(paths)?;
        Ok(claim)
    }

    /// Has the writers drop their rows, and forgets those that were lost. The claim covers the file.
    pub(super) fn discard_waiting_rows(&self) {
        self.state().losses.clear();
        loop {
            let Some(writer) = self.state().take_idle_writer(&[ObjectPath::root()]) else { return };
            writer.gatherer.discard();
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.file.turns().state)
    }

    /// Tries every writer, and reports the first failure.
    fn store_waiting_rows(&self, paths: &[ObjectPath]) -> Result<()> {
        let mut failed = Vec::new();
        let mut outcome = Ok(());
        loop {
            // Storing takes claims of its own, so the state mustn't stay locked.
            let Some(writer) = self.state().take_idle_writer(paths) else { break };
            if let Err(error) = writer.gatherer.hand_over() {
                outcome = outcome.and(Err(error));
                failed.push(writer);
            }
        }
        if !failed.is_empty() {
            // They may still hold their rows.
            self.state().writers.append(&mut failed);
        }
        outcome
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        let mut state = self.state();
        state.held.retain(|held| held.ticket != self.ticket);
        for writer in &mut state.writers {
            writer.working_under.take_if(|ticket| *ticket == self.ticket);
        }
        if state.sleeping_threads > 0 {
            self.file.turns().released.notify_all();
        }
    }
}

/// Takes a writer that is being dropped off the file's list. If its last rows couldn't be stored,
/// the file's next flush or its closing says so.
pub fn retire(file: &File, gatherer: &Arc<dyn Gatherer>, last_rows: Result<()>) {
    let mut state = lock(&file.turns().state);
    if let Some(position) = state.position_of(gatherer) {
        state.writers.remove(position);
    }
    if let Err(error) = last_rows {
        state.losses.push(error.context("a writer was dropped, and its last rows are lost"));
    }
}

/// Stores the rows that wait in any writer of the file.
///
/// # Errors
///
/// The first error in storing them. Every writer is tried all the same.
pub fn store_waiting_rows(file: &File) -> Result<()> {
    let state = lock(&file.turns().state);
    let paths: Vec<_> = state.writers.iter().map(|writer| writer.path.clone()).collect();
    drop(state);
    let _claim = Claim::to_change(file, &paths)?;
    Ok(())
}

/// Stores all rows that wait, and lets no writer gather more.
pub(super) fn close_writers(file: &File) -> Result<()> {
    let everything = [ObjectPath::root()];
    let claim = Claim::to_look(file, &everything);
    claim.state().is_closed = true;
    claim.store_waiting_rows(&everything)?;
    let unfinished = claim.state().unfinished_streams.first().cloned();
    let Some(path) = unfinished else { return Ok(()) };
    let cause = "the file was closed before this dataset's stream was finished";
    Err(Error::invalid(cause).at(path).in_file(file.location()))
}

/// Marks a dataset as incomplete, so that closing its file is an error until this is dropped.
pub(crate) struct UnfinishedStream(Node);

impl UnfinishedStream {
    pub(crate) fn new(dataset: &Node) -> Self {
        lock(&dataset.file().turns().state).unfinished_streams.push(dataset.path().clone());
        Self(dataset.clone())
    }
}

impl Drop for UnfinishedStream {
    fn drop(&mut self) {
        lock(&self.0.file().turns().state).unfinished_streams.retain(|path| path != self.0.path());
    }
}

/// An error if rows were lost since the last call, and nothing has said so.
pub(super) fn report_losses(file: &File) -> Result<()> {
    let losses = std::mem::take(&mut lock(&file.turns().state).losses);
    let count = losses.len();
    match losses.into_iter().next() {
        None => Ok(()),
        Some(only) if count == 1 => Err(only),
        Some(first) => Err(first.context(format!("the first of {count} losses"))),
    }
}
