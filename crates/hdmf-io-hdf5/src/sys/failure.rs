//! Why a call into libhdf5 failed.
//!
//! The library has no codes for the causes that users need to tell apart, only words. This is the
//! one place that reads them.

use std::cell::RefCell;
use std::ffi::{c_int, c_uint, c_void};
use std::io;

use hdf5_sys::h5e::{H5E_DEFAULT, H5E_WALK_UPWARD, H5E_error2_t, H5Ewalk2};
use hdmf_build::{Error, ErrorKind};
use hdmf_hdf5_journal::Failure as OpenFailure;
use hdmf_hdf5_reader::shared::left_open;

use super::text::text_at;

/// How an error names the limit that [`Options::large_attributes`](crate::Options) lifts.
pub const OLDEST_LAYOUT_LIMIT: &str = "64 KiB in the oldest HDF5 layout";

/// How the library's message ends when it is asked for a chunk that was never written.
const UNWRITTEN_CHUNK: [&str; 2] = ["chunk address isn't defined", "storage is not initialized"];

#[derive(Debug, thiserror::Error)]
enum Failure {
    #[error("the file is cut short ({0})")]
    CutShort(String),
    #[error("its size is past the limit of {OLDEST_LAYOUT_LIMIT}")]
    HeaderTooLarge,
    #[error("libhdf5: {0}")]
    UnwrittenChunk(String),
    #[error("libhdf5: {0}")]
    Other(String),
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let kind = match failure {
            Failure::HeaderTooLarge => ErrorKind::Limit,
            Failure::CutShort(_) | Failure::UnwrittenChunk(_) | Failure::Other(_) => {
                ErrorKind::Corrupt
            }
        };
        Self::wrap(kind, failure)
    }
}

thread_local! {
    /// Why our own driver failed to read, which libhdf5 has no way to carry.
    static DRIVER_FAILURE: RefCell<Option<Error>> = const { RefCell::new(None) };
}

/// Keeps the cause for the call into libhdf5 that is about to fail on this thread.
pub(super) fn report_from_driver(error: Error) {
    DRIVER_FAILURE.set(Some(error));
}

/// The cause of the call that has just failed.
///
/// # Safety
///
/// The caller holds the library's lock.
pub(super) unsafe fn last_error() -> Error {
    unsafe extern "C" fn collect(
        _: c_uint,
        entry: *const H5E_error2_t,
        messages: *mut c_void,
    ) -> c_int {
        // SAFETY: the library passes a valid entry, and `messages` is the vector below.
        unsafe { (*messages.cast::<Vec<String>>()).push(text_at((*entry).desc)) };
        0
    }

    if let Some(error) = DRIVER_FAILURE.take() {
        return error;
    }
    let mut messages: Vec<String> = Vec::new();
    // SAFETY: the caller holds the lock, and `messages` outlives the walk.
    unsafe { H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, Some(collect), (&raw mut messages).cast()) };
    explain(&messages)
}

/// Picks the cause out of the library's messages, which come innermost first.
fn explain(messages: &[String]) -> Error {
    let find = |text: &str| messages.iter().find(|message| message.contains(text));
    if find("unable to lock file").is_some() {
        return OpenFailure::Locked.into();
    }
    if find("already open for write").is_some() {
        return left_open();
    }
    if let Some(errno) = messages.iter().find_map(|message| errno_in(message)) {
        return io::Error::from_raw_os_error(errno).into();
    }
    if find("file signature not found").is_some() {
        return OpenFailure::NoSignature.into();
    }
    if let Some(message) = find("truncated file") {
        return Failure::CutShort(message.clone()).into();
    }
    if find("message is too large").is_some() {
        return Failure::HeaderTooLarge.into();
    }
    let Some(cause) = find("required filter").or(messages.first()) else {
        return Failure::Other("unknown failure".into()).into();
    };
    if UNWRITTEN_CHUNK.iter().any(|words| cause.ends_with(words)) {
        return Failure::UnwrittenChunk(cause.clone()).into();
    }
    Failure::Other(cause.clone()).into()
}

/// The operating system's code, where a message quotes one.
fn errno_in(message: &str) -> Option<i32> {
    let (_, rest) = message.split_once("errno = ")?;
    rest.split(',').next()?.parse().ok()
}

/// Whether the library was asked for a chunk that was never written.
pub(super) fn is_unwritten_chunk(error: &Error) -> bool {
    matches!(error.downcast_ref(), Some(Failure::UnwrittenChunk(_)))
}

/// Whether this is the error that [`Options::large_attributes`](crate::Options) prevents.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// let file = hdmf_io_hdf5::open(folder.path().join("session.h5"), hdmf_build::Mode::Create)?;
/// let error = file.root().set_attribute("weights", vec![0.5_f64; 100_000]).unwrap_err();
/// assert!(hdmf_io_hdf5::needs_large_attributes(&error));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub fn needs_large_attributes(error: &Error) -> bool {
    let error: &(dyn std::error::Error + 'static) = error;
    let mut causes = std::iter::successors(Some(error), |error| error.source());
    causes.any(|cause| matches!(cause.downcast_ref(), Some(Failure::HeaderTooLarge)))
}
