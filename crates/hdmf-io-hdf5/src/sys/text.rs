//! Names and other text, to and from C strings.

use std::ffi::{CStr, CString, c_char};

use hdmf_build::backend::{escape, unescape};
use hdmf_build::{Error, Result};

pub(super) fn c_name(name: &str) -> Result<CString> {
    CString::new(unescape(name)).map_err(|error| {
        Error::invalid(format!("HDF5 can't store the NUL in {name:?}")).caused_by(error)
    })
}

/// # Safety
///
/// `pointer` is null, or points at a C string that outlives the bytes.
pub(super) unsafe fn bytes_at<'a>(pointer: *const c_char) -> &'a [u8] {
    if pointer.is_null() {
        return &[];
    }
    // SAFETY: the caller's promise.
    unsafe { CStr::from_ptr(pointer) }.to_bytes()
}

/// # Safety
///
/// `pointer` is null or points at a C string.
pub(super) unsafe fn text_at(pointer: *const c_char) -> String {
    // SAFETY: the caller's promise; the bytes are copied at once.
    escape(unsafe { bytes_at(pointer) }).into_owned()
}
