//! Undoing a commit that didn't finish: in a view for readers, and on the disk for writers.
//!
//! How far the commit came is read from which slots are filled. So a rollback that is cut off
//! leaves a state that a commit could have left, and is simply run again.

use hdmf_build::Result;
use hdmf_build::store::{Store, WritableStore};

use super::checksum;
use super::disk::{self, Turn};
use super::error::TransactionError;
use super::hidden::{JOURNAL, MOVING_IN, ROOT_FILES};
use super::journal::{Journal, Step};
use super::view::View;
use crate::names::{self, EDIT_FOLDER};
use crate::store::{self, Folder};

pub(crate) fn has_journal(folder: &Folder) -> Result<bool> {
    disk::exists(folder, JOURNAL)
}

pub(super) fn read_journal(folder: &Folder) -> Result<Option<Journal>> {
    folder.get(JOURNAL)?.map(|bytes| Journal::parse(&bytes)).transpose()
}

/// Undoes any unfinished commit, and removes the hidden folder. It tells whether there was one.
///
/// The caller has locked the store against other writers.
pub(crate) fn recover(folder: &Folder) -> Result<bool> {
    let Some(found) = disk::look_up(folder, EDIT_FOLDER)? else { return Ok(false) };
    if !found.is_dir() {
        return Err(TransactionError::NotFolder(EDIT_FOLDER.to_owned()).into());
    }
    if has_any(folder, names::NODE_FILES.map(|name| store::key(EDIT_FOLDER, name)))? {
        return Err(TransactionError::Occupied.into());
    }
    let turn = Turn::to_move(folder);
    // What a killed process did last may not have reached the disk, and all that follows rests on it.
    disk::sync_folder(folder, EDIT_FOLDER)?;
    match read_journal(folder)? {
        Some(journal) => {
            old_view(folder, &journal)?;
            roll_back(folder, &journal)?;
        }
        None if has_any(folder, ROOT_FILES)? => {}
        // The journal was lost in mid-commit, and the slots hold the only copy of the old content.
        None => return Err(TransactionError::Damaged.into()),
    }
    drop(turn);
    clear(folder)?;
    Ok(true)
}

fn has_any(folder: &Folder, keys: impl IntoIterator<Item = impl AsRef<str>>) -> Result<bool> {
    for key in keys {
        if disk::exists(folder, key.as_ref())? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Removes a hidden folder that has no journal.
pub(super) fn clear(folder: &Folder) -> Result<()> {
    folder.remove_folder(EDIT_FOLDER)?;
    disk::sync_folder(folder, "")
}

/// The store as it was before the journal's commit began, or an error if the journal doesn't fit.
pub(super) fn old_view(folder: &Folder, journal: &Journal) -> Result<View> {
    let mut view = View::default();
    if disk::exists(folder, MOVING_IN)? {
        for step in journal.inward.iter().flatten().rev() {
            if !view.has(folder, &step.slot)? {
                require(is_as_moved_in(folder, &view, step)?, step)?;
                view.rename(&step.key, &step.slot);
            }
        }
    }
    for step in journal.outward.iter().flatten().rev() {
        if view.has(folder, &step.slot)? {
            let has_parent = view.has(folder, store::folder_of(&step.key))?;
            require(has_parent && !view.has(folder, &step.key)?, step)?;
            view.rename(&step.slot, &step.key);
        }
    }
    for step in journal.outward.iter().flatten() {
        require(step.checksum == Some(checksum::of_old(folder, &view, &step.key)?), step)?;
    }
    view.take_within(EDIT_FOLDER);
    Ok(view)
}

fn is_as_moved_in(folder: &Folder, view: &View, step: &Step) -> Result<bool> {
    match step.checksum {
        Some(expected) => Ok(checksum::of_new(folder, view, &step.key)? == expected),
        None => view.has(folder, &step.key),
    }
}

fn require(fits: bool, step: &Step) -> Result<()> {
    if fits { Ok(()) } else { Err(TransactionError::Mismatch(step.key.clone()).into()) }
}

fn roll_back(folder: &Folder, journal: &Journal) -> Result<()> {
    // This tells readers that their view of the old content no longer holds.
    disk::touch(folder, JOURNAL);
    if disk::exists(folder, MOVING_IN)? {
        for round in journal.inward.iter().rev() {
            for step in round.iter().rev() {
                if !disk::exists(folder, &step.slot)? {
                    disk::move_to_vacant(folder, &step.key, &step.slot)?;
                }
            }
            disk::sync_round(folder, round)?;
        }
        folder.remove(MOVING_IN)?;
        disk::sync_folder(folder, EDIT_FOLDER)?;
    }
    for round in journal.outward.iter().rev() {
        for step in round.iter().rev() {
            if disk::exists(folder, &step.slot)? {
                disk::move_to_vacant(folder, &step.slot, &step.key)?;
            }
        }
        disk::sync_round(folder, round)?;
    }
    folder.remove(JOURNAL)?;
    disk::sync_folder(folder, EDIT_FOLDER)
}
