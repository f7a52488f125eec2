//! Writing a dataset's values, and changing its shape.

use hdmf_build::backend::{DatasetWriter, EncodedWriter, Encoding, VerbatimWriter, for_each_cell};
use hdmf_build::{Block, Error, ErrorKind, Grid, Result, Values};

use super::{Hdf5Dataset, PortableChunks};
use crate::guard::uncompressed_size;
use crate::virtual_dataset::OWN_FILE;

/// Chunks this large pass libhdf5's cache by even without codecs, as it would only hold them in memory.
const LARGE_CHUNK_BYTES: usize = 64 << 10;

impl Hdf5Dataset {
    fn has_values_in_other_files(&self) -> bool {
        let mut mappings = self.layout.mappings.iter().flatten();
        !self.layout.raw_segments.is_empty() || mappings.any(|mapping| mapping.file != OWN_FILE)
    }

    /// About the bytes that a write adds to the file. Whole chunks are stored, however little of
    /// them is written.
    fn bytes_for(&self, block: &Block, values: &Values) -> Result<u64> {
        let dtype = &self.info.dtype;
        let own_bytes = uncompressed_size(dtype, values);
        let Some(chunk_shape) = &self.info.storage.chunks else { return Ok(own_bytes) };
        let chunk_bytes = Block::whole(chunk_shape).bytes(dtype.typical_size());
        let touched = self.info.grid()?.cells_touching(block);
        Ok(touched.bytes(chunk_bytes).max(own_bytes))
    }

    /// The chunks, if encoding them ourselves is quicker than leaving it to libhdf5.
    fn chunks_to_encode(&self) -> Option<&PortableChunks> {
        let has_codecs = !self.info.storage.codecs.is_empty();
        self.plain_chunks().filter(|chunks| has_codecs || chunks.bytes >= LARGE_CHUNK_BYTES)
    }

    fn write_by_chunk(
        &self,
        chunks: &PortableChunks,
        block: &Block,
        values: &Values,
    ) -> Result<()> {
        // The dataset may have grown since it was opened.
        let grid = Grid::new(self.handle.shape()?.axes(), chunks.grid.cell_shape())?;
        let values_in = |part: &Block| -> Result<Values> {
            let mut copy = self.blank(part)?;
            copy.copy_block(part, values, block)?;
            Ok(copy)
        };
        for_each_cell(&grid.cells_touching(block), &|cell| {
            let chunk = grid.cell(&cell);
            let touched = chunk.intersect(block);
            if touched != grid.clipped(&cell) {
                // libhdf5's cache gathers the parts of a chunk, and compresses it once.
                self.write_through_library(&touched, &values_in(&touched)?)
            } else if chunk == *block {
                self.write_whole_chunk(chunks, &chunk, values)
            } else {
                self.write_whole_chunk(chunks, &chunk, &values_in(&chunk)?)
            }
        })
    }

    fn write_whole_chunk(
        &self,
        chunks: &PortableChunks,
        chunk: &Block,
        values: &Values,
    ) -> Result<()> {
        let bytes = values.to_bytes(&self.info.dtype, self.info.storage.byte_order)?;
        self.handle.write_chunk(chunk.start(), &chunks.pipeline.encode(&bytes)?, 0)
    }
}

#[allow(clippy::missing_trait_methods, reason = "it wraps no other writer")]
impl DatasetWriter for Hdf5Dataset {
    fn write(&self, block: &Block, values: &Values) -> Result<()> {
        if self.has_values_in_other_files() {
            let cause = "its values are in other files, which are never written";
            return Err(Error::new(ErrorKind::Denied, cause));
        }
        self.file.make_room(self.bytes_for(block, values)?)?;
        match self.chunks_to_encode() {
            Some(chunks) => self.write_by_chunk(chunks, block, values)?,
            None => self.write_through_library(block, values)?,
        }
        self.file.confirm_whole()
    }

    fn resize(&self, shape: &[u64]) -> Result<()> {
        let extent = self.handle.extent()?;
        let old_shape = extent.shape.axes();
        if old_shape == shape {
            return Ok(());
        }
        let is_too_long = |(new, max): (&u64, &Option<u64>)| max.is_some_and(|max| *new > max);
        if !self.is_chunked() || shape.iter().zip(&extent.max_shape).any(is_too_long) {
            let cause = format!("it was made with no room to take the shape {shape:?}");
            return Err(Error::invalid(cause));
        }
        if shape.iter().zip(old_shape).any(|(new, old)| new < old) {
            // The chunks at the new edge are written again.
            self.check_filters_writable()?;
        }
        self.through_filters(|| self.handle.resize(shape))
    }

    fn encoded(&self) -> Option<&dyn EncodedWriter> {
        self.plain_chunks()?;
        Some(self)
    }

    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimWriter)> {
        Some((self.verbatim_encoding()?, self))
    }
}
