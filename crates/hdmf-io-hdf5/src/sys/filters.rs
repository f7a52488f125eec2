//! HDF5's filters as codecs, and the plug-in filters that we supply to libhdf5.

use std::ffi::{CStr, c_int, c_uint, c_void};

use hdf5_sys::h5::{H5allocate_memory, H5free_memory};
use hdf5_sys::h5z::*;
use hdmf_build::{BloscCompressor, BloscShuffle, Codec};
use hdmf_codec::Pipeline;

use super::Filter;

const LZF: c_int = 32_000;
const BLOSC: c_int = 32_001;
const ZSTD: c_int = 32_015;

/// The codec that a filter applies.
pub(crate) fn codec_of(filter: &Filter) -> Codec {
    let value = |nth: usize, default: c_uint| filter.values.get(nth).copied().unwrap_or(default);
    let blosc = || {
        let (shuffle, compressor) = (
            BloscShuffle::ALL.get(value(5, 1) as usize)?,
            BloscCompressor::ALL.get(value(6, 0) as usize)?,
        );
        Some(Codec::blosc(*compressor, value(4, 5).min(9) as u8, *shuffle))
    };
    let known = match filter.id {
        H5Z_FILTER_DEFLATE => Some(Codec::Gzip(value(0, 4).min(9) as u8)),
        H5Z_FILTER_SHUFFLE => Some(Codec::Shuffle),
        H5Z_FILTER_FLETCHER32 => Some(Codec::Fletcher32),
        LZF => Some(Codec::Lzf),
        ZSTD => Some(Codec::Zstd((value(0, 3) as i32).min(22))),
        BLOSC => blosc(),
        _ => None,
    };
    known.unwrap_or_else(|| {
        Codec::Other(format!(
            "{} (HDF5 filter {})",
            filter.name.split(';').next().unwrap_or_default(),
            filter.id
        ))
    })
}

/// The filter that applies a codec, with the parameters that h5py and hdf5plugin expect.
pub(crate) fn filter_of(codec: &Codec, element_size: u32, chunk_bytes: u32) -> Option<Filter> {
    let (id, values) = match codec {
        Codec::Gzip(level) => (H5Z_FILTER_DEFLATE, vec![(*level).into()]),
        Codec::Shuffle => (H5Z_FILTER_SHUFFLE, vec![]),
        Codec::Fletcher32 => (H5Z_FILTER_FLETCHER32, vec![]),
        // The first two values of LZF and Blosc are the versions of the filter and of its format.
        Codec::Lzf => (LZF, vec![4, 0x0105, chunk_bytes]),
        Codec::Blosc(blosc) => {
            let settings = [blosc.level.into(), blosc.shuffle as u32, blosc.compressor as u32];
            (BLOSC, [[2, 2, element_size, chunk_bytes].as_slice(), &settings].concat())
        }
        Codec::Zstd(level) => (ZSTD, vec![*level as u32]),
        _ => return None,
    };
    Some(Filter { id, name: String::new(), values })
}

/// Called once, under the lock.
pub(super) fn register() {
    let plugins: [(c_int, &'static CStr, H5Z_func_t); 3] = [
        (LZF, c"lzf", Some(apply::<LZF>)),
        (BLOSC, c"blosc", Some(apply::<BLOSC>)),
        (ZSTD, c"zstd", Some(apply::<ZSTD>)),
    ];
    for (id, name, filter) in plugins {
        let (version, name) = (H5Z_CLASS_T_VERS as c_int, name.as_ptr());
        let class = H5Z_class2_t {
            version,
            id,
            encoder_present: 1,
            decoder_present: 1,
            name,
            can_apply: None,
            set_local: None,
            filter,
        };
        // SAFETY: the library copies the class, and the name is static. A failure shows later, as a missing filter.
        unsafe { H5Zregister((&raw const class).cast()) };
    }
}

/// Replaces the chunk in `*buffer` and gives its new length, or zero on failure.
unsafe extern "C" fn apply<const ID: c_int>(
    flags: c_uint,
    count: usize,
    values: *const c_uint,
    len: usize,
    capacity: *mut usize,
    buffer: *mut *mut c_void,
) -> usize {
    // SAFETY: the library passes `count` parameters and a buffer of `len` bytes.
    let (values, input) = unsafe {
        let values = if count == 0 { &[] } else { std::slice::from_raw_parts(values, count) };
        (values, std::slice::from_raw_parts((*buffer).cast::<u8>(), len))
    };
    let element_size = if ID == BLOSC { values.get(2).map_or(1, |&size| size as usize) } else { 1 };
    let pipeline = Pipeline::new(
        &[codec_of(&Filter { id: ID, name: String::new(), values: values.to_vec() })],
        element_size,
    );
    let Ok(output) = (if flags & H5Z_FLAG_REVERSE == 0 {
        pipeline.encode(input)
    } else {
        pipeline.decode(input.to_vec(), None)
    }) else {
        return 0;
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
