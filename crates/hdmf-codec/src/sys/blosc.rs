//! c-blosc, through the functions that keep no global state.

use std::ffi::{CString, c_int};

use blosc_src::{blosc_cbuffer_validate, blosc_compress_ctx, blosc_decompress_ctx};
use hdmf_build::{Blosc, Error, ErrorKind, Result};

use crate::cursor::Cursor;
use crate::error::damaged;
use crate::size::Size;

/// The length of the header, which is also the most that Blosc adds.
pub(crate) const HEADER_BYTES: usize = 16;
/// Where the header states the length of the compressed chunk.
const STORED_LENGTH_AT: usize = 12;
/// Chunks are already spread over the cores.
const THREADS: c_int = 1;
const AUTOMATIC_BLOCKS: usize = 0;

pub(crate) fn compress(settings: Blosc, bytes: &[u8], element_size: usize) -> Result<Vec<u8>> {
    if settings.level > 9 {
        return Err(Error::invalid("Blosc's level goes from 0 to 9"));
    }
    if bytes.len() > c_int::MAX as usize - HEADER_BYTES {
        return Err(Error::limit("a chunk for Blosc", "2 GiB"));
    }
    let compressor = CString::new(settings.compressor.name())
        .map_err(|error| Error::wrap(ErrorKind::Invalid, error))?;
    let capacity = bytes.len() + HEADER_BYTES;
    let mut output = Vec::<u8>::with_capacity(capacity);
    // SAFETY: both buffers are passed with their lengths, and the name outlives the call.
    let length = unsafe {
        blosc_compress_ctx(
            settings.level.into(),
            settings.shuffle as c_int,
            element_size,
            bytes.len(),
            bytes.as_ptr().cast(),
            output.as_mut_ptr().cast(),
            capacity,
            compressor.as_ptr(),
            AUTOMATIC_BLOCKS,
            THREADS,
        )
    };
    if length <= 0 {
        return Err(Error::invalid(format!("Blosc failed with the code {length}")));
    }
    // SAFETY: the library has just written that many, within the capacity.
    unsafe { output.set_len(length as usize) };
    Ok(output)
}

pub(crate) fn decompress(stored: &[u8], size: Size) -> Result<Vec<u8>> {
    // Some writers leave spare bytes after the length that the header states.
    let stored_length = Cursor::at(stored, STORED_LENGTH_AT)?.little_u32()?;
    let stored = Cursor::new(stored).take(stored_length)?;
    let mut length = 0;
    // SAFETY: the buffer is passed with its length, and `length` outlives the call.
    let status =
        unsafe { blosc_cbuffer_validate(stored.as_ptr().cast(), stored.len(), &raw mut length) };
    if status != 0 {
        return Err(damaged());
    }
    let mut output = Vec::<u8>::with_capacity(size.allow(length)?);
    // SAFETY: the library has just found the input safe to decompress, and the output is passed with
    // its capacity.
    let written = unsafe {
        blosc_decompress_ctx(stored.as_ptr().cast(), output.as_mut_ptr().cast(), length, THREADS)
    };
    if usize::try_from(written) != Ok(length) {
        return Err(damaged());
    }
    // SAFETY: the library has just written that many.
    unsafe { output.set_len(length) };
    Ok(output)
}
