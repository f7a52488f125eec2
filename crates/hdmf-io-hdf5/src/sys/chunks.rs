//! The stored chunks of a dataset: listing, finding, reading and writing them.

use std::ffi::{c_int, c_uint, c_void};
use std::ops::Range;
use std::ptr::null_mut;

use hdf5_sys::h5d::*;
use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5p::H5P_DEFAULT;
use hdmf_build::{Error, Result};
use hdmf_hdf5_reader::shared::{ChunkPlace, StoredChunk};

use super::dataset::Dataset;
use super::driver;
use super::failure::is_unwritten_chunk;
use super::file::File;
use super::library::run;

/// `H5D_CHUNK_IDX_EARRAY`
const EXTENSIBLE_ARRAY: c_int = 4;

/// Gets the first element that libhdf5 reports for a chunk, and the chunk's bytes in the file.
type Visitor<'a> = &'a mut dyn FnMut(&[u64], Range<u64>);

struct IndexWalk<'a> {
    rank: usize,
    visit: Visitor<'a>,
}

impl Dataset {
    /// Walks the index of chunks.
    pub(crate) fn visit_chunks(&self, visit: Visitor<'_>) -> Result<()> {
        unsafe extern "C" fn step(
            start: *const u64,
            _: c_uint,
            address: u64,
            size: u64,
            walk: *mut c_void,
        ) -> c_int {
            // SAFETY: `walk` is the one below.
            let walk = unsafe { &mut *walk.cast::<IndexWalk<'_>>() };
            // SAFETY: the library passes coordinates of the dataset's rank.
            let start = unsafe { std::slice::from_raw_parts(start, walk.rank) };
            (walk.visit)(start, address..address.saturating_add(size));
            0
        }

        let mut walk = IndexWalk { rank: self.shape()?.axes().len(), visit };
        // SAFETY: `walk` outlives the iteration.
        run(|| unsafe { H5Dchunk_iter(self.id(), H5P_DEFAULT, Some(step), (&raw mut walk).cast()) })
    }

    /// The number of chunks in the index.
    pub(crate) fn chunk_count(&self) -> Result<u64> {
        let space = self.space()?;
        let mut count = 0;
        // SAFETY: `count` outlives the call.
        run(|| unsafe { H5Dget_num_chunks(self.id(), space.id(), &raw mut count) })?;
        Ok(count)
    }

    /// Whether the index is the kind that HDF5 1.10 gives a dataset with one unlimited axis.
    pub(crate) fn has_extensible_index(&self) -> Result<bool> {
        // The sys crate's enum lacks most kinds, so this takes a plain number.
        unsafe extern "C" {
            #[link_name = "H5Dget_chunk_index_type"]
            fn index_type(dataset: hid_t, kind: *mut c_int) -> c_int;
        }
        let mut kind = 0;
        // SAFETY: `kind` has the size of a C enum, and outlives the call.
        run(|| unsafe { index_type(self.id(), &raw mut kind) })?;
        Ok(kind == EXTENSIBLE_ARRAY)
    }

    /// The stored size of the chunk whose first element is `start`; `None` if it was never written.
    ///
    /// `H5Dget_chunk_info_by_coord` would say more, but walks the whole index for each chunk.
    pub(crate) fn chunk_size(&self, start: &[u64], file: &File) -> Result<Option<usize>> {
        self.check_rank(start)?;
        let start = start.as_ptr();
        let mut mask = 0;
        let mut size = 0;
        // SAFETY: `start` has the dataset's rank; without a buffer, the library only gives the size.
        let asked = run(|| unsafe {
            H5Dread_chunk2(self.id(), H5P_DEFAULT, start, &raw mut mask, null_mut(), &raw mut size)
        });
        if asked.as_ref().is_err_and(is_unwritten_chunk) {
            return Ok(None);
        }
        asked?;
        if size as u64 > file.size()? {
            let cause = format!("it claims {size} bytes, which is more than the file has");
            return Err(Error::corrupt(cause));
        }
        if size == 0 {
            return Err(Error::corrupt("it is stored, but has no bytes"));
        }
        Ok(Some(size))
    }

    /// Has the library read a chunk of this size into the spare capacity of an empty buffer.
    fn read_uninitialized(&self, start: &[u64], size: usize) -> Result<StoredChunk> {
        let mut bytes = Vec::<u8>::with_capacity(size);
        let buffer = bytes.as_mut_ptr().cast();
        let start = start.as_ptr();
        let mut length = size;
        let mut mask = 0;
        // SAFETY: the caller checked `start`, and the library writes nothing unless the chunk fits
        // the stated length.
        run(|| unsafe {
            H5Dread_chunk2(self.id(), H5P_DEFAULT, start, &raw mut mask, buffer, &raw mut length)
        })?;
        if length != size {
            return Err(Error::corrupt("its size changed while it was read"));
        }
        Ok(StoredChunk { bytes, mask })
    }

    /// The chunk whose first element is `start`.
    pub(crate) fn read_chunk(&self, start: &[u64], file: &File) -> Result<Option<StoredChunk>> {
        let Some(size) = self.chunk_size(start, file)? else { return Ok(None) };
        let mut chunk = self.read_uninitialized(start, size)?;
        // SAFETY: the library has just written that many.
        unsafe { chunk.bytes.set_len(size) };
        Ok(Some(chunk))
    }

    /// Where that chunk is in a file that our own driver reads.
    pub(crate) fn find_chunk(&self, start: &[u64], file: &File) -> Result<Option<ChunkPlace>> {
        let Some(size) = self.chunk_size(start, file)? else { return Ok(None) };
        let (range, unread) = driver::intercept(|| self.read_uninitialized(start, size));
        let mask = unread?.mask;
        let range = range.ok_or_else(|| Error::corrupt("the chunk has no place in the file"))?;
        Ok(Some(ChunkPlace { range, mask }))
    }

    /// Stores a chunk that skipped the filters in `mask`.
    pub(crate) fn write_chunk(&self, start: &[u64], bytes: &[u8], mask: u32) -> Result<()> {
        self.check_rank(start)?;
        let buffer = bytes.as_ptr().cast();
        // SAFETY: `start` has the dataset's rank, and `bytes` is passed with its length.
        run(|| unsafe {
            H5Dwrite_chunk(self.id(), H5P_DEFAULT, mask, start.as_ptr(), bytes.len(), buffer)
        })
    }
}
