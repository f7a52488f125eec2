//! Safe wrappers around libhdf5. All `unsafe` code of this crate is below this module.
//!
//! libhdf5 checks every identifier that it is given, so a stale one is an error and never undefined
//! behaviour. What the `unsafe` blocks must get right is the lock, which [`call`] holds, and the
//! pointers.

mod attribute;
mod buffer;
mod chunks;
mod dataset;
mod datatype;
pub(crate) mod disk;
mod driver;
mod elsewhere;
mod file;
mod filters;
mod group;
mod plugins;
mod space;

use std::ffi::{CStr, CString, c_char, c_uint, c_void};
use std::sync::Once;

pub(crate) use buffer::{Addresses, convert_values};
pub(crate) use dataset::{Dataset, Layout};
pub(crate) use elsewhere::{RawSegment, StoredMapping};
pub(crate) use file::{Access, CHUNK_CACHE_BYTES, File};
pub(crate) use filters::{encoding_of, filter_of, filters_in, pipeline_of};
pub(crate) use group::{Kind, Member, Object, Status};
use hdf5_sys::h5::{H5dont_atexit, H5free_memory, H5open};
use hdf5_sys::h5e::{H5E_DEFAULT, H5E_WALK_UPWARD, H5E_error2_t, H5Eset_auto2, H5Ewalk2};
use hdf5_sys::h5i::{H5Idec_ref, hid_t};
use hdf5_sys::h5p::H5Pcreate;
use hdmf_build::backend::{escape, unescape};
use hdmf_build::{Error, ErrorKind, Result};
pub(crate) use plugins::through_filters;

/// Runs `work` under the library's lock, which may be taken again inside.
pub(crate) fn locked<T>(work: impl FnOnce() -> T) -> T {
    static START: Once = Once::new();
    let _guard = hdf5_sys::LOCK.lock();
    START.call_once(|| {
        // SAFETY: the lock is held, and no pointer but null is passed. The library's own exit handler
        // would crash on a file that a full disk kept from closing.
        unsafe {
            H5dont_atexit();
            H5open();
            H5Eset_auto2(H5E_DEFAULT, None, std::ptr::null_mut());
        }
        plugins::register();
    });
    work()
}

/// Makes one call under the lock. A negative result becomes the library's account of the failure.
fn call<T: Copy + PartialOrd + Default>(function: impl FnOnce() -> T) -> Result<T> {
    locked(|| Some(function()).filter(|result| *result >= T::default()).ok_or_else(last_error))
}

fn last_error() -> Error {
    unsafe extern "C" fn collect(
        _: c_uint,
        entry: *const H5E_error2_t,
        messages: *mut c_void,
    ) -> i32 {
        // SAFETY: the library passes a valid entry, and `messages` is the vector below.
        unsafe { (*messages.cast::<Vec<String>>()).push(text_at((*entry).desc)) };
        0
    }
    let mut messages: Vec<String> = Vec::new();
    // SAFETY: the caller holds the lock, and `messages` outlives the walk.
    unsafe { H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, Some(collect), (&raw mut messages).cast()) };
    driver::take_failure().unwrap_or_else(|| explain(&messages))
}

/// Picks the cause out of the library's messages, which come innermost first.
fn explain(messages: &[String]) -> Error {
    let find = |text: &str| messages.iter().find(|message| message.contains(text));
    if find("unable to lock file").is_some() {
        return Error::new(ErrorKind::Io, "another program has the file open and locked");
    }
    if find("already open for write").is_some() {
        return Error::new(
            ErrorKind::Io,
            "it is being recorded, or its writer was cut off; `hdmf recover` mends that",
        );
    }
    let errno = find("errno = ")
        .and_then(|message| message.split("errno = ").nth(1)?.split(',').next()?.parse().ok());
    if let Some(errno) = errno {
        return std::io::Error::from_raw_os_error(errno).into();
    }
    if find("file signature not found").is_some() {
        return Error::corrupt("this is not an HDF5 file");
    }
    if let Some(message) = find("truncated file") {
        return Error::corrupt(format!("the file is cut short ({message})"));
    }
    if find("message is too large").is_some() {
        return Error::limit("its size", crate::OLDEST_LAYOUT_LIMIT);
    }
    let cause = find("required filter").or(messages.first());
    Error::corrupt(format!("libhdf5: {}", cause.map_or("unknown failure", String::as_str)))
}

/// `None` for what is damaged or absent in the file. A failure to read at all stays an error, or it
/// would pass for a dangling reference.
pub(crate) fn unless_damaged<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Err(error) if matches!(error.kind(), ErrorKind::Corrupt | ErrorKind::Unsupported) => {
            Ok(None)
        }
        result => result.map(Some),
    }
}

/// An identifier that is released on drop.
#[derive(Debug)]
struct Handle(hid_t);

impl Handle {
    fn new(open: impl FnOnce() -> hid_t) -> Result<Self> {
        call(open).map(Self)
    }

    fn properties(class: &'static hid_t) -> Result<Self> {
        // SAFETY: no pointers.
        Self::new(|| unsafe { H5Pcreate(predefined(class)) })
    }
}

/// One of the library's own identifiers, which it sets when it starts.
fn predefined(identifier: &'static hid_t) -> hid_t {
    let place = std::hint::black_box(std::ptr::from_ref(identifier));
    // SAFETY: it points at a static. The sys crate declares that constant, so a plain read may be
    // moved to before the library has started.
    locked(|| unsafe { place.read_volatile() })
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: no pointers. It fails harmlessly if closing the file has released the identifier.
        locked(|| unsafe { H5Idec_ref(self.0) });
    }
}

fn c_name(name: &str) -> Result<CString> {
    CString::new(unescape(name))
        .map_err(|_| Error::invalid(format!("HDF5 can't store the NUL in {name:?}")))
}

/// # Safety
///
/// `pointer` is null or points at a C string.
unsafe fn text_at(pointer: *const c_char) -> String {
    if pointer.is_null() {
        return String::new();
    }
    // SAFETY: the caller's promise.
    escape(unsafe { CStr::from_ptr(pointer) }.to_bytes()).into_owned()
}

/// # Safety
///
/// `get` gives null or a C string that libhdf5 allocated for the caller.
unsafe fn take_text(get: impl FnOnce() -> *mut c_char) -> String {
    locked(|| {
        let pointer = get();
        // SAFETY: the caller's promise; the string is copied before it is freed.
        unsafe {
            let text = text_at(pointer);
            H5free_memory(pointer.cast());
            text
        }
    })
}
