//! The filters that we supply to libhdf5, for the datasets that pass through its own pipeline.
//!
//! The library tells a filter neither how large a chunk is nor takes a reason for its failure, so
//! both pass through the thread that makes the call.

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_uint, c_void};

use hdf5_sys::h5::{H5allocate_memory, H5free_memory, herr_t};
use hdf5_sys::h5z::{
    H5Z_CLASS_T_VERS, H5Z_FILTER_DEFLATE, H5Z_FILTER_SHUFFLE, H5Z_FILTER_SZIP, H5Z_FLAG_REVERSE,
    H5Z_class2_t, H5Zfilter_avail,
};
use hdmf_build::{Block, DataType, Error, Result};
use hdmf_hdf5_reader::shared::{
    BITSHUFFLE, BLOSC, BLOSC2, BZIP2, Filter, LZ4, LZF, ZFP, ZSTD, own_name,
};

unsafe extern "C" {
    /// What `H5Zregister` calls once it has refused the library's own numbers. We need two of those:
    /// szip, which the library is built without, and deflate, which it lets expand without limit.
    /// The library is always linked statically, so this is in reach.
    fn H5Z_register(class: *const H5Z_class2_t) -> herr_t;
}

/// The size of a dataset's decoded chunks in the file.
#[derive(Debug, Clone, Copy)]
pub(crate) enum ChunkSize {
    Exact(usize),
    /// Values of variable length and references have a size in the file that the library doesn't tell.
    AtMost(usize),
}

impl ChunkSize {
    /// For elements that take `element_size` bytes in memory.
    pub(super) fn new(shape: &[u64], element_size: usize, dtype: &DataType) -> Self {
        let bytes = Block::whole(shape).bytes(element_size as u64) as usize;
        if dtype.size().is_some() && !dtype.has_references() {
            return Self::Exact(bytes);
        }
        // A pointer takes twice as much in the file. Following a reference may also decode a block of
        // a compressed group, which is why the bound has a floor.
        Self::AtMost(bytes.saturating_mul(2).max(64 << 10))
    }
}

/// What the filters may produce during one call.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bound {
    size: ChunkSize,
    /// The filter that is given the chunk itself, or its shuffle.
    innermost: Option<c_int>,
}

impl Bound {
    pub(super) fn new(filters: &[Filter], size: ChunkSize) -> Self {
        let ids = || filters.iter().map(|filter| filter.id);
        // A filter that is applied twice can't tell which of the two it is.
        let is_applied_once = |id: &c_int| ids().filter(|other| other == id).count() == 1;
        let innermost = ids().find(|id| *id != H5Z_FILTER_SHUFFLE).filter(is_applied_once);
        Self { size, innermost }
    }
}

thread_local! {
    static BOUND: Cell<Option<Bound>> = const { Cell::new(None) };
    static FAILURE: RefCell<Option<Error>> = const { RefCell::new(None) };
}

/// Runs `work`, during which the filters of this thread keep to `bound`.
pub(super) fn within_bound<T>(bound: Option<Bound>, work: impl FnOnce() -> T) -> T {
    let outer = BOUND.replace(bound);
    FAILURE.set(None);
    let outcome = work();
    BOUND.set(outer);
    outcome
}

/// Why a filter failed during the last [`within_bound`], if one did.
pub(super) fn take_failure() -> Option<Error> {
    FAILURE.take()
}

/// Supplies each filter that is built in.
///
/// # Safety
///
/// The library is open, and the caller holds its lock.
pub(super) unsafe fn register() {
    let classes = [
        class_of::<H5Z_FILTER_DEFLATE>(),
        class_of::<H5Z_FILTER_SZIP>(),
        class_of::<BZIP2>(),
        class_of::<LZF>(),
        class_of::<BLOSC>(),
        class_of::<LZ4>(),
        class_of::<BITSHUFFLE>(),
        class_of::<ZFP>(),
        class_of::<ZSTD>(),
        class_of::<BLOSC2>(),
    ];
    // SAFETY: the caller's promise; the library copies each class, and the names are static.
    unsafe {
        // This starts the library's table of filters, which would otherwise replace ours later.
        H5Zfilter_avail(H5Z_FILTER_SHUFFLE);
        for class in classes.iter().flatten() {
            // A failure shows later, as a missing filter.
            H5Z_register(class);
        }
    }
}

/// `None` if the filter isn't built in.
fn class_of<const ID: c_int>() -> Option<H5Z_class2_t> {
    if !Filter::new(ID, Vec::new()).pipeline(1).is_known() {
        return None;
    }
    Some(H5Z_class2_t {
        version: H5Z_CLASS_T_VERS as c_int,
        id: ID,
        // Without this, a dataset couldn't be created for chunks that move as bytes.
        encoder_present: 1,
        decoder_present: 1,
        name: own_name(ID)?.as_ptr(),
        can_apply: None,
        set_local: None,
        filter: Some(apply::<ID>),
    })
}

/// Encodes or decodes a chunk, as the library's `flags` say. `None` is a failure.
fn transform(filter: &Filter, flags: c_uint, input: &[u8]) -> Option<Vec<u8>> {
    if flags & H5Z_FLAG_REVERSE == 0 {
        return filter.pipeline(1).encode(input).ok();
    }
    match decode(filter, input) {
        Ok(output) => Some(output),
        Err(failure) => {
            FAILURE.set(Some(failure));
            None
        }
    }
}

fn decode(filter: &Filter, stored: &[u8]) -> Result<Vec<u8>> {
    let pipeline = filter.pipeline(1);
    let stored = stored.to_vec();
    let Some(bound) = BOUND.get() else { return pipeline.decode(stored, None) };
    match bound.size {
        ChunkSize::Exact(size) if bound.innermost == Some(filter.id) => {
            pipeline.decode(stored, Some(size))
        }
        // An outer filter gives an inner one's output, which may be a little larger than the chunk.
        ChunkSize::Exact(size) | ChunkSize::AtMost(size) => {
            pipeline.decode_at_most(stored, size.saturating_add(size / 4 + 1024))
        }
    }
}

/// Replaces the chunk in `*buffer` and gives its new length, or zero on failure. If we can't encode
/// the filter and it is optional, the library then stores the chunk without it.
unsafe extern "C" fn apply<const ID: c_int>(
    flags: c_uint,
    count: usize,
    values: *const c_uint,
    len: usize,
    capacity: *mut usize,
    buffer: *mut *mut c_void,
) -> usize {
    let values = match count {
        0 => &[],
        // SAFETY: the library passes `count` parameters.
        _ => unsafe { std::slice::from_raw_parts(values, count) },
    };
    // SAFETY: the library passes a buffer of `len` bytes.
    let input = unsafe { std::slice::from_raw_parts((*buffer).cast::<u8>(), len) };
    let filter = Filter::new(ID, values.to_vec());
    let output = match transform(&filter, flags, input) {
        Some(output) if !output.is_empty() => output,
        _ => return 0,
    };
    // SAFETY: the new buffer comes from the library's allocator and has room for the output; the old
    // one is ours to free.
    unsafe {
        let replacement = H5allocate_memory(output.len(), 0);
        if replacement.is_null() {
            return 0;
        }
        std::ptr::copy_nonoverlapping(output.as_ptr(), replacement.cast(), output.len());
        H5free_memory(buffer.replace(replacement));
        *capacity = output.len();
    }
    output.len()
}
