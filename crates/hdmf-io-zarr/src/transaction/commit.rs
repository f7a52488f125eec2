//! Making what a view shows the content of its folder, in an order that a power cut can't spoil.

use std::fs;
use std::io::Write;

use hdmf_build::Result;
use hdmf_build::backend::escape;

use super::disk::{self, Turn};
use super::hidden::{IDLE_JOURNAL, JOURNAL, MOVING_IN};
use super::journal::Journal;
use super::plan::plan;
use super::view::View;
use crate::names::EDIT_FOLDER;
use crate::store::{self, Folder};

/// After an error the folder needs a rollback, and after success its hidden folder is rubbish.
pub(super) fn commit(folder: &Folder, view: &View) -> Result<()> {
    let journal = plan(folder, view)?;
    sync_staged(folder)?;
    let _turn = Turn::to_move(folder);
    publish(folder, &journal)?;
    for round in &journal.outward {
        for step in round {
            disk::move_to_vacant(folder, &step.key, &step.slot)?;
        }
        disk::sync_round(folder, round)?;
    }
    fs::File::create(folder.path_to_change(MOVING_IN)?)?;
    disk::sync_folder(folder, EDIT_FOLDER)?;
    for round in &journal.inward {
        for step in round {
            disk::move_to_vacant(folder, &step.slot, &step.key)?;
        }
        disk::sync_round(folder, round)?;
    }
    retire_journal(folder)
}

/// Makes all that lies in the slots last. The slots' own names do so with the journal's.
fn sync_staged(folder: &Folder) -> Result<()> {
    let mut files = Vec::new();
    let mut pending = vec![EDIT_FOLDER.to_owned()];
    while let Some(parent) = pending.pop() {
        for entry in fs::read_dir(folder.path(&parent))? {
            let entry = entry?;
            let key = store::key(&parent, &escape(entry.file_name().as_encoded_bytes()));
            if entry.file_type()?.is_dir() {
                disk::sync_folder(folder, &key)?;
                pending.push(key);
            } else {
                files.push(key);
            }
        }
    }
    disk::sync_files(folder, &files)
}

/// The journal gets its name only once it is whole, so one that doesn't parse is never just unfinished.
fn publish(folder: &Folder, journal: &Journal) -> Result<()> {
    let mut file = fs::File::create(folder.path_to_change(IDLE_JOURNAL)?)?;
    file.write_all(journal.to_text().as_bytes())?;
    file.sync_all()?;
    drop(file);
    disk::move_to_vacant(folder, IDLE_JOURNAL, JOURNAL)?;
    disk::sync_folder(folder, EDIT_FOLDER)?;
    disk::sync_folder(folder, "")
}

/// This is the moment of the commit. A rename, unlike a removal, can be taken back if the sync fails.
fn retire_journal(folder: &Folder) -> Result<()> {
    disk::move_to_vacant(folder, JOURNAL, IDLE_JOURNAL)?;
    let synced = disk::sync_folder(folder, EDIT_FOLDER);
    if synced.is_err() {
        disk::move_to_vacant(folder, IDLE_JOURNAL, JOURNAL)?;
    }
    synced
}
