//! Opening and closing files, and opening the objects in them.

use std::ffi::{CStr, CString, c_int, c_void};
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering};
use std::sync::{Arc, Mutex};

use hdf5_sys::h5f::H5F_close_degree_t::{H5F_CLOSE_STRONG, H5F_CLOSE_WEAK};
use hdf5_sys::h5f::*;
use hdf5_sys::h5i::{H5Iis_valid, hid_t};
use hdf5_sys::h5o::{H5Oopen, H5Oopen_by_token};
use hdf5_sys::h5p::*;
use hdmf_build::store::ByteSource;
use hdmf_build::support::lock;
use hdmf_build::{Error, ErrorKind, ObjectPath, Result};
use hdmf_hdf5_journal::EditedFile;
use hdmf_hdf5_reader::shared::Status;

use super::driver::{self, Backing};
use super::handle::Handle;
use super::library::{locked, run};
use super::object::{LostWrite, Object, token_of};
use super::text::c_name;

/// The cache of decoded chunks that libhdf5 keeps for each open dataset, as in Python HDMF.
pub(crate) const CHUNK_CACHE_BYTES: usize = 32 << 20;
/// The library's own number of slots in that cache.
const CHUNK_CACHE_SLOTS: usize = 521;
/// The library's own preference for evicting chunks that were read or written whole.
const CHUNK_CACHE_PREEMPTION: f64 = 0.75;
/// libhdf5 reads a header again if its checksum is wrong, as a recorder may be halfway through it.
/// The waits double from a nanosecond, so this many take about a second.
const READ_ATTEMPTS: u32 = 30;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Read,
    /// Editing a file that its last writer never closed.
    Repair,
    Edit,
    Replace,
    CreateNew,
}

/// The oldest release of HDF5 whose layout new objects may have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum LayoutVersion {
    Oldest,
    V1_8,
    V1_10,
}

#[derive(Debug)]
pub(crate) struct File {
    /// It changes when an edit is undone, which takes a new opening.
    id: AtomicI64,
    lost_write: Mutex<Arc<LostWrite>>,
    has_tried_closing: AtomicBool,
}

impl Drop for File {
    fn drop(&mut self) {
        // `close` is for those who want to know of a failure.
        drop(self.close());
    }
}

fn set_chunk_cache(settings: &Handle) -> Result<()> {
    // SAFETY: no pointers.
    run(|| unsafe {
        H5Pset_cache(settings.id(), 0, CHUNK_CACHE_SLOTS, CHUNK_CACHE_BYTES, CHUNK_CACHE_PREEMPTION)
    })
}

fn access_properties(access: Access, version: LayoutVersion) -> Result<Handle> {
    let settings = Handle::properties(H5P_CLS_FILE_ACCESS)?;
    let oldest = match version {
        LayoutVersion::Oldest => H5F_libver_t::H5F_LIBVER_EARLIEST,
        LayoutVersion::V1_8 => H5F_libver_t::H5F_LIBVER_V18,
        LayoutVersion::V1_10 => H5F_libver_t::H5F_LIBVER_V110,
    };
    // SAFETY: no pointers.
    unsafe {
        // The variable HDF5_DRIVER could otherwise choose one whose handle is no descriptor.
        run(|| H5Pset_fapl_sec2(settings.id()))?;
        run(|| H5Pset_libver_bounds(settings.id(), oldest, H5F_libver_t::H5F_LIBVER_V114))?;
        run(|| H5Pset_fclose_degree(settings.id(), H5F_CLOSE_STRONG))?;
    }
    set_chunk_cache(&settings)?;
    if access == Access::Repair {
        // These are the switches of the h5clear tool, which have no functions of their own.
        for switch in [c"clear_status_flags", c"skip_eof_check"] {
            let mut on = true;
            // SAFETY: the name is static, and each switch is one boolean, which outlives the call.
            run(|| unsafe { H5Pset(settings.id(), switch.as_ptr(), (&raw mut on).cast()) })?;
        }
    }
    Ok(settings)
}

fn c_path(path: &Path) -> Result<CString> {
    CString::new(path.as_os_str().as_encoded_bytes())
        .map_err(|error| Error::wrap(ErrorKind::Invalid, error))
}

fn open_handle(name: &CStr, access: Access, settings: &Handle) -> Result<Handle> {
    let creation = Handle::timeless_properties(H5P_CLS_FILE_CREATE)?;
    let name = name.as_ptr();
    // SAFETY: the name outlives the call.
    Handle::new(|| unsafe {
        match access {
            Access::Read => H5Fopen(name, H5F_ACC_RDONLY, settings.id()),
            Access::Edit | Access::Repair => H5Fopen(name, H5F_ACC_RDWR, settings.id()),
            Access::Replace => H5Fcreate(name, H5F_ACC_TRUNC, creation.id(), settings.id()),
            Access::CreateNew => H5Fcreate(name, H5F_ACC_EXCL, creation.id(), settings.id()),
        }
    })
}

impl File {
    fn new(handle: Handle) -> Self {
        Self {
            id: handle.into_id().into(),
            lost_write: Mutex::default(),
            has_tried_closing: AtomicBool::new(false),
        }
    }

    pub(crate) fn open(path: &Path, access: Access, version: LayoutVersion) -> Result<Self> {
        let name = c_path(path)?;
        let settings = access_properties(access, version)?;
        let mut opened = open_handle(&name, access, &settings);
        if opened.is_err() && access == Access::Read {
            // libhdf5 may hold the file as the source of a virtual dataset, and then shares it only
            // with those who close files as it does.
            // SAFETY: no pointers.
            run(|| unsafe { H5Pset_fclose_degree(settings.id(), H5F_CLOSE_WEAK) })?;
            opened = open_handle(&name, access, &settings).or(opened);
        }
        let file = Self::new(opened?);
        file.hide_from_child_processes()?;
        Ok(file)
    }

    /// Opens any bytes for reading; with `follows`, while another process may be recording them.
    pub(crate) fn open_bytes(bytes: Arc<dyn ByteSource>, follows: bool) -> Result<Self> {
        let settings = Handle::properties(H5P_CLS_FILE_ACCESS)?;
        set_chunk_cache(&settings)?;
        let flags = if follows { H5F_ACC_RDONLY | H5F_ACC_SWMR_READ } else { H5F_ACC_RDONLY };
        // SAFETY: the name is static, and the driver takes no settings.
        let handle = driver::with_backing(Backing::Bytes(bytes), |driver| unsafe {
            run(|| H5Pset_driver(settings.id(), driver, std::ptr::null()))?;
            run(|| H5Pset_metadata_read_attempts(settings.id(), READ_ATTEMPTS))?;
            Handle::new(|| H5Fopen(c"bytes".as_ptr(), flags, settings.id()))
        })?;
        Ok(Self::new(handle))
    }

    /// Opens the file that `edited` has locked at `path`, with all writes going through its journal.
    pub(crate) fn open_edited(
        path: &Path,
        edited: Arc<EditedFile>,
        version: LayoutVersion,
    ) -> Result<Self> {
        let name = c_path(path)?;
        let settings = access_properties(Access::Edit, version)?;
        let handle = driver::with_backing(Backing::Edited(edited), |driver| {
            // SAFETY: the driver takes no settings.
            run(|| unsafe { H5Pset_driver(settings.id(), driver, std::ptr::null()) })?;
            open_handle(&name, Access::Edit, &settings)
        })?;
        Ok(Self::new(handle))
    }

    /// Becomes `other`, which is the same file opened anew after this was closed.
    pub(crate) fn take_over(&self, other: Self) {
        other.has_tried_closing.store(true, Ordering::Relaxed);
        self.id.store(other.id(), Ordering::Relaxed);
        *lock(&self.lost_write) = Arc::default();
        self.has_tried_closing.store(false, Ordering::Relaxed);
    }

    /// A number that changes whenever the file is opened anew.
    pub(crate) fn opening(&self) -> i64 {
        self.id()
    }

    pub(super) fn id(&self) -> hid_t {
        self.id.load(Ordering::Relaxed)
    }

    /// Makes an identifier of something in this file an object, whose lost writes the file hears of.
    pub(super) fn adopt(&self, handle: Handle) -> Object {
        Object::new(handle, lock(&self.lost_write).clone())
    }

    pub(crate) fn object(&self, path: &ObjectPath) -> Result<Object> {
        let name = c_name(path.as_str())?;
        // SAFETY: `name` outlives the call.
        let handle = Handle::new(|| unsafe { H5Oopen(self.id(), name.as_ptr(), H5P_DEFAULT) })?;
        Ok(self.adopt(handle))
    }

    /// Opens an object whose status was read from this file, without looking its path up again.
    pub(crate) fn object_with(&self, status: &Status) -> Result<Object> {
        // SAFETY: no pointers, and the token is as the library gave it.
        let handle =
            Handle::new(|| unsafe { H5Oopen_by_token(self.id(), token_of(status.address)) })?;
        Ok(self.adopt(handle))
    }

    /// Whether this process has the file open for writing, through this handle or another.
    pub(crate) fn is_open_for_writing(&self) -> Result<bool> {
        let mut intent = 0;
        // SAFETY: `intent` outlives the call.
        run(|| unsafe { H5Fget_intent(self.id(), &raw mut intent) })?;
        Ok(intent & H5F_ACC_RDWR != 0)
    }

    /// A child process would otherwise inherit the file's lock, and keep it after we close.
    fn hide_from_child_processes(&self) -> Result<()> {
        let _descriptor = self.descriptor()?;
        // SAFETY: no pointers.
        #[cfg(unix)]
        unsafe {
            libc::fcntl(_descriptor, libc::F_SETFD, libc::FD_CLOEXEC)
        };
        Ok(())
    }

    /// What the operating system knows a file by that was opened by its name.
    fn descriptor(&self) -> Result<c_int> {
        let mut descriptor: *mut c_void = std::ptr::null_mut();
        // SAFETY: the default driver answers with a pointer to its descriptor, valid while the file
        // is open. Ours has no answer, which is an error.
        unsafe {
            run(|| H5Fget_vfd_handle(self.id(), H5P_DEFAULT, &raw mut descriptor))?;
            Ok(*descriptor.cast::<c_int>())
        }
    }

    /// A second descriptor of libhdf5's lock, if closing this handle is to give that up.
    ///
    /// A child process that is being started shares the lock, so closing alone may not release it.
    #[cfg(unix)]
    fn lock_to_release(&self) -> Option<std::fs::File> {
        // SAFETY: no pointers.
        let handles = locked(|| unsafe { H5Fget_obj_count(self.id(), H5F_OBJ_FILE) });
        let descriptor = self.descriptor().ok().filter(|_| handles == 1)?;
        // SAFETY: it stays open until the file is closed, which is after this borrow.
        let borrowed = unsafe { std::os::fd::BorrowedFd::borrow_raw(descriptor) };
        Some(borrowed.try_clone_to_owned().ok()?.into())
    }

    #[cfg(not(unix))]
    fn lock_to_release(&self) -> Option<std::fs::File> {
        None
    }

    pub(crate) fn size(&self) -> Result<u64> {
        let mut size = 0;
        // SAFETY: `size` outlives the call.
        run(|| unsafe { H5Fget_filesize(self.id(), &raw mut size) })?;
        Ok(size)
    }

    pub(crate) fn flush(&self) -> Result<()> {
        if let Some(loss) = lock(&self.lost_write).get() {
            let cause = format!("values were lost in an earlier write: {}", loss.cause());
            return Err(Error::new(ErrorKind::Io, cause).caused_by(loss.clone()));
        }
        // SAFETY: no pointers.
        run(|| unsafe { H5Fflush(self.id(), H5F_scope_t::H5F_SCOPE_LOCAL) })
    }

    pub(crate) fn start_recording(&self) -> Result<()> {
        let advice = "only a file that was created for recording can be recorded";
        // SAFETY: no pointers.
        run(|| unsafe { H5Fstart_swmr_write(self.id()) }).map_err(|error| error.context(advice))
    }

    /// Makes the file's stated end cover all that was written, as a killed writer may not have.
    pub(crate) fn cover_all(&self) -> Result<()> {
        unsafe extern "C" {
            fn H5Fincrement_filesize(file: hid_t, increment: u64) -> c_int;
        }
        // SAFETY: no pointers.
        run(|| unsafe { H5Fincrement_filesize(self.id(), 0) })
    }

    /// Closes the file and all that is open in it, once.
    ///
    /// One that can't be flushed stays open until the process ends, as libhdf5 doesn't survive a
    /// failure in closing.
    pub(crate) fn close(&self) -> Result<()> {
        if self.has_tried_closing.swap(true, Ordering::Relaxed) {
            return Ok(());
        }
        locked(|| {
            self.flush()?;
            let held_lock = self.lock_to_release();
            // SAFETY: no pointers; identifiers are never reused, so later calls on this one just fail.
            run(|| unsafe { H5Fclose(self.id()) })?;
            if let Some(held) = held_lock {
                // Where there are no locks, there is none to release.
                drop(held.unlock());
            }
            Ok(())
        })
    }

    /// Closes a file whose changes are being undone, so that it doesn't matter if some were lost.
    pub(crate) fn close_whatever_was_lost(&self) -> Result<()> {
        // SAFETY: no pointers.
        if locked(|| unsafe { H5Iis_valid(self.id()) }) <= 0 {
            return Ok(());
        }
        *lock(&self.lost_write) = Arc::default();
        self.has_tried_closing.store(false, Ordering::Relaxed);
        self.close()
    }
}
