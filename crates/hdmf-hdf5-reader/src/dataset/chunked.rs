//! The chunks of a dataset: finding them, and reading them as values or as they are stored.

use std::sync::Arc;

use hdmf_build::backend::{EncodedReader, VerbatimReader};
use hdmf_build::support::in_parallel;
use hdmf_build::{Block, DatasetInfo, Error, Grid, Result, limits};
use hdmf_codec::Pipeline;
use rayon::prelude::*;

use super::output::{Output, Slabs};
use super::runs::read_runs;
use crate::format::{
    ChunkIndex, Chunking, Dataspace, Header, Image, MessageKind, StoredType, filters_in, message,
};
use crate::objects::Objects;
use crate::shared::{ChunkPlace, PortableChunks, StoredChunk, pipeline_for};

/// The most chunks that are looked up at once.
const MOST_IN_A_BATCH: u64 = 4096;
/// About the decoded size of the chunks that are asked of a server at once.
const BATCH_BYTES: u64 = 64 << 20;
/// A read that decodes less than this isn't worth waking other threads.
const LEAST_SHARED_BYTES: u64 = 256 << 10;
/// A chunk is held as it enters a codec, and as it leaves.
const COPIES_WHILE_DECODING: u64 = 2;
/// A dataset of more chunks is counted before they are listed, which is needless if all are there.
const MOST_LISTED_UNCOUNTED: u64 = 1 << 14;

pub(super) struct Chunked {
    objects: Arc<Objects>,
    index: ChunkIndex,
    pub(super) grid: Grid,
    pub(super) pipeline: Pipeline,
    has_filters: bool,
    skips_filters_at_edges: bool,
    /// The size of a decoded chunk.
    bytes: u64,
    pub(super) portable: Option<PortableChunks>,
}

/// A chunk that a read touches.
struct Touched {
    cell: Vec<u64>,
    place: Option<ChunkPlace>,
    /// Its stored bytes, if a server has already sent them.
    fetched: Option<Vec<u8>>,
}

fn in_chunk(cell: &[u64]) -> impl FnOnce(Error) -> Error {
    move |error| error.context(format!("chunk {cell:?}"))
}

impl Chunked {
    /// It also gives `info` the shape of the chunks and their codecs.
    pub(super) fn new(
        objects: &Arc<Objects>,
        header: &Header,
        chunking: &Chunking,
        space: &Dataspace,
        stored: &StoredType,
        info: &mut DatasetInfo,
    ) -> Result<Self> {
        let image = &objects.image;
        if chunking.shape.len() != info.shape.axes().len() {
            return Err(Error::corrupt(
                "its layout is damaged: its chunks have other axes than it",
            ));
        }
        let filters = match message(image, header, MessageKind::FILTERS)? {
            Some(bytes) => filters_in(image, &bytes)?,
            None => Vec::new(),
        };
        let pipeline = pipeline_for(&filters, &info.dtype);
        info.storage.codecs = pipeline.codecs();
        info.storage.chunks = Some(chunking.shape.clone());

        let bytes = Block::whole(&chunking.shape).bytes(stored.size as u64);
        if bytes == u64::MAX {
            return Err(Error::corrupt("its layout is damaged: its chunks are impossibly large"));
        }
        let skips_filters_at_edges = chunking.skips_filters_at_edges;
        let mut portable = None;
        if stored.is_portable() && !skips_filters_at_edges {
            portable = Some(PortableChunks::new(info, &filters, pipeline.clone())?);
        }
        let has_filters = !filters.is_empty();
        Ok(Self {
            objects: objects.clone(),
            index: ChunkIndex::new(chunking, space, bytes, has_filters),
            grid: info.grid()?,
            pipeline,
            has_filters,
            skips_filters_at_edges,
            bytes,
            portable,
        })
    }

    fn image(&self) -> &Image {
        &self.objects.image
    }

    pub(super) fn count(&self) -> Result<u64> {
        let mut count = 0;
        self.index.visit_all(self.image(), &mut |_, _| count += 1)?;
        Ok(count)
    }

    pub(super) fn stored_bytes(&self) -> Result<u64> {
        let mut bytes = 0_u64;
        self.index
            .visit_all(self.image(), &mut |_, place| bytes = bytes.saturating_add(place.size()))?;
        Ok(bytes)
    }

    pub(super) fn written_cells(&self) -> Result<Option<Vec<Vec<u64>>>> {
        let counts = self.grid.cells();
        let total = counts.bytes(1);
        if total > MOST_LISTED_UNCOUNTED && self.count()? >= total {
            return Ok(None);
        }
        let mut cells = Vec::new();
        self.index.visit_all(self.image(), &mut |cell, _| {
            // A recorder indexes a chunk before it states the shape that covers it.
            if cell.iter().zip(counts.shape()).all(|(nth, count)| nth < count) {
                cells.push(cell.to_vec());
            }
        })?;
        Ok(Some(cells))
    }

    /// The place of each chunk, which is checked against the file; `None` if it was never written.
    pub(super) fn find(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<ChunkPlace>>> {
        let places = self.index.find(self.image(), cells)?;
        for (cell, place) in cells.iter().zip(&places) {
            if let Some(place) = place {
                self.check_place(place).map_err(in_chunk(cell))?;
            }
        }
        Ok(places)
    }

    fn check_place(&self, place: &ChunkPlace) -> Result<()> {
        let size = place.size();
        if size == 0 {
            return Err(Error::corrupt("it is stored, but has no bytes"));
        }
        self.image().locate(place.range.start, size)?;
        if !self.has_filters && size != self.bytes {
            return Err(Error::corrupt(format!("it holds {size} bytes, not {}", self.bytes)));
        }
        Ok(())
    }

    /// The bytes of the chunks that were written, which are asked for together.
    fn fetch(&self, places: &[Option<ChunkPlace>]) -> Result<Vec<Option<StoredChunk>>> {
        let ranges: Vec<_> = places.iter().flatten().map(|place| place.range.clone()).collect();
        let total =
            ranges.iter().fold(0_u64, |sum, range| sum.saturating_add(range.end - range.start));
        limits::check_memory(total, "reading its chunks")?;
        let mut answers = self.image().read_ranges(&ranges)?.into_iter();
        let chunk_at = |place: &Option<ChunkPlace>| {
            let mask = place.as_ref()?.mask;
            Some(StoredChunk { bytes: answers.next()?, mask })
        };
        Ok(places.iter().map(chunk_at).collect())
    }

    pub(super) fn read(&self, output: Output<'_>, fill: Option<&[u8]>) -> Result<()> {
        let mut cells = self.grid.cells_touching(&output.block).coordinates().peekable();
        let slabs = output.into_slabs(self.grid.cell_shape()[0]);
        let mut batch_len = MOST_IN_A_BATCH;
        if self.image().is_distant() {
            batch_len = (BATCH_BYTES / self.bytes).clamp(1, MOST_IN_A_BATCH);
        }
        while cells.peek().is_some() {
            let batch = self.touched(cells.by_ref().take(batch_len as usize).collect())?;
            let place = |chunk: Touched| {
                let placed = self.place(&chunk.cell, chunk.place, chunk.fetched, &slabs, fill);
                placed.map_err(in_chunk(&chunk.cell))
            };
            if batch.len() > 1
                && self.bytes.saturating_mul(batch.len() as u64) >= LEAST_SHARED_BYTES
            {
                in_parallel(|| batch.into_par_iter().try_for_each(place))?;
            } else {
                batch.into_iter().try_for_each(place)?;
            }
        }
        Ok(())
    }

    fn touched(&self, cells: Vec<Vec<u64>>) -> Result<Vec<Touched>> {
        let places = self.find(&cells)?;
        let mut fetched = Vec::new().into_iter();
        if self.image().is_distant() {
            fetched = self.fetch(&places)?.into_iter();
        }
        let chunks = cells.into_iter().zip(places).map(|(cell, place)| Touched {
            cell,
            place,
            fetched: fetched.next().flatten().map(|stored| stored.bytes),
        });
        Ok(chunks.collect())
    }

    /// Puts the wanted elements of one chunk into the output.
    fn place(
        &self,
        cell: &[u64],
        place: Option<ChunkPlace>,
        fetched: Option<Vec<u8>>,
        slabs: &Slabs<'_>,
        fill: Option<&[u8]>,
    ) -> Result<()> {
        let chunk = self.grid.cell(cell);
        let Some(place) = place else {
            if let Some(fill) = fill {
                slabs.holding(&chunk).fill(&chunk, fill);
            }
            return Ok(());
        };
        if !self.has_filters && fetched.is_none() {
            let mut output = slabs.holding(&chunk);
            return read_runs(self.image(), place.range.start, &chunk, &mut output, false);
        }
        limits::check_decoded_chunk(self.bytes)?;
        limits::check_memory(self.bytes * COPIES_WHILE_DECODING, "decoding it")?;
        let stored = match fetched {
            Some(bytes) => bytes,
            None => self.image().read(place.range.start, place.size())?,
        };
        let is_unfiltered = self.skips_filters_at_edges && self.grid.clipped(cell) != chunk;
        let mask = if is_unfiltered { u32::MAX } else { place.mask };
        let elements = self.pipeline.skipping(mask).decode(stored, Some(self.bytes as usize))?;
        slabs.holding(&chunk).copy_from(&chunk, &elements);
        Ok(())
    }

    fn portable(&self) -> Result<&PortableChunks> {
        self.portable
            .as_ref()
            .ok_or_else(|| Error::unsupported("its chunks can't be handled as bytes"))
    }
}

impl EncodedReader for Chunked {
    fn read_chunks(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        self.portable()?.encoded(self.fetch(&self.find(cells)?)?)
    }
}

impl VerbatimReader for Chunked {
    fn is_decodable(&self) -> bool {
        self.pipeline.is_known()
    }

    fn read_verbatim(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        self.portable()?.verbatim(cells, self.fetch(&self.find(cells)?)?)
    }
}
