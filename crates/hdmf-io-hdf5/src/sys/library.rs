//! Starting libhdf5, and calling it under its lock.

use std::ffi::{c_char, c_int};
use std::sync::Once;

use hdf5_sys::h5::{H5dont_atexit, H5free_memory, H5open, H5set_free_list_limits};
use hdf5_sys::h5e::{H5E_DEFAULT, H5Eset_auto2};
use hdf5_sys::h5i::hid_t;
use hdmf_build::Result;

use super::failure::last_error;
use super::plugins;
use super::text::text_at;

/// The freed memory of each kind that libhdf5 keeps for its next objects. With its own 1 MiB it
/// frees and allocates without end while many small objects are written.
const FREED_BYTES_KEPT: c_int = 4 << 20;

/// Runs `work` under the library's lock, which may be taken again inside.
pub(crate) fn locked<T>(work: impl FnOnce() -> T) -> T {
    static START: Once = Once::new();
    let _guard = hdf5_sys::LOCK.lock();
    // SAFETY: the lock is held, and no pointer but null is passed.
    START.call_once(|| unsafe {
        // The library's own exit handler would crash on a file that a full disk kept from closing.
        H5dont_atexit();
        H5open();
        H5Eset_auto2(H5E_DEFAULT, None, std::ptr::null_mut());
        let all = FREED_BYTES_KEPT;
        let each = all / 4;
        H5set_free_list_limits(all, each, all, each, all, each);
        plugins::register();
    });
    work()
}

/// Makes one call under the lock. A negative result becomes the library's account of the failure.
pub(super) fn call<T: Copy + PartialOrd + Default>(function: impl FnOnce() -> T) -> Result<T> {
    locked(|| {
        let result = function();
        if result < T::default() {
            // SAFETY: the lock is held.
            return Err(unsafe { last_error() });
        }
        Ok(result)
    })
}

/// Makes a call that only succeeds or fails.
pub(super) fn run(function: impl FnOnce() -> c_int) -> Result<()> {
    call(function)?;
    Ok(())
}

/// Makes a call that answers yes or no.
pub(super) fn ask(function: impl FnOnce() -> c_int) -> Result<bool> {
    Ok(call(function)? > 0)
}

/// One of the library's own identifiers, which it sets when it starts.
pub(super) fn predefined(identifier: &'static hid_t) -> hid_t {
    let place = std::hint::black_box(std::ptr::from_ref(identifier));
    // SAFETY: it points at a static. The sys crate declares that constant, so a plain read may be
    // moved to before the library has started.
    locked(|| unsafe { place.read_volatile() })
}

/// Copies and frees the text that `get` gives.
///
/// # Safety
///
/// `get` gives null or a C string that libhdf5 allocated for the caller.
pub(super) unsafe fn take_text(get: impl FnOnce() -> *mut c_char) -> String {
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
