//! A dataset's chunks as bytes, which are decoded outside libhdf5 or moved as they are.

use hdmf_build::backend::{
    ChunkReader, EncodedReader, EncodedWriter, VerbatimReader, VerbatimWriter,
};
use hdmf_build::store::ByteSource;
use hdmf_build::{Error, Grid, Result, Values};
use hdmf_hdf5_reader::shared::{ChunkPlace, StoredChunk};

use super::Hdf5Dataset;
use crate::sys;

impl Hdf5Dataset {
    fn fetch_from_disk(&self, grid: &Grid, cells: &[Vec<u64>]) -> Result<Vec<Option<StoredChunk>>> {
        let mut chunks = Vec::with_capacity(cells.len());
        for cell in cells {
            let block = grid.cell(cell);
            chunks.push(sys::locked(|| self.handle.read_chunk(block.start(), &self.file.handle))?);
        }
        self.file.confirm_whole()?;
        Ok(chunks)
    }

    /// Finds all the chunks first, so that their bytes can be asked for together.
    fn fetch_together(
        &self,
        source: &dyn ByteSource,
        grid: &Grid,
        cells: &[Vec<u64>],
    ) -> Result<Vec<Option<StoredChunk>>> {
        let mut places = Vec::with_capacity(cells.len());
        for cell in cells {
            places.push(self.handle.find_chunk(grid.cell(cell).start(), &self.file.handle)?);
        }
        let ranges: Vec<_> = places.iter().flatten().map(|place| place.range.clone()).collect();
        let mut answers = source.read_ranges(&ranges)?.into_iter();

        let mut chunks = Vec::with_capacity(cells.len());
        for place in places {
            let chunk = match place {
                Some(place) => Some(chunk_at(place, answers.next())?),
                None => None,
            };
            chunks.push(chunk);
        }
        Ok(chunks)
    }

    fn store_chunk(&self, cell: &[u64], bytes: &[u8], mask: u32) -> Result<()> {
        let block = self.portable_chunks()?.grid.cell(cell);
        self.file.make_room(bytes.len() as u64)?;
        self.handle.write_chunk(block.start(), bytes, mask)?;
        self.file.confirm_whole()
    }
}

/// The chunk at `place`, if the source's answer for it has the right length.
fn chunk_at(place: ChunkPlace, answer: Option<Vec<u8>>) -> Result<StoredChunk> {
    let ChunkPlace { range, mask } = place;
    match answer {
        Some(bytes) if bytes.len() as u64 == range.end - range.start => {
            Ok(StoredChunk { bytes, mask })
        }
        _ => Err(Error::corrupt(format!("the bytes {range:?} of the file were cut short"))),
    }
}

impl ChunkReader for Hdf5Dataset {
    type Stored = StoredChunk;

    fn prefers_batches(&self) -> bool {
        self.file.remote_bytes().is_some()
    }

    fn fetch(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<StoredChunk>>> {
        let grid = &self.portable_chunks()?.grid;
        match self.file.remote_bytes() {
            Some(source) => self.fetch_together(source, grid, cells),
            None => self.fetch_from_disk(grid, cells),
        }
    }

    fn decode(&self, stored: StoredChunk) -> Result<Values> {
        let bytes = self.portable_chunks()?.decode(stored)?;
        Values::from_bytes(&self.info.dtype, &bytes, self.info.storage.byte_order)
    }
}

impl EncodedReader for Hdf5Dataset {
    fn read_chunks(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        self.portable_chunks()?.encoded(self.fetch(cells)?)
    }
}

impl EncodedWriter for Hdf5Dataset {
    fn write_chunks(&self, encoded: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()> {
        let chunks = self.portable_chunks()?;
        for (cell, mut bytes) in encoded {
            if chunks.pipeline.omits_size(&bytes) {
                let decoded = chunks.pipeline.decode(bytes, Some(chunks.bytes))?;
                bytes = chunks.pipeline.encode(&decoded)?;
            }
            self.store_chunk(&cell, &bytes, 0)?;
        }
        Ok(())
    }
}

impl VerbatimReader for Hdf5Dataset {
    fn is_decodable(&self) -> bool {
        self.chunks.as_ref().is_some_and(|chunks| chunks.pipeline.is_known())
    }

    fn read_verbatim(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        self.portable_chunks()?.verbatim(cells, self.fetch(cells)?)
    }
}

impl VerbatimWriter for Hdf5Dataset {
    fn write_verbatim(&self, verbatim: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()> {
        for (cell, bytes) in verbatim {
            let StoredChunk { bytes, mask } = StoredChunk::from_verbatim(bytes)?;
            self.store_chunk(&cell, &bytes, mask)?;
        }
        Ok(())
    }
}
