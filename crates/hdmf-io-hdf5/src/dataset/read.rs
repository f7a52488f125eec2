//! Reading a dataset's values, and telling which of them were written.

use std::path::PathBuf;

use hdmf_build::backend::{
    ChunkReader, DatasetReader, EncodedReader, Encoding, VerbatimReader, read_by_chunk,
};
use hdmf_build::{Block, DatasetInfo, Result, Values};

use super::{Hdf5Dataset, chunk_list};
use crate::raw_files::RawFiles;

/// A dataset of more chunks is counted before they are listed, which is needless if all are there.
const MOST_LISTED_UNCOUNTED: u64 = 1 << 14;

impl Hdf5Dataset {
    fn raw_files(&self) -> Result<Option<RawFiles<'_>>> {
        let segments = &self.layout.raw_segments;
        if segments.is_empty() {
            return Ok(None);
        }
        Ok(Some(RawFiles { segments, place: self.file.place_for_other_files()? }))
    }
}

#[allow(clippy::missing_trait_methods, reason = "it wraps no other reader")]
impl DatasetReader for Hdf5Dataset {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        if let Some(virtual_dataset) = &self.virtual_dataset {
            return virtual_dataset.read(&self.info, block);
        }
        if let Some(files) = self.raw_files()? {
            if let Some(size) = self.layout.element_bytes {
                return files.read(&self.handle, &self.info, size as u64, block);
            }
            // They hold addresses in the HDF5 file, which only libhdf5 can follow, so we only make
            // sure that they are there.
            files.paths(self.handle.stored_bytes())?;
        }
        // Without codecs, libhdf5 can read part of a chunk, but only one chunk at a time.
        let has_codecs = !self.info.storage.codecs.is_empty();
        if self.decodable_chunks().is_some() && (has_codecs || self.prefers_batches()) {
            return read_by_chunk(&self.info, block, self);
        }
        let values = self.read_through_library(block)?;
        self.file.confirm_whole()?;
        Ok(values)
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        if !self.is_chunked() {
            let is_blank = self.layout.is_contiguous && self.handle.stored_bytes() == 0;
            return Ok(is_blank.then(Vec::new));
        }
        let total = self.info.grid()?.cells().bytes(1);
        if total > MOST_LISTED_UNCOUNTED && self.handle.chunk_count()? >= total {
            return Ok(None);
        }
        chunk_list::listed_cells(&self.handle, &self.info).map(Some)
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        if !self.is_chunked() {
            let is_written = !self.layout.is_contiguous || self.handle.is_allocated()?;
            return Ok(Some(vec![is_written; cells.len()]));
        }
        let grid = self.info.grid()?;
        let mut are_written = Vec::with_capacity(cells.len());
        for cell in cells {
            are_written.push(self.stored_chunk_size(&grid, cell)?.is_some());
        }
        Ok(Some(are_written))
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        if !self.is_chunked() {
            return Ok(None);
        }
        self.handle.chunk_count().map(Some)
    }

    fn outside_files(&self) -> Result<Vec<PathBuf>> {
        if let Some(virtual_dataset) = &self.virtual_dataset {
            return virtual_dataset.files();
        }
        match self.raw_files()? {
            Some(files) => files.paths(self.handle.stored_bytes()),
            None => Ok(Vec::new()),
        }
    }

    fn stored_bytes(&self) -> Result<Option<u64>> {
        Ok(Some(self.handle.stored_bytes()))
    }

    fn encoded(&self) -> Option<&dyn EncodedReader> {
        self.plain_chunks()?;
        Some(self)
    }

    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        Some((self.verbatim_encoding()?, self))
    }
}
