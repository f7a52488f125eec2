//! Committing and undoing the changes to a store that is being edited.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use hdmf_build::backend::Transactions;
use hdmf_build::store::WritableStore;
use hdmf_build::support::{TransactionMisuse, lock};
use hdmf_build::{Error, Result};

use super::state::{Checkpoint, State, Tree};
use crate::transaction::Staged;

impl Tree {
    /// Opens a store whose changes are staged until they are committed.
    pub(crate) fn edit(staged: Staged) -> Result<Self> {
        let staged = Arc::new(staged);
        let mut tree = Self::open(staged.clone(), Some(staged.clone()))?.with_mover(staged.clone());
        tree.staged = Some(staged);
        Ok(tree)
    }

    pub(crate) fn has_transactions(&self) -> bool {
        self.staging().is_some()
    }

    /// Stores all changes, and commits them unless a transaction is open.
    pub(crate) fn flush(&self) -> Result<()> {
        let mut checkpoint = lock(&self.checkpoint);
        match self.staging() {
            None => self.write_changes(),
            Some(staged) if checkpoint.is_in_transaction => staged.check_sound(),
            Some(staged) => self.commit_or_undo(staged, &mut checkpoint),
        }
    }

    /// Commits, and from then on writes in place, where live readers see each flush.
    pub(crate) fn start_recording(&self) -> Result<()> {
        let mut checkpoint = lock(&self.checkpoint);
        let Some(staged) = self.staging() else { return self.write_changes() };
        if checkpoint.is_in_transaction {
            return Err(TransactionMisuse::Recording.into());
        }
        self.commit_or_undo(staged, &mut checkpoint)?;
        staged.go_direct();
        Ok(())
    }

    pub(crate) fn close(&self) -> Result<()> {
        let is_in_transaction = lock(&self.checkpoint).is_in_transaction;
        let outcome = if is_in_transaction {
            self.roll_back().and(Err(TransactionMisuse::Closed.into()))
        } else {
            self.flush()
        };
        let mut state = self.state();
        let was_closed = std::mem::replace(&mut state.is_closed, true);
        state.changed.clear();
        drop(state);
        if !was_closed && let Some(store) = &self.writable {
            store.release();
        }
        self.note_hidden_links();
        outcome
    }

    /// Changes that are undone here stay refused afterwards, as the caller's handles and waiting
    /// rows rest on them.
    fn commit_or_undo(&self, staged: &Staged, checkpoint: &mut Checkpoint) -> Result<()> {
        if self.state().is_closed {
            return Ok(());
        }
        let Err(error) = self.write_and_commit(staged) else {
            let state = self.state();
            checkpoint.removed_count = state.removed.len();
            checkpoint.unlisted_links = state.unlisted_links.clone();
            return Ok(());
        };
        staged.note_failure(&error);
        match self.undo(staged, checkpoint) {
            Ok(()) => Err(error.context("the changes since the last commit were undone")),
            Err(failure) => Err(failure_to_undo(&error, failure)),
        }
    }

    fn write_and_commit(&self, staged: &Staged) -> Result<()> {
        staged.check_sound()?;
        self.write_changes()?;
        staged.commit()
    }

    /// Has the store, and all that is known of it, go back to the last commit.
    fn undo(&self, staged: &Staged, checkpoint: &Checkpoint) -> Result<()> {
        let discarded = staged.discard();
        self.rollback_count.fetch_add(1, Ordering::SeqCst);
        self.guarded.unwatch("");
        let mut state = self.state();
        let mut undone = std::mem::take(&mut *state);
        undone.removed.truncate(checkpoint.removed_count);
        *state = State {
            removed: undone.removed,
            unlisted_links: HashSet::clone(&checkpoint.unlisted_links),
            notes: undone.notes,
            is_closed: undone.is_closed,
            ..State::default()
        };
        discarded
    }

    /// The staged store, for a transaction that is ending.
    fn end_transaction(&self, checkpoint: &mut Checkpoint) -> Option<&Staged> {
        let was_open = std::mem::take(&mut checkpoint.is_in_transaction);
        if was_open { self.staging() } else { None }
    }
}

fn failure_to_undo(error: &Error, failure: Error) -> Error {
    failure.context(format!("{}; undoing the changes failed, so run `hdmf recover`", error.cause()))
}

impl Transactions for Tree {
    fn begin(&self) -> Result<()> {
        let mut checkpoint = lock(&self.checkpoint);
        if checkpoint.is_in_transaction {
            return Err(TransactionMisuse::Nested.into());
        }
        self.writable()?;
        let staged = self.staging().ok_or(TransactionMisuse::Recording)?;
        self.commit_or_undo(staged, &mut checkpoint)?;
        checkpoint.is_in_transaction = true;
        Ok(())
    }

    fn commit(&self) -> Result<()> {
        let mut checkpoint = lock(&self.checkpoint);
        let staged = self.end_transaction(&mut checkpoint).ok_or(TransactionMisuse::Closed)?;
        let outcome = self.commit_or_undo(staged, &mut checkpoint);
        staged.accept_changes_again();
        outcome
    }

    fn roll_back(&self) -> Result<()> {
        let mut checkpoint = lock(&self.checkpoint);
        let Some(staged) = self.end_transaction(&mut checkpoint) else { return Ok(()) };
        let outcome = self.undo(staged, &checkpoint);
        if let Err(error) = &outcome {
            staged.note_failure(error);
        }
        staged.accept_changes_again();
        outcome
    }
}

impl Drop for Tree {
    fn drop(&mut self) {
        // There is nobody to tell of a failure here; `File::close` is for those who want to know.
        if let Some(staged) = self.staging() {
            if std::thread::panicking() {
                let _ = staged.discard();
                staged.release();
            } else {
                let _ = self.close();
            }
        } else if !self.state().is_unpublished {
            let _ = self.write_changes();
        }
    }
}
