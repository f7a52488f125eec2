//! A local store for editing, whose changes only the editor sees until they are committed.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::{fs, io};

use hdmf_build::store::{Part, Store, WritableStore, copy_by_reading};
use hdmf_build::support::lock;
use hdmf_build::{Error, Result};

use super::commit::commit;
use super::error::TransactionError;
use super::hidden::{self, is_hidden};
use super::recovery::{clear, recover};
use super::view::View;
use crate::names::EDIT_FOLDER;
use crate::store::{self, Folder, Mover};

pub(crate) struct Staged {
    folder: Folder,
    state: RwLock<State>,
    /// Shared by changes, which write without holding `state`, and taken alone to end a transaction.
    changing: RwLock<()>,
    /// Why changes are refused, if one has failed.
    failure: Mutex<Option<String>>,
    /// Changes go straight to the folder, as a recording's must.
    is_direct: AtomicBool,
    change_count: AtomicU64,
}

#[derive(Default)]
struct State {
    view: View,
    /// The hidden folder exists once this is above 0.
    slot_count: u64,
    /// A rollback has failed, so the folder shows neither the old content nor the new.
    is_half_undone: bool,
}

/// Where a file is to be written.
enum Destination {
    /// A place that the view shows already.
    Shown(String),
    /// A slot that the view is to show once it is filled, so that readers never miss the file.
    Slot(String),
}

impl Staged {
    /// Takes a folder that is locked against other writers, and undoes what a killed one left.
    pub(crate) fn open(folder: Folder) -> Result<Self> {
        recover(&folder)?;
        Ok(Self {
            folder,
            state: RwLock::default(),
            changing: RwLock::default(),
            failure: Mutex::default(),
            is_direct: AtomicBool::new(false),
            change_count: AtomicU64::new(0),
        })
    }

    /// Makes the changes last. After an error, [`Self::discard`] must follow.
    pub(crate) fn commit(&self) -> Result<()> {
        let _alone = self.changing.write().unwrap_or_else(PoisonError::into_inner);
        self.check_sound()?;
        let mut state = self.state_mut();
        if state.slot_count == 0 {
            return Ok(());
        }
        if !state.view.is_plain()
            && let Err(error) = commit(&self.folder, &state.view)
        {
            state.is_half_undone = true;
            return Err(error);
        }
        *state = State::default();
        // The commit stands. What is left here is removed by the next change, or by a recovery.
        let _ = clear(&self.folder);
        Ok(())
    }

    /// Goes back to the last commit.
    pub(crate) fn discard(&self) -> Result<()> {
        let _alone = self.changing.write().unwrap_or_else(PoisonError::into_inner);
        let mut state = self.state_mut();
        if state.slot_count == 0 {
            return Ok(());
        }
        state.is_half_undone = true;
        // The path may lead to another store by now.
        self.folder.path_to_change(EDIT_FOLDER)?;
        recover(&self.folder)?;
        *state = State::default();
        Ok(())
    }

    /// Stops staging, when nothing is staged.
    pub(crate) fn go_direct(&self) {
        self.is_direct.store(true, Ordering::SeqCst);
    }

    pub(crate) fn is_direct(&self) -> bool {
        self.is_direct.load(Ordering::SeqCst)
    }

    /// Has all later changes refused.
    pub(crate) fn note_failure(&self, error: &Error) {
        lock(&self.failure).get_or_insert_with(|| error.cause().to_owned());
    }

    /// Forgets a failure, if all that it affected has been undone.
    pub(crate) fn accept_changes_again(&self) {
        if self.state().is_ok() {
            *lock(&self.failure) = None;
        }
    }

    pub(crate) fn check_sound(&self) -> Result<()> {
        match &*lock(&self.failure) {
            Some(cause) => Err(TransactionError::Failed(cause.clone()).into()),
            None => Ok(()),
        }
    }

    fn state(&self) -> Result<RwLockReadGuard<'_, State>> {
        let state = self.state.read().unwrap_or_else(PoisonError::into_inner);
        if state.is_half_undone { Err(TransactionError::HalfUndone.into()) } else { Ok(state) }
    }

    fn state_mut(&self) -> RwLockWriteGuard<'_, State> {
        self.state.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes a change, and notes if the disk fails it. A name that the disk refuses harms nothing.
    fn change(&self, change: impl FnOnce() -> Result<()>) -> Result<()> {
        let _shared = self.changing.read().unwrap_or_else(PoisonError::into_inner);
        self.check_sound()?;
        self.change_count.fetch_add(1, Ordering::Relaxed);
        let outcome = change();
        if let Err(error) = &outcome
            && let Some(cause) = error.downcast_ref::<io::Error>()
            && !is_about_the_name(cause)
        {
            self.note_failure(error);
        }
        outcome
    }

    fn new_slot(&self, state: &mut State) -> Result<String> {
        if state.slot_count == 0 {
            let path = self.folder.path_to_change(EDIT_FOLDER)?;
            recover(&self.folder)?;
            fs::create_dir(path)?;
        }
        state.slot_count += 1;
        Ok(hidden::new_slot(state.slot_count))
    }

    /// Refuses at once what the commit couldn't move to or from a key.
    fn check_movable(&self, view: &View, key: &str) -> Result<()> {
        let parent = store::folder_of(key);
        let place = view.covered_place(key).ok_or_else(|| store::gone(parent))?;
        let path = self.folder.path_to_change(&place)?;
        if !path.parent().is_some_and(|parent| parent.is_dir()) {
            return Err(TransactionError::NotFolder(parent.to_owned()).into());
        }
        Ok(())
    }

    /// Shows an empty folder at a key that is vacant, in a folder that exists.
    fn make_folder(&self, state: &mut State, key: &str) -> Result<()> {
        if let Some(place) = staged_place(&state.view, key) {
            return Ok(fs::create_dir(self.folder.path_to_change(&place)?)?);
        }
        self.check_movable(&state.view, key)?;
        let slot = self.new_slot(state)?;
        fs::create_dir(self.folder.path(&slot))?;
        state.view.redirect(key, Some(slot));
        Ok(())
    }

    fn destination(&self, key: &str) -> Result<Destination> {
        let mut state = self.state_mut();
        if let Some(place) = staged_place(&state.view, key) {
            return Ok(Destination::Shown(place));
        }
        let mut missing = key;
        while !store::folder_of(missing).is_empty()
            && !state.view.has(&self.folder, store::folder_of(missing))?
        {
            missing = store::folder_of(missing);
        }
        if missing == key {
            self.check_movable(&state.view, key)?;
            return Ok(Destination::Slot(self.new_slot(&mut state)?));
        }
        self.make_folder(&mut state, missing)?;
        Ok(Destination::Shown(state.view.place(key).ok_or_else(|| store::gone(key))?))
    }

    fn stage_file(&self, key: &str, bytes: &[u8]) -> Result<()> {
        match self.destination(key)? {
            Destination::Shown(place) => self.folder.put(&place, bytes),
            Destination::Slot(slot) => {
                fs::write(self.folder.path(&slot), bytes)?;
                self.state_mut().view.redirect(key, Some(slot));
                Ok(())
            }
        }
    }

    /// Hides a file or a folder. What of it was staged is deleted at once, to free its space.
    fn stage_removal(&self, state: &mut State, key: &str) -> Result<()> {
        if !state.view.has(&self.folder, key)? {
            return Ok(());
        }
        self.check_movable(&state.view, key)?;
        let mut staged: Vec<_> = staged_place(&state.view, key).into_iter().collect();
        let is_in_staged_folder = state.view.covered_place(key).is_some_and(|at| is_hidden(&at));
        // Even a removal alone needs the hidden folder.
        self.new_slot(state)?;
        for (inner, place) in state.view.take_within(key) {
            staged.extend(place.filter(|place| inner != key && is_hidden(place)));
        }
        if !is_in_staged_folder {
            state.view.redirect(key, None);
        }
        for place in staged {
            if self.folder.path(&place).is_dir() {
                self.folder.remove_folder(&place)?;
            } else {
                self.folder.remove(&place)?;
            }
        }
        Ok(())
    }

    fn stage_folder(&self, key: &str) -> Result<()> {
        let mut state = self.state_mut();
        if state.view.has(&self.folder, key)? {
            // Anything but a leftover folder of exactly this name belongs to another object.
            let siblings = state.view.folders(&self.folder, store::folder_of(key))?;
            if !siblings.iter().any(|name| name == store::name_in(key)) {
                return Err(TransactionError::Taken(key.to_owned()).into());
            }
            self.stage_removal(&mut state, key)?;
        }
        self.make_folder(&mut state, key)
    }

    fn stage_move(&self, from: &str, to: &str) -> Result<()> {
        let mut state = self.state_mut();
        self.check_movable(&state.view, from)?;
        self.check_movable(&state.view, to)?;
        let slot = self.new_slot(&mut state)?;
        // A commit moves whole slots in, so a part of one needs a slot of its own.
        if let Some(place) = staged_place(&state.view, from) {
            self.folder.move_folder(&place, &slot)?;
            state.view.redirect(from, Some(slot));
        }
        state.view.rename(from, to);
        Ok(())
    }
}

/// The place of what shows at a key, if that is in the hidden folder and so may be changed.
fn staged_place(view: &View, key: &str) -> Option<String> {
    view.place(key).filter(|place| is_hidden(place))
}

fn is_about_the_name(error: &io::Error) -> bool {
    use io::ErrorKind::{AlreadyExists, InvalidFilename, InvalidInput};
    matches!(error.kind(), AlreadyExists | InvalidFilename | InvalidInput)
}

#[deny(clippy::missing_trait_methods)]
impl Store for Staged {
    fn location(&self) -> &str {
        self.folder.location()
    }

    fn is_remote(&self) -> bool {
        self.folder.is_remote()
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        self.state()?.view.get_part(&self.folder, key, part)
    }

    fn get(&self, key: &str) -> Result<Option<Vec<u8>>> {
        self.get_part(key, Part::All)
    }

    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        self.state()?.view.get_many(&self.folder, parts)
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        self.state()?.view.folders(&self.folder, folder)
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        self.state()?.view.files(&self.folder, folder).map(Some)
    }

    fn count_files(&self, folder: &str) -> Result<Option<u64>> {
        self.state()?.view.count_files(&self.folder, folder)
    }

    /// A staged move or removal changes no file.
    fn stamp(&self) -> Result<Option<String>> {
        let stamp = self.folder.stamp()?;
        if self.state()?.view.is_plain() {
            return Ok(stamp);
        }
        Ok(stamp.map(|stamp| format!("{stamp}+{}", self.change_count.load(Ordering::Relaxed))))
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.folder.confirm_unchanged()
    }
}

#[deny(clippy::missing_trait_methods)]
impl WritableStore for Staged {
    fn put(&self, key: &str, bytes: &[u8]) -> Result<()> {
        if self.is_direct() {
            return self.folder.put(key, bytes);
        }
        self.change(|| self.stage_file(key, bytes))
    }

    fn settle(&self) -> Result<()> {
        self.folder.settle()
    }

    fn remove(&self, key: &str) -> Result<()> {
        if self.is_direct() {
            return self.folder.remove(key);
        }
        self.change(|| self.stage_removal(&mut self.state_mut(), key))
    }

    fn remove_files(&self, keys: &[String]) -> Result<()> {
        for key in keys {
            self.remove(key)?;
        }
        Ok(())
    }

    fn copy_file(&self, from: &str, to: &str, size: u64) -> Result<()> {
        copy_by_reading(self, from, to, size)
    }

    fn remove_folder(&self, folder: &str) -> Result<()> {
        if self.is_direct() {
            return self.folder.remove_folder(folder);
        }
        self.change(|| self.stage_removal(&mut self.state_mut(), folder))
    }

    fn start_folder(&self, folder: &str) -> Result<()> {
        if self.is_direct() {
            return self.folder.start_folder(folder);
        }
        self.change(|| self.stage_folder(folder))
    }

    fn release(&self) {
        self.folder.release();
    }
}

impl Mover for Staged {
    fn move_folder(&self, from: &str, to: &str) -> Result<()> {
        if self.is_direct() {
            return self.folder.move_folder(from, to);
        }
        self.change(|| self.stage_move(from, to))
    }
}
