//! A file driver through which libhdf5 reads any [`ByteSource`], or edits a file that has a journal.
//!
//! The sys crate's declarations of the two structures don't match `H5FDdevelop.h`, so these do.

use std::cell::RefCell;
use std::ffi::{c_char, c_int, c_uint, c_ulong, c_void};
use std::ops::Range;
use std::ptr::null_mut;
use std::sync::{Arc, OnceLock};

use hdf5_sys::h5fd::H5FDregister;
use hdf5_sys::h5i::hid_t;
use hdmf_build::store::ByteSource;
use hdmf_build::{Error, ErrorKind, Result};
use hdmf_hdf5_journal::EditedFile;

use super::failure::report_from_driver;
use super::library::{call, locked};

/// Lets libhdf5 place new metadata, and new small datasets, beside others of their kind.
const FEATURE_AGGREGATION: c_ulong = 0x1 | 0x10;
/// Lets libhdf5 read a stretch of a contiguous dataset at once, rather than an element at a time.
const FEATURE_DATA_SIEVE: c_ulong = 0x8;
/// Lets libhdf5 follow a file that another process is recording.
const FEATURE_SWMR: c_ulong = 0x1000;
/// In the range that HDF5 leaves for drivers that aren't registered with it.
const DRIVER_VALUE: c_int = 511;

/// `H5F_CLOSE_WEAK`
const CLOSE_WEAKLY: c_int = 1;
/// `H5FD_MEM_DRAW`
const RAW_DATA: c_int = 3;
/// `H5FD_MEM_SUPER`
const METADATA: c_int = 1;
/// `H5FD_FLMAP_DICHOTOMY`, by which libhdf5's own driver reuses freed space.
const FREE_LISTS: [c_int; 7] =
    [METADATA, METADATA, METADATA, RAW_DATA, RAW_DATA, METADATA, METADATA];

/// A callback that we leave out.
type Unused = usize;

/// `H5FD_class_t`
#[repr(C)]
#[derive(Default)]
struct Class {
    version: c_uint,
    value: c_int,
    name: usize,
    max_address: u64,
    close_degree: c_int,
    superblock_and_properties: [Unused; 11],
    open: Option<unsafe extern "C" fn(*const c_char, c_uint, hid_t, u64) -> *mut DriverFile>,
    close: Option<unsafe extern "C" fn(*mut DriverFile) -> c_int>,
    compare: Unused,
    query: Option<unsafe extern "C" fn(*const DriverFile, *mut c_ulong) -> c_int>,
    allocation: [Unused; 3],
    get_end: Option<unsafe extern "C" fn(*const DriverFile, c_int) -> u64>,
    set_end: Option<unsafe extern "C" fn(*mut DriverFile, c_int, u64) -> c_int>,
    get_size: Option<unsafe extern "C" fn(*const DriverFile, c_int) -> u64>,
    get_handle: Unused,
    read: Option<
        unsafe extern "C" fn(*mut DriverFile, c_int, hid_t, u64, usize, *mut c_void) -> c_int,
    >,
    write: Option<
        unsafe extern "C" fn(*mut DriverFile, c_int, hid_t, u64, usize, *const c_void) -> c_int,
    >,
    vectors_and_flushing: [Unused; 5],
    truncate: Option<unsafe extern "C" fn(*mut DriverFile, hid_t, bool) -> c_int>,
    locking_and_control: [Unused; 4],
    free_list_map: [c_int; 7],
}

#[cfg(target_pointer_width = "64")]
const _: () = assert!(size_of::<Class>() == 336);

/// What the driver reads and writes.
#[derive(Clone)]
pub(super) enum Backing {
    Bytes(Arc<dyn ByteSource>),
    Edited(Arc<EditedFile>),
}

impl Backing {
    fn edited(&self) -> Result<&EditedFile> {
        match self {
            Self::Edited(file) => Ok(file),
            Self::Bytes(_) => {
                Err(Error::new(ErrorKind::ReadOnly, "the file is open for reading only"))
            }
        }
    }
}

/// A file that is open through this driver.
#[repr(C)]
struct DriverFile {
    /// `H5FD_t`, which is the library's to fill: ten fields of at most eight bytes, and room to spare.
    library: [u64; 16],
    backing: Backing,
    end: u64,
}

thread_local! {
    /// The source that the next file opened on this thread reads. With none, opening fails, so that
    /// a name in a file can't lead the library anywhere else.
    static NEXT_SOURCE: RefCell<Option<Backing>> = const { RefCell::new(None) };
    /// While this is set, a read of raw data only leaves its place here.
    static INTERCEPTED: RefCell<Option<Range<u64>>> = const { RefCell::new(None) };
}

/// Runs `read`, and gives the place of the raw data that it asked for, which is left unread.
pub(super) fn intercept<T>(read: impl FnOnce() -> T) -> (Option<Range<u64>>, T) {
    INTERCEPTED.set(Some(0..0));
    let outcome = read();
    (INTERCEPTED.take().filter(|place| !place.is_empty()), outcome)
}

/// Gives `open` the driver's identifier, with which it opens `backing` under any name.
pub(super) fn with_backing<T>(
    backing: Backing,
    open: impl FnOnce(hid_t) -> Result<T>,
) -> Result<T> {
    static DRIVER: OnceLock<hid_t> = OnceLock::new();
    locked(|| {
        let driver = call(|| *DRIVER.get_or_init(register))?;
        NEXT_SOURCE.set(Some(backing));
        let opened = open(driver);
        NEXT_SOURCE.set(None);
        opened
    })
}

/// Tells the library of the driver, and gives its identifier. The caller holds the lock.
fn register() -> hid_t {
    let class = Class {
        version: 1,
        value: DRIVER_VALUE,
        name: c"hdmf".as_ptr() as usize,
        max_address: i64::MAX as u64,
        close_degree: CLOSE_WEAKLY,
        open: Some(open_file),
        close: Some(close),
        query: Some(query),
        get_end: Some(get_end),
        set_end: Some(set_end),
        get_size: Some(get_size),
        read: Some(read),
        write: Some(write),
        truncate: Some(truncate),
        free_list_map: FREE_LISTS,
        ..Class::default()
    };
    // SAFETY: the class has the layout of `H5FD_class_t`, the library copies it, and the name is static.
    unsafe { H5FDregister((&raw const class).cast()) }
}

extern "C" fn open_file(_: *const c_char, _: c_uint, _: hid_t, _: u64) -> *mut DriverFile {
    let Some(backing) = NEXT_SOURCE.with_borrow(Clone::clone) else { return null_mut() };
    Box::into_raw(Box::new(DriverFile { library: [0; 16], backing, end: 0 }))
}

unsafe extern "C" fn close(file: *mut DriverFile) -> c_int {
    // SAFETY: the library passes what `open_file` gave it, once.
    drop(unsafe { Box::from_raw(file) });
    0
}

unsafe extern "C" fn query(_: *const DriverFile, features: *mut c_ulong) -> c_int {
    // SAFETY: the library passes null or a place for the flags.
    if let Some(features) = unsafe { features.as_mut() } {
        *features = FEATURE_AGGREGATION | FEATURE_DATA_SIEVE | FEATURE_SWMR;
    }
    0
}

unsafe extern "C" fn get_end(file: *const DriverFile, _: c_int) -> u64 {
    // SAFETY: the library passes what `open_file` gave it.
    unsafe { (*file).end }
}

unsafe extern "C" fn set_end(file: *mut DriverFile, _: c_int, end: u64) -> c_int {
    // SAFETY: the library passes what `open_file` gave it.
    unsafe { (*file).end = end };
    0
}

unsafe extern "C" fn get_size(file: *const DriverFile, _: c_int) -> u64 {
    // SAFETY: the library passes what `open_file` gave it.
    match unsafe { &(*file).backing } {
        Backing::Bytes(bytes) => bytes.size(),
        // The library takes the largest address for a failure.
        Backing::Edited(edited) => edited.length().unwrap_or(u64::MAX),
    }
}

unsafe extern "C" fn read(
    file: *mut DriverFile,
    kind: c_int,
    _: hid_t,
    address: u64,
    len: usize,
    buffer: *mut c_void,
) -> c_int {
    if kind == RAW_DATA && INTERCEPTED.with_borrow(Option::is_some) {
        INTERCEPTED.set(Some(address..address.saturating_add(len as u64)));
        return 0;
    }
    // SAFETY: the library passes what `open_file` gave it.
    let backing = unsafe { &(*file).backing };
    // SAFETY: the library passes `len` bytes to fill, which are zeroed before they are used as a slice.
    let buffer = unsafe {
        buffer.cast::<u8>().write_bytes(0, len);
        std::slice::from_raw_parts_mut(buffer.cast::<u8>(), len)
    };
    status(match backing {
        Backing::Bytes(bytes) => fill(bytes.as_ref(), address, buffer, kind == RAW_DATA),
        Backing::Edited(edited) => edited.read_at(address, buffer),
    })
}

/// What a callback answers. The cause of a failure is kept for the call that it makes fail.
fn status(outcome: Result<()>) -> c_int {
    let Err(error) = outcome else { return 0 };
    report_from_driver(error);
    -1
}

/// The library guesses at the length of a header, so only a header may run past the end of the file.
fn fill(bytes: &dyn ByteSource, address: u64, buffer: &mut [u8], is_data: bool) -> Result<()> {
    let size = bytes.size();
    let available = size.saturating_sub(address).min(buffer.len() as u64) as usize;
    if available < buffer.len() && (is_data || available == 0) {
        let end = address.saturating_add(buffer.len() as u64);
        let cause = format!("the file is cut short: it has {size} bytes, and this needs {end}");
        return Err(Error::corrupt(cause));
    }
    bytes.read_at(address, &mut buffer[..available])
}

unsafe extern "C" fn write(
    file: *mut DriverFile,
    _: c_int,
    _: hid_t,
    address: u64,
    len: usize,
    buffer: *const c_void,
) -> c_int {
    if len == 0 {
        return 0;
    }
    // SAFETY: the library passes what `open_file` gave it.
    let backing = unsafe { &(*file).backing };
    // SAFETY: the library passes `len` bytes, which are only copied.
    let bytes = unsafe { std::slice::from_raw_parts(buffer.cast::<u8>(), len) };
    status(backing.edited().and_then(|edited| edited.write_at(address, bytes)))
}

/// Makes the file end where its last object does.
unsafe extern "C" fn truncate(file: *mut DriverFile, _: hid_t, _: bool) -> c_int {
    // SAFETY: the library passes what `open_file` gave it.
    let file = unsafe { &*file };
    status(file.backing.edited().and_then(|edited| edited.set_length(file.end)))
}
