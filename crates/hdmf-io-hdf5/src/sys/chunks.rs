//! The stored chunks of a dataset: listing, finding, reading and writing them.

use std::ffi::{c_int, c_uint, c_void};
use std::ops::Range;
use std::ptr::null_mut;

use hdf5_sys::h5d::*;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdmf_build::{Error, Result};

use super::{Dataset, File, call, driver};

/// The library has no code for a chunk that was never written, only these words.
const UNWRITTEN: [&str; 2] = ["chunk address isn't defined", "storage is not initialized"];

/// `H5D_CHUNK_IDX_EARRAY`
const EXTENSIBLE_ARRAY: c_int = 4;

/// Gets the first element that libhdf5 reports for a chunk, and the chunk's place in the file.
type Visitor<'a> = &'a mut dyn FnMut(&[u64], Range<u64>);

impl Dataset {
    /// Walks the index of chunks.
    pub(crate) fn visit_chunks(&self, visit: Visitor<'_>) -> Result<()> {
        type Walk<'a> = (usize, Visitor<'a>);
        unsafe extern "C" fn step(
            start: *const u64,
            _: c_uint,
            address: u64,
            size: u64,
            walk: *mut c_void,
        ) -> c_int {
            // SAFETY: `walk` is the pair below, and the library passes coordinates of that rank.
            unsafe {
                let (rank, visit) = &mut *walk.cast::<Walk<'_>>();
                visit(
                    std::slice::from_raw_parts(start, *rank),
                    address..address.saturating_add(size),
                );
            }
            0
        }
        let mut walk: Walk<'_> = (self.shape()?.axes().len(), visit);
        // SAFETY: `walk` outlives the iteration.
        call(|| unsafe {
            H5Dchunk_iter(self.id(), H5P_DEFAULT, Some(step), (&raw mut walk).cast())
        })?;
        Ok(())
    }

    /// The number of chunks in the index.
    pub(crate) fn chunk_count(&self) -> Result<u64> {
        let space = self.space()?;
        let mut count = 0;
        // SAFETY: `count` outlives the call.
        call(|| unsafe { H5Dget_num_chunks(self.id(), space.0.0, &raw mut count) })?;
        Ok(count)
    }

    /// Whether the index is the kind that HDF5 1.10 gives a dataset with one unlimited axis.
    pub(crate) fn has_extensible_index(&self) -> Result<bool> {
        // The sys crate's enum lacks most kinds, so this takes a plain number.
        unsafe extern "C" {
            #[link_name = "H5Dget_chunk_index_type"]
            fn index_type(dataset: i64, kind: *mut c_int) -> c_int;
        }
        let mut kind = 0;
        // SAFETY: `kind` has the size of a C enum, and outlives the call.
        call(|| unsafe { index_type(self.id(), &raw mut kind) })?;
        Ok(kind == EXTENSIBLE_ARRAY)
    }

    /// The stored size of the chunk whose first element is `start`.
    ///
    /// `H5Dget_chunk_info_by_coord` would say more, but walks the whole index for each chunk.
    pub(crate) fn chunk_size(&self, start: &[u64], file: &File) -> Result<Option<usize>> {
        self.check_rank(start)?;
        let mut mask = 0;
        let mut size = 0;
        // SAFETY: `start` has the dataset's rank; without a buffer, the library only gives the size.
        match call(|| unsafe {
            H5Dread_chunk2(
                self.id(),
                H5P_DEFAULT,
                start.as_ptr(),
                &raw mut mask,
                null_mut(),
                &raw mut size,
            )
        }) {
            Err(error) if UNWRITTEN.iter().any(|cause| error.cause().ends_with(cause)) => Ok(None),
            Err(error) => Err(error),
            Ok(_) if size as u64 > file.size()? => Err(Error::corrupt(format!(
                "it claims {size} bytes, which is more than the file has"
            ))),
            Ok(_) if size == 0 => Err(Error::corrupt("it is stored, but has no bytes")),
            Ok(_) => Ok(Some(size)),
        }
    }

    /// Has the library read a chunk of this size, and gives the buffer for it with its mask.
    fn read_uninitialized(&self, start: &[u64], size: usize) -> Result<(Vec<u8>, u32)> {
        let mut buffer = Vec::<u8>::with_capacity(size);
        let mut len = size;
        let mut mask = 0;
        // SAFETY: the caller checked `start`, and the library writes nothing unless the chunk fits the stated length.
        call(|| unsafe {
            H5Dread_chunk2(
                self.id(),
                H5P_DEFAULT,
                start.as_ptr(),
                &raw mut mask,
                buffer.as_mut_ptr().cast(),
                &raw mut len,
            )
        })?;
        if len == size {
            Ok((buffer, mask))
        } else {
            Err(Error::corrupt("its size changed while it was read"))
        }
    }

    /// The chunk whose first element is `start`, with the mask of the filters that it skipped.
    pub(crate) fn read_chunk(&self, start: &[u64], file: &File) -> Result<Option<(Vec<u8>, u32)>> {
        let Some(size) = self.chunk_size(start, file)? else { return Ok(None) };
        let (mut bytes, mask) = self.read_uninitialized(start, size)?;
        // SAFETY: the library has just written that many.
        unsafe { bytes.set_len(size) };
        Ok(Some((bytes, mask)))
    }

    /// Where that chunk is in a file that our own driver reads, with its mask.
    pub(crate) fn find_chunk(
        &self,
        start: &[u64],
        file: &File,
    ) -> Result<Option<(Range<u64>, u32)>> {
        let Some(size) = self.chunk_size(start, file)? else { return Ok(None) };
        let (place, read) = driver::intercept(|| self.read_uninitialized(start, size));
        let (_, mask) = read?;
        place
            .map(|place| Some((place, mask)))
            .ok_or_else(|| Error::corrupt("the chunk has no place in the file"))
    }

    /// Stores a chunk that skipped the filters in `mask`.
    pub(crate) fn write_chunk(&self, start: &[u64], bytes: &[u8], mask: u32) -> Result<()> {
        self.check_rank(start)?;
        // SAFETY: `start` has the dataset's rank, and `bytes` is passed with its length.
        call(|| unsafe {
            H5Dwrite_chunk(
                self.id(),
                H5P_DEFAULT,
                mask,
                start.as_ptr(),
                bytes.len(),
                bytes.as_ptr().cast(),
            )
        })
        .map(drop)
    }
}
