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
use hdmf_build::{Block, DataType, Error, ErrorKind, Result};

use super::filters::{BITSHUFFLE, BLOSC, BLOSC2, BZIP2, Filter, LZ4, LZF, ZFP, ZSTD, own_name};
use super::locked;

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
struct Bound {
    size: ChunkSize,
    /// The filter that is given the chunk itself, or its shuffle.
    innermost: Option<c_int>,
}

thread_local! {
    static BOUND: Cell<Option<Bound>> = const { Cell::new(None) };
    static FAILURE: RefCell<Option<Error>> = const { RefCell::new(None) };
}

/// Runs a read or a write of a dataset with these filters. It holds them to the size of a chunk, and
/// gives their own reason if they fail.
pub(crate) fn through_filters<T>(
    filters: &[Filter],
    size: Option<ChunkSize>,
    work: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let innermost = filters.iter().map(|filter| filter.id).find(|id| *id != H5Z_FILTER_SHUFFLE);
    let is_once = |id: &c_int| filters.iter().filter(|filter| filter.id == *id).count() == 1;
    let outer =
        BOUND.replace(size.map(|size| Bound { size, innermost: innermost.filter(is_once) }));
    FAILURE.take();
    let outcome = work();
    BOUND.set(outer);
    outcome.map_err(|error| match FAILURE.take() {
        Some(failure) => failure,
        None if error.kind() == ErrorKind::Corrupt => {
            check_available(filters).err().unwrap_or(error)
        }
        None => error,
    })
}

/// An error that names the first filter that neither we nor the library can decode.
fn check_available(filters: &[Filter]) -> Result<()> {
    // SAFETY: no pointers.
    let is_missing = |filter: &&Filter| locked(|| unsafe { H5Zfilter_avail(filter.id) }) <= 0;
    filters.iter().filter(is_missing).try_for_each(|filter| filter.pipeline(1).require_known())
}

/// Called once, under the lock.
pub(super) fn register() {
    register_one::<H5Z_FILTER_DEFLATE>();
    register_one::<H5Z_FILTER_SZIP>();
    register_one::<BZIP2>();
    register_one::<LZF>();
    register_one::<BLOSC>();
    register_one::<LZ4>();
    register_one::<BITSHUFFLE>();
    register_one::<ZFP>();
    register_one::<ZSTD>();
    register_one::<BLOSC2>();
}

fn register_one<const ID: c_int>() {
    let is_built_in = Filter::new(ID, Vec::new()).pipeline(1).is_known();
    let Some(name) = own_name(ID).filter(|_| is_built_in) else { return };
    let class = H5Z_class2_t {
        version: H5Z_CLASS_T_VERS as c_int,
        id: ID,
        // Without this, a dataset couldn't be created for chunks that move as bytes.
        encoder_present: 1,
        decoder_present: 1,
        name: name.as_ptr(),
        can_apply: None,
        set_local: None,
        filter: Some(apply::<ID>),
    };
    // SAFETY: the library is open and locked, it copies the class, and the name is static. The first
    // call starts its table of filters, which would otherwise replace ours later. A failure shows
    // later, as a missing filter.
    unsafe {
        H5Zfilter_avail(H5Z_FILTER_SHUFFLE);
        H5Z_register(&raw const class);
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
    // SAFETY: the library passes `count` parameters.
    let values =
        if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(values, count) } };
    // SAFETY: the library passes a buffer of `len` bytes.
    let input = unsafe { std::slice::from_raw_parts((*buffer).cast::<u8>(), len) };
    let filter = Filter::new(ID, values.to_vec());
    let output = if flags & H5Z_FLAG_REVERSE == 0 {
        filter.pipeline(1).encode(input).ok()
    } else {
        decode(&filter, input).map_err(|failure| FAILURE.set(Some(failure))).ok()
    };
    let Some(output) = output.filter(|output| !output.is_empty()) else { return 0 };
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
