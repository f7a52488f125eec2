//! gzip with any number of members. libdeflate's safe wrapper doesn't say where a member ends.

use std::ptr::NonNull;

use hdmf_build::{Error, Result};
use libdeflate_sys::{
    libdeflate_alloc_decompressor, libdeflate_decompressor, libdeflate_free_decompressor,
    libdeflate_gzip_decompress_ex,
    libdeflate_result_LIBDEFLATE_INSUFFICIENT_SPACE as INSUFFICIENT_SPACE,
    libdeflate_result_LIBDEFLATE_SUCCESS as SUCCESS,
};

use crate::cursor::Cursor;
use crate::error::damaged;

struct Decompressor(NonNull<libdeflate_decompressor>);

impl Decompressor {
    fn new() -> Result<Self> {
        // SAFETY: no pointers are passed.
        let pointer = NonNull::new(unsafe { libdeflate_alloc_decompressor() });
        pointer.map(Self).ok_or_else(|| Error::limit("a decompressor", "the memory that is free"))
    }

    /// Decodes the next member, and gives its length; `None` if `output` is too short.
    fn member(&mut self, input: &mut Cursor<'_>, output: &mut [u8]) -> Result<Option<usize>> {
        let mut read = 0;
        let mut written = 0;
        // SAFETY: the decompressor is ours alone, both buffers are passed with their lengths, and
        // the counts outlive the call.
        let status = unsafe {
            libdeflate_gzip_decompress_ex(
                self.0.as_ptr(),
                input.rest.as_ptr().cast(),
                input.rest.len(),
                output.as_mut_ptr().cast(),
                output.len(),
                &raw mut read,
                &raw mut written,
            )
        };
        match status {
            SUCCESS => {
                input.take(read)?;
                Ok(Some(written))
            }
            INSUFFICIENT_SPACE => Ok(None),
            _ => Err(damaged()),
        }
    }
}

impl Drop for Decompressor {
    fn drop(&mut self) {
        // SAFETY: the library allocated it, and it is freed only here.
        unsafe { libdeflate_free_decompressor(self.0.as_ptr()) };
    }
}

/// The content of all members; `None` if that is more than `most` bytes.
pub(crate) fn decompress(stored: &[u8], most: usize) -> Result<Option<Vec<u8>>> {
    let mut decompressor = Decompressor::new()?;
    let mut input = Cursor::new(stored);
    let mut output = vec![0; most];
    let mut length = 0;
    loop {
        let Some(written) = decompressor.member(&mut input, &mut output[length..])? else {
            return Ok(None);
        };
        length += written;
        // Zeros may pad a member.
        input.take(input.rest.iter().take_while(|byte| **byte == 0).count())?;
        if input.rest.is_empty() {
            output.truncate(length);
            return Ok(Some(output));
        }
    }
}
