//! An open HDF5 file, as its backend and its open datasets share it.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use hdmf_build::store::{ByteSource, local_stamp};
use hdmf_build::{Error, ErrorKind, Mode, Note, ObjectPath, Reference, Result};
use hdmf_hdf5_reader::shared::{DiskFile, FileStart, Locator, OpenFailure};

use crate::guard::Guard;
use crate::member_cache::MemberCache;
use crate::place::Place;
use crate::sys::{self, Access, Addresses, LayoutVersion, Object};
use crate::writers::is_being_written;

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
    Watched(DiskFile),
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

fn open_to_read(path: &Path, version: LayoutVersion) -> Result<(sys::File, Medium)> {
    let file = DiskFile::open(path)?;
    if FileStart::read(&file)?.is_marked_recording() {
        // libhdf5 doesn't hold a recording to its stated length, so our driver does the reading.
        let handle = sys::File::open_bytes(Arc::new(file), true)?;
        return Ok((handle, Medium::Followed));
    }
    let handle = sys::File::open(path, Access::Read, version)?;
    let medium = if handle.is_open_for_writing()? { Medium::Disk } else { Medium::Watched(file) };
    Ok((handle, medium))
}

fn open_to_write(
    path: &Path,
    access: Access,
    version: LayoutVersion,
) -> Result<(sys::File, Medium)> {
    if access == Access::Replace && is_being_written(path) {
        return Err(Error::new(ErrorKind::Io, "another program has the file open for writing"));
    }
    // libhdf5 would empty the file first, and only then meet the lock of its reader.
    if access == Access::Replace && DiskFile::open(path).is_ok_and(|file| file.is_locked()) {
        return Err(OpenFailure::Locked.into());
    }
    let handle = sys::File::open(path, access, version)?;
    // A new file that fails to be written is of no use anyway, unless it is a recording.
    let holds_value = access == Access::Edit || version == LayoutVersion::V1_10;
    let medium = if holds_value { Medium::Guarded(Guard::new(path)?) } else { Medium::Disk };
    Ok((handle, medium))
}

impl OpenFile {
    pub(crate) fn from_path(path: &Path, mode: Mode, version: LayoutVersion) -> Result<Self> {
        let starts_empty = mode.starts_empty(path.try_exists()?)?;
        let (handle, medium) = match mode {
            Mode::Read => open_to_read(path, version)?,
            Mode::Create => open_to_write(path, Access::Replace, version)?,
            _ if starts_empty => open_to_write(path, Access::CreateNew, version)?,
            _ => open_to_write(path, Access::Edit, version)?,
        };
        let location = path.display().to_string();
        let place = Some(Place::of(path)?);
        Ok(Self { handle, location, medium, place, state: Mutex::default() })
    }

    pub(crate) fn from_bytes(bytes: Arc<dyn ByteSource>) -> Result<Self> {
        let follows = FileStart::read(bytes.as_ref())?.is_marked_recording();
        let handle = sys::File::open_bytes(bytes.clone(), follows)?;
        let location = bytes.location().to_owned();
        let medium = Medium::Bytes(bytes);
        Ok(Self { handle, location, medium, place: None, state: Mutex::default() })
    }

    /// The local file that `disk` has open, whatever has become of its name at `place`.
    pub(crate) fn beside(disk: Arc<DiskFile>, place: Place) -> Result<Self> {
        let location = disk.location().to_owned();
        if disk.is_at(&place.path) {
            let (handle, medium) = open_to_read(&place.path, LayoutVersion::Oldest)?;
            if disk.is_at(&place.path) {
                let place = Some(place);
                return Ok(Self { handle, location, medium, place, state: Mutex::default() });
            }
        }
        Ok(Self { place: Some(place), ..Self::from_bytes(disk)? })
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

    /// Follows each read of values, as libhdf5 gives zeros for what a file has lost since it was opened.
    pub(crate) fn confirm_not_cut(&self) -> Result<()> {
        match &self.medium {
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
            None => Ok(()),
        }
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
