//! An open HDF5 file, as its backend and its open datasets share it.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use hdmf_build::store::{ByteSource, local_stamp};
use hdmf_build::support::lock;
use hdmf_build::{Error, ErrorKind, Mode, Note, ObjectPath, Reference, Result};
use hdmf_hdf5_journal::{Failure, remove_journal};
use hdmf_hdf5_reader::shared::{DiskFile, FileStart, Locator};

use crate::editing::Editing;
use crate::guard::Guard;
use crate::member_cache::MemberCache;
use crate::place::Place;
use crate::sys::{self, Access, Addresses, LayoutVersion, Object};
use crate::writers::is_being_written;

/// The files that this program has opened for editing.
static EDITED: Mutex<Vec<Weak<OpenFile>>> = Mutex::new(Vec::new());

pub(crate) struct OpenFile {
    pub(crate) handle: sys::File,
    pub(crate) location: String,
    medium: Medium,
    /// Absent for a file that isn't local.
    place: Option<Place>,
    /// Only locked under libhdf5's lock, so the two can't deadlock.
    state: Mutex<State>,
}

/// What the file is on, and who else may be at it.
enum Medium {
    /// On a disk, where this process is writing it.
    Disk,
    /// On a disk, where nothing should change it.
    Watched(Arc<DiskFile>),
    /// On a disk, where this process is changing it through a journal.
    Edited(Editing),
    /// On a disk, holding data that a failed write must not damage.
    Guarded(Guard),
    /// On a disk, where another process may be recording it.
    Followed,
    Bytes(Arc<dyn ByteSource>),
}

#[derive(Default)]
pub(crate) struct State {
    pub(crate) locator: Locator,
    pub(crate) members: MemberCache,
    pub(crate) notes: Vec<Note>,
    pub(crate) is_recording: bool,
}

pub(crate) fn is_locked(error: &Error) -> bool {
    matches!(error.downcast_ref(), Some(Failure::Locked))
}

/// libhdf5 would empty the file first, and only then meet the lock of whoever has it open.
fn refuse_to_replace_in_use(path: &Path) -> Result<()> {
    if is_being_written(path) {
        return Err(Error::new(ErrorKind::Io, "another program has the file open for writing"));
    }
    if DiskFile::open(path).is_ok_and(|file| file.is_locked()) {
        return Err(Failure::Locked.into());
    }
    Ok(())
}

impl OpenFile {
    fn new(handle: sys::File, location: String, medium: Medium, place: Option<Place>) -> Self {
        Self { handle, location, medium, place, state: Mutex::default() }
    }

    fn at(path: &Path, handle: sys::File, medium: Medium) -> Result<Self> {
        Ok(Self::new(handle, path.display().to_string(), medium, Some(Place::of(path)?)))
    }

    pub(crate) fn to_read(path: &Path) -> Result<Self> {
        Mode::Read.starts_empty(path.try_exists()?)?;
        match DiskFile::open_committed(path) {
            Ok(disk) => Self::beside(Arc::new(disk), Place::of(path)?),
            // If the lock is that of a writer in this program, libhdf5 shares the file with it.
            Err(error) if is_locked(&error) => Self::at(
                path,
                sys::File::open(path, Access::Read, LayoutVersion::Oldest)?,
                Medium::Disk,
            ),
            Err(error) => Err(error),
        }
    }

    /// The local file that `disk` has open, whatever has become of its name at `place`.
    pub(crate) fn beside(disk: Arc<DiskFile>, place: Place) -> Result<Self> {
        let location = disk.location().to_owned();
        if FileStart::read(disk.as_ref())?.is_marked_recording() {
            // libhdf5 doesn't hold a recording to its stated length, so our driver does the reading.
            let handle = sys::File::open_bytes(disk, true)?;
            return Ok(Self::new(handle, location, Medium::Followed, Some(place)));
        }
        let mut by_name = None;
        if disk.is_at(&place.path) && !disk.shows_old_content() {
            by_name = Some(sys::File::open(&place.path, Access::Read, LayoutVersion::Oldest)?);
        }
        let handle = match by_name.filter(|_| disk.is_at(&place.path)) {
            Some(handle) => handle,
            None => sys::File::open_bytes(disk.clone(), false)?,
        };
        let medium =
            if handle.is_open_for_writing()? { Medium::Disk } else { Medium::Watched(disk) };
        Ok(Self::new(handle, location, medium, Some(place)))
    }

    pub(crate) fn from_bytes(bytes: Arc<dyn ByteSource>) -> Result<Self> {
        let start = FileStart::read(bytes.as_ref())?;
        start.offset()?;
        let handle = sys::File::open_bytes(bytes.clone(), start.is_marked_recording())?;
        Ok(Self::new(handle, bytes.location().to_owned(), Medium::Bytes(bytes), None))
    }

    /// Opens a file for writing without a journal.
    pub(crate) fn to_write(path: &Path, access: Access, version: LayoutVersion) -> Result<Self> {
        if access == Access::Replace {
            refuse_to_replace_in_use(path)?;
        }
        let handle = sys::File::open(path, access, version)?;
        if access != Access::Edit {
            remove_journal(path)?;
        }
        // A new file that fails to be written is of no use anyway, unless it is a recording.
        let holds_value = access == Access::Edit || version == LayoutVersion::V1_10;
        let medium = if holds_value { Medium::Guarded(Guard::new(path)?) } else { Medium::Disk };
        Self::at(path, handle, medium)
    }

    pub(crate) fn to_edit(path: &Path, version: LayoutVersion) -> Result<Arc<Self>> {
        let (handle, editing) = Editing::open(path, version)?;
        let file = Arc::new(Self::at(path, handle, Medium::Edited(editing))?);
        let mut edited = lock(&EDITED);
        edited.retain(|other| other.strong_count() > 0);
        edited.push(Arc::downgrade(&file));
        Ok(file)
    }

    /// The file at `path`, if this program is editing it.
    pub(crate) fn editor_of(path: &Path) -> Option<Arc<Self>> {
        let edited = lock(&EDITED).clone();
        let mut open =
            edited.iter().filter_map(Weak::upgrade).filter(|file| file.is_being_edited());
        open.find(|file| file.editing().is_some_and(|editing| editing.disk.is_at(path)))
    }

    pub(crate) fn editing(&self) -> Option<&Editing> {
        match &self.medium {
            Medium::Edited(editing) => Some(editing),
            _ => None,
        }
    }

    /// Whether it is open for editing, and not for recording.
    pub(crate) fn is_being_edited(&self) -> bool {
        self.editing().is_some_and(|editing| !editing.disk.is_closed() && !editing.disk.is_direct())
    }

    /// Runs a step of an edit that may close the file, or open it anew.
    pub(crate) fn settle(
        &self,
        step: impl FnOnce(&Editing, &sys::File) -> Result<()>,
    ) -> Result<()> {
        let Some(editing) = self.editing() else { return Ok(()) };
        sys::locked(|| {
            let before = self.handle.opening();
            let outcome = step(editing, &self.handle);
            if self.handle.opening() != before || editing.disk.is_closed() {
                self.forget_names();
            }
            outcome
        })
    }

    pub(crate) fn with_state<T>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        sys::locked(|| {
            let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
            work(&mut state)
        })
    }

    pub(crate) fn object(&self, path: &ObjectPath) -> Result<Arc<Object>> {
        self.with_state(|state| state.members.open(&self.handle, path))
    }

    /// The group in which `path` is about to be created.
    pub(crate) fn parent_of(&self, path: &ObjectPath) -> Result<Arc<Object>> {
        self.with_state(|state| state.members.parent_of(&self.handle, path))
    }

    /// Forgets which names lead to which objects.
    pub(crate) fn forget_names(&self) {
        self.with_state(|state| {
            state.locator = Locator::default();
            state.members = MemberCache::default();
        });
    }

    pub(crate) fn guard(&self) -> Option<&Guard> {
        match &self.medium {
            Medium::Guarded(guard) => Some(guard),
            Medium::Edited(editing) => editing.recording_guard(),
            _ => None,
        }
    }

    /// The bytes of a file that isn't local.
    pub(crate) fn remote_bytes(&self) -> Option<&dyn ByteSource> {
        match &self.medium {
            Medium::Bytes(bytes) => Some(bytes.as_ref()),
            _ => None,
        }
    }

    pub(crate) fn is_local(&self) -> bool {
        self.place.is_some()
    }

    /// Whether another process may be recording it.
    pub(crate) fn is_followed(&self) -> bool {
        matches!(self.medium, Medium::Followed)
    }

    /// Where the file is, for finding those that hold values of its datasets.
    pub(crate) fn place_for_other_files(&self) -> Result<&Place> {
        let cause = "its values are in other files, which a file that isn't local may not name";
        self.place.as_ref().ok_or_else(|| Error::new(ErrorKind::Denied, cause))
    }

    /// Follows each read or write of values, as libhdf5 doesn't hear of what a file has lost since
    /// it was opened, nor of an edit's write that failed.
    pub(crate) fn confirm_whole(&self) -> Result<()> {
        match &self.medium {
            Medium::Edited(editing) => editing.check(),
            Medium::Watched(file) => file.confirm_not_cut(),
            _ => Ok(()),
        }
    }

    pub(crate) fn confirm_unchanged(&self) -> Result<()> {
        match &self.medium {
            Medium::Watched(file) => file.confirm_unchanged(),
            _ => Ok(()),
        }
    }

    pub(crate) fn stamp(&self) -> Result<Option<String>> {
        match (&self.medium, &self.place) {
            (Medium::Bytes(bytes), _) => Ok(bytes.stamp()),
            (Medium::Watched(file), Some(place)) if file.is_at(&place.path) => {
                local_stamp(&place.path).map(Some)
            }
            (Medium::Followed, Some(place)) => local_stamp(&place.path).map(Some),
            // What is being written may differ from what the disk has.
            _ => Ok(None),
        }
    }

    /// An error unless the disk has room for a write of `bytes`, which libhdf5 may hold back until a flush.
    pub(crate) fn make_room(&self, bytes: u64) -> Result<()> {
        match self.guard() {
            Some(guard) => guard.admit(self.handle.size()?, bytes),
            None => self.confirm_whole(),
        }
    }
}

impl Drop for OpenFile {
    fn drop(&mut self) {
        // `File::close` is for those who want to know of a failure.
        drop(self.settle(Editing::close));
    }
}

impl Addresses for OpenFile {
    fn file(&self) -> &sys::File {
        &self.handle
    }

    fn reference(&self, address: u64) -> Result<Reference> {
        let path = self.with_state(|state| state.locator.find(&self.handle, address))?;
        Ok(path.map_or(Reference::Dangling, Reference::Object))
    }
}
