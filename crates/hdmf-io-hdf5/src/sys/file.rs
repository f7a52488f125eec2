//! Opening and closing files.

use std::ffi::{CString, c_int, c_void};
use std::mem::ManuallyDrop;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};

use hdf5_sys::h5f::*;
use hdf5_sys::h5p::*;
use hdmf_build::store::ByteSource;
use hdmf_build::{Error, ErrorKind, Result};
use std::sync::Arc;

use super::group::Loss;
use super::{Handle, call, driver, locked};
use crate::Options;

/// The cache of decoded chunks that libhdf5 keeps for each open dataset, as in Python HDMF.
pub(crate) const CHUNK_CACHE_BYTES: usize = 32 << 20;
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

/// The handle, any write that was lost, and whether closing was tried.
#[derive(Debug)]
pub(crate) struct File(pub(super) ManuallyDrop<Handle>, pub(super) Arc<Loss>, AtomicBool);

impl Drop for File {
    fn drop(&mut self) {
        // `close` is for those who want to know of a failure.
        drop(self.close());
    }
}

fn access_properties(access: Access, options: &Options) -> Result<Handle> {
    let settings = Handle::properties(H5P_CLS_FILE_ACCESS)?;
    let oldest = if options.for_recording {
        H5F_libver_t::H5F_LIBVER_V110
    } else if options.large_attributes {
        H5F_libver_t::H5F_LIBVER_V18
    } else {
        H5F_libver_t::H5F_LIBVER_EARLIEST
    };
    // SAFETY: the switches outlive their calls, and each is one boolean.
    unsafe {
        // The variable HDF5_DRIVER could otherwise choose one whose handle is no descriptor.
        call(|| H5Pset_fapl_sec2(settings.0))?;
        call(|| H5Pset_libver_bounds(settings.0, oldest, H5F_libver_t::H5F_LIBVER_V114))?;
        call(|| H5Pset_fclose_degree(settings.0, H5F_close_degree_t::H5F_CLOSE_STRONG))?;
        call(|| H5Pset_cache(settings.0, 0, 521, CHUNK_CACHE_BYTES, 0.75))?;
        if access == Access::Repair {
            // The switches that the h5clear tool uses, which have no functions of their own.
            for switch in [c"clear_status_flags", c"skip_eof_check"] {
                let mut on = true;
                call(|| H5Pset(settings.0, switch.as_ptr(), (&raw mut on).cast()))?;
            }
        }
    }
    Ok(settings)
}

impl File {
    fn new(handle: Handle) -> Self {
        Self(ManuallyDrop::new(handle), Arc::default(), AtomicBool::new(false))
    }

    pub(crate) fn open(path: &Path, access: Access, options: &Options) -> Result<Self> {
        let name = CString::new(path.as_os_str().as_encoded_bytes()).map_err(Error::invalid)?;
        let settings = access_properties(access, options)?;
        let creation = Handle::properties(H5P_CLS_FILE_CREATE)?;
        // SAFETY: no pointers.
        call(|| unsafe { H5Pset_obj_track_times(creation.0, 0) })?;
        let open = || {
            // SAFETY: the name outlives the call.
            Handle::new(|| unsafe {
                let name = name.as_ptr();
                match access {
                    Access::Read => H5Fopen(name, H5F_ACC_RDONLY, settings.0),
                    Access::Edit | Access::Repair => H5Fopen(name, H5F_ACC_RDWR, settings.0),
                    Access::Replace => H5Fcreate(name, H5F_ACC_TRUNC, creation.0, settings.0),
                    Access::CreateNew => H5Fcreate(name, H5F_ACC_EXCL, creation.0, settings.0),
                }
            })
        };
        let mut opened = open();
        if opened.is_err() && access == Access::Read {
            // libhdf5 may hold the file as the source of a virtual dataset, and then shares it only
            // with those who close files as it does.
            // SAFETY: no pointers.
            call(|| unsafe {
                H5Pset_fclose_degree(settings.0, H5F_close_degree_t::H5F_CLOSE_WEAK)
            })?;
            opened = open().or(opened);
        }
        let file = Self::new(opened?);
        file.hide_from_child_processes()?;
        Ok(file)
    }

    /// Opens any bytes for reading; with `follows`, while another process may be recording them.
    pub(crate) fn open_bytes(bytes: Arc<dyn ByteSource>, follows: bool) -> Result<Self> {
        let settings = Handle::properties(H5P_CLS_FILE_ACCESS)?;
        let flags = if follows { H5F_ACC_RDONLY | H5F_ACC_SWMR_READ } else { H5F_ACC_RDONLY };
        // SAFETY: the name is static, and the driver takes no settings.
        driver::with_source(bytes, |driver| unsafe {
            call(|| H5Pset_driver(settings.0, driver, std::ptr::null()))?;
            call(|| H5Pset_cache(settings.0, 0, 521, CHUNK_CACHE_BYTES, 0.75))?;
            call(|| H5Pset_metadata_read_attempts(settings.0, READ_ATTEMPTS))?;
            Handle::new(|| H5Fopen(c"bytes".as_ptr(), flags, settings.0)).map(Self::new)
        })
    }

    /// Whether this process has the file open for writing, through this handle or another.
    pub(crate) fn is_open_for_writing(&self) -> Result<bool> {
        let mut intent = 0;
        // SAFETY: `intent` outlives the call.
        call(|| unsafe { H5Fget_intent(self.0.0, &raw mut intent) })?;
        Ok(intent & H5F_ACC_RDWR != 0)
    }

    /// A child process would otherwise inherit the file's lock, and keep it after we close.
    fn hide_from_child_processes(&self) -> Result<()> {
        let mut descriptor: *mut c_void = std::ptr::null_mut();
        // SAFETY: the default driver answers with a pointer to its descriptor, valid while the file is open.
        unsafe {
            call(|| H5Fget_vfd_handle(self.0.0, H5P_DEFAULT, &raw mut descriptor))?;
            #[cfg(unix)]
            libc::fcntl(*descriptor.cast::<c_int>(), libc::F_SETFD, libc::FD_CLOEXEC);
        }
        Ok(())
    }

    pub(crate) fn size(&self) -> Result<u64> {
        let mut size = 0;
        // SAFETY: `size` outlives the call.
        call(|| unsafe { H5Fget_filesize(self.0.0, &raw mut size) }).map(|_| size)
    }

    pub(crate) fn flush(&self) -> Result<()> {
        if let Some(cause) = self.1.get() {
            return Err(Error::new(
                ErrorKind::Io,
                format!("values were lost in an earlier write: {cause}"),
            ));
        }
        // SAFETY: no pointers.
        call(|| unsafe { H5Fflush(self.0.0, H5F_scope_t::H5F_SCOPE_LOCAL) }).map(drop)
    }

    pub(crate) fn start_recording(&self) -> Result<()> {
        // SAFETY: no pointers.
        call(|| unsafe { H5Fstart_swmr_write(self.0.0) }).map(drop)
    }

    /// Makes the file's stated end cover all that was written, as a killed writer may not have.
    pub(crate) fn cover_all(&self) -> Result<()> {
        unsafe extern "C" {
            fn H5Fincrement_filesize(file: i64, increment: u64) -> c_int;
        }
        // SAFETY: no pointers.
        call(|| unsafe { H5Fincrement_filesize(self.0.0, 0) }).map(drop)
    }

    /// Closes the file and all that is open in it, once. One that can't be flushed stays open until the
    /// process ends, as libhdf5 doesn't survive a failure in closing.
    pub(crate) fn close(&self) -> Result<()> {
        if self.2.swap(true, Ordering::Relaxed) {
            return Ok(());
        }
        // SAFETY: no pointers; identifiers are never reused, so later calls on this one just fail.
        locked(|| self.flush().and_then(|()| call(|| unsafe { H5Fclose(self.0.0) }).map(drop)))
    }
}
