//! Reading and writing a dataset, chunk by chunk outside libhdf5 wherever that can be done.

use std::path::PathBuf;
use std::sync::Arc;

use hdmf_build::backend::{
    ChunkReader, DatasetReader, DatasetWriter, EncodedReader, EncodedWriter, Encoding,
    VerbatimReader, VerbatimWriter, for_each_cell, read_by_chunk,
};
use hdmf_build::{Block, DataType, DatasetInfo, Error, ErrorKind, Grid, Result, Values};
use hdmf_codec::Pipeline;

use crate::chunk_list;
use crate::file::{Hdf5File, Shared};
use crate::raw_files::RawFiles;
use crate::sys::{self, Addresses, Layout};
use crate::virtual_dataset::VirtualDataset;

/// libhdf5 takes about 8 KiB for each chunk that one call touches.
const CHUNKS_A_CALL: u64 = 512;
/// A dataset of more chunks is counted before they are listed, which is needless if all are there.
const MOST_LISTED_UNCOUNTED: u64 = 1 << 14;

pub(crate) struct Hdf5Dataset {
    handle: sys::Dataset,
    file: Arc<Shared>,
    info: DatasetInfo,
    layout: Layout,
    /// Present if the chunks mean the same outside this file.
    chunks: Option<Chunks>,
    virtual_dataset: Option<VirtualDataset>,
}

struct Chunks {
    grid: Grid,
    pipeline: Pipeline,
    bytes: usize,
    /// How a copy keeps the chunks as they are, where we can't write their codecs.
    encoding: Option<Encoding>,
}

impl Chunks {
    fn decode(&self, stored: Vec<u8>, mask: u32) -> Result<Vec<u8>> {
        self.pipeline.skipping(mask).decode(stored, Some(self.bytes))
    }
}

/// At least the bytes that values take in a file, uncompressed.
pub(crate) fn size_of(dtype: &DataType, values: &Values) -> u64 {
    let texts = |values: &Values| {
        if let Values::Text(texts) = values {
            texts.iter().map(|text| text.len() as u64).sum()
        } else {
            0
        }
    };
    let columns =
        if let Values::Compound(columns) = values { columns } else { std::slice::from_ref(values) };
    values.len() as u64 * dtype.typical_size() + columns.iter().map(texts).sum::<u64>()
}

impl Hdf5Dataset {
    pub(crate) fn open(opener: &Hdf5File, object: Arc<sys::Object>) -> Result<Self> {
        let file = opener.shared();
        let handle = sys::Dataset::new(object);
        let (mut info, layout) = sys::locked(|| handle.describe(file.as_ref()))?;
        let size = info.dtype.size().unwrap_or(1);
        let pipeline = sys::pipeline_of(&layout.filters, size);
        info.storage.codecs = pipeline.codecs();
        let chunks = if layout.has_portable_chunks {
            let grid = info.grid()?;
            let bytes = Block::whole(grid.cell_shape()).count()?.saturating_mul(size);
            let encoding =
                if pipeline.can_encode() { None } else { sys::encoding_of(&layout.filters, size) };
            Some(Chunks { grid, pipeline, bytes, encoding })
        } else {
            None
        };
        let virtual_dataset = match &layout.mappings {
            Some(mappings) => Some(VirtualDataset::new(opener, mappings, &mut info)?),
            None => None,
        };
        Ok(Self { handle, file: file.clone(), info, layout, chunks, virtual_dataset })
    }

    /// A dataset without chunks that was just created, and so needn't be asked what it is.
    pub(crate) fn contiguous(
        file: &Arc<Shared>,
        object: Arc<sys::Object>,
        info: DatasetInfo,
    ) -> Self {
        let layout = Layout { is_contiguous: true, ..Layout::default() };
        let handle = sys::Dataset::new(object);
        Self { handle, file: file.clone(), info, layout, chunks: None, virtual_dataset: None }
    }

    fn chunks(&self) -> Result<&Chunks> {
        self.chunks
            .as_ref()
            .ok_or_else(|| Error::unsupported("its chunks can't be handled as bytes"))
    }

    /// The chunks, if we can turn them into values without libhdf5.
    fn decodable_chunks(&self) -> Option<&Chunks> {
        self.chunks
            .as_ref()
            .filter(|chunks| self.info.dtype.is_plain() && chunks.pipeline.is_known())
    }

    /// The chunks, if their list of codecs says all there is to know, and we can write those.
    fn plain_chunks(&self) -> Option<&Chunks> {
        let size = self.info.dtype.size().unwrap_or(1);
        self.decodable_chunks().filter(|chunks| chunks.pipeline.is_plain(size))
    }

    /// Runs a call that passes chunks through libhdf5's pipeline.
    fn through_filters<T>(&self, call: impl FnOnce() -> Result<T>) -> Result<T> {
        sys::through_filters(&self.layout.filters, self.layout.chunk_size, call)
    }

    fn check_filters_writable(&self) -> Result<()> {
        self.layout.filters.iter().try_for_each(|filter| filter.check_writable())
    }

    fn raw_files(&self) -> Result<Option<RawFiles<'_>>> {
        let segments = &self.layout.raw_segments;
        if segments.is_empty() {
            return Ok(None);
        }
        Ok(Some(RawFiles { segments, place: self.file.place_for_other_files()? }))
    }

    /// The stored size of a chunk; `None` if it was never written.
    fn chunk_size(&self, grid: &Grid, cell: &[u64]) -> Result<Option<usize>> {
        self.handle.chunk_size(grid.cell(cell).start(), self.file.file())
    }

    /// libhdf5 writes to the file to give a fill value of variable length, and so fails for a reader.
    fn has_fill_in_heap(&self) -> bool {
        self.info.storage.fill.is_some() && self.info.dtype.size().is_none()
    }

    /// The size of a chunk without filters that libhdf5 reads in place, with no look at its length.
    fn unchecked_chunk_bytes(&self) -> Option<u64> {
        let chunk = self.info.storage.chunks.as_ref().filter(|_| self.layout.filters.is_empty())?;
        let bytes = Block::whole(chunk).bytes(self.layout.element_bytes? as u64);
        (bytes > sys::CHUNK_CACHE_BYTES as u64).then_some(bytes)
    }

    /// Whether the library may be asked for part of this chunk, rather than its being unwritten.
    fn has_whole_chunk(&self, grid: &Grid, cell: &[u64]) -> Result<bool> {
        match (self.chunk_size(grid, cell)?, self.unchecked_chunk_bytes()) {
            (Some(size), Some(whole)) if size as u64 != whole => {
                Err(Error::corrupt(format!("chunk {cell:?}: it holds {size} bytes, not {whole}")))
            }
            (size, _) => Ok(size.is_some()),
        }
    }

    /// Cuts a block into parts that each touch at most `most_chunks`.
    fn parts_of(
        &self,
        block: &Block,
        most_chunks: u64,
    ) -> Result<impl Iterator<Item = Block> + use<>> {
        let grid = self.info.grid()?;
        let cells = grid.cells_touching(block);
        let groups = Grid::with_budget(cells.shape(), &vec![1; cells.shape().len()], most_chunks)?;
        let block = block.clone();
        Ok(groups.blocks().map(move |group| {
            let axes = group.ranges().zip(cells.start()).zip(grid.cell_shape());
            let elements = axes.map(|((range, first), length)| {
                (first + range.start) * length..(first + range.end).saturating_mul(*length)
            });
            Block::new(elements).intersect(&block)
        }))
    }

    fn blank(&self, block: &Block) -> Result<Values> {
        Values::filled(&self.info.dtype, self.info.storage.fill.as_ref(), block.count()?)
    }

    fn read_through_library(&self, block: &Block) -> Result<Values> {
        let read = |part: &Block| {
            self.through_filters(|| self.handle.read(&self.info.dtype, part, self.file.as_ref()))
        };
        if self.info.storage.chunks.is_none() {
            let is_blank = self.has_fill_in_heap() && !self.handle.is_allocated()?;
            return if is_blank { self.blank(block) } else { read(block) };
        }
        let grid = self.info.grid()?;
        let checks_each = self.has_fill_in_heap() || self.unchecked_chunk_bytes().is_some();
        let most_chunks = if checks_each { 1 } else { CHUNKS_A_CALL };
        let read_part = |part: &Block| {
            if checks_each && !self.has_whole_chunk(&grid, grid.cells_touching(part).start())? {
                return self.blank(part);
            }
            read(part)
        };
        if grid.cells_touching(block).bytes(1) <= most_chunks {
            return read_part(block);
        }
        let mut values = Values::zeros(&self.info.dtype, block.count()?)?;
        for part in self.parts_of(block, most_chunks)? {
            values.copy_block(block, &read_part(&part)?, &part)?;
        }
        Ok(values)
    }

    fn write_through_library(&self, block: &Block, values: &Values) -> Result<()> {
        let dtype = &self.info.dtype;
        let write = |part: &Block, values: &Values| {
            self.through_filters(|| self.handle.write(dtype, part, values, self.file.file()))
        };
        self.check_filters_writable()?;
        let is_scattered = self.info.storage.chunks.is_some()
            && self.info.grid()?.cells_touching(block).bytes(1) > CHUNKS_A_CALL;
        if !is_scattered {
            return write(block, values);
        }
        for part in self.parts_of(block, CHUNKS_A_CALL)? {
            let mut piece = Values::zeros(dtype, part.count()?)?;
            piece.copy_block(&part, values, block)?;
            write(&part, &piece)?;
        }
        Ok(())
    }
}

impl DatasetReader for Hdf5Dataset {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        if let Some(virtual_dataset) = &self.virtual_dataset {
            return virtual_dataset.read(&self.info, block);
        }
        if let Some(files) = self.raw_files()? {
            match self.layout.element_bytes {
                Some(size) => return files.read(&self.handle, &self.info, size as u64, block),
                // These are addresses in the HDF5 file, which only libhdf5 can follow.
                None => drop(files.paths(self.handle.stored_bytes())?),
            }
        }
        // Without codecs, libhdf5 can read part of a chunk, but only one chunk at a time.
        let can_decode = self.decodable_chunks().is_some();
        if can_decode && (!self.info.storage.codecs.is_empty() || self.prefers_batches()) {
            return read_by_chunk(&self.info, block, self);
        }
        let values = self.read_through_library(block)?;
        self.file.confirm_not_cut()?;
        Ok(values)
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        if self.info.storage.chunks.is_none() {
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
        if self.info.storage.chunks.is_none() {
            let is_written = !self.layout.is_contiguous || self.handle.is_allocated()?;
            return Ok(Some(vec![is_written; cells.len()]));
        }
        let grid = self.info.grid()?;
        let exists = |cell: &Vec<u64>| Ok(self.chunk_size(&grid, cell)?.is_some());
        cells.iter().map(exists).collect::<Result<_>>().map(Some)
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        self.info.storage.chunks.as_ref().map(|_| self.handle.chunk_count()).transpose()
    }

    fn outside_files(&self) -> Result<Vec<PathBuf>> {
        match (&self.virtual_dataset, self.raw_files()?) {
            (Some(virtual_dataset), _) => virtual_dataset.files(),
            (None, Some(files)) => files.paths(self.handle.stored_bytes()),
            (None, None) => Ok(Vec::new()),
        }
    }

    fn stored_bytes(&self) -> Result<Option<u64>> {
        Ok(Some(self.handle.stored_bytes()))
    }

    fn encoded(&self) -> Option<&dyn EncodedReader> {
        self.plain_chunks().map(|_| self as _)
    }

    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        Some((self.chunks.as_ref()?.encoding.as_ref()?, self))
    }
}

impl ChunkReader for Hdf5Dataset {
    /// The bytes, and the mask of the filters that they skipped.
    type Stored = (Vec<u8>, u32);

    fn prefers_batches(&self) -> bool {
        self.file.bytes().is_some()
    }

    fn fetch(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<Self::Stored>>> {
        let grid = &self.chunks()?.grid;
        let file = self.file.file();
        let Some(bytes) = self.file.bytes() else {
            let read = |cell: &Vec<u64>| {
                sys::locked(|| self.handle.read_chunk(grid.cell(cell).start(), file))
            };
            let stored = cells.iter().map(read).collect::<Result<_>>()?;
            self.file.confirm_not_cut()?;
            return Ok(stored);
        };
        let find = |cell: &Vec<u64>| self.handle.find_chunk(grid.cell(cell).start(), file);
        let places = cells.iter().map(find).collect::<Result<Vec<_>>>()?;
        let ranges: Vec<_> = places.iter().flatten().map(|(range, _)| range.clone()).collect();
        let mut stored = bytes.read_ranges(&ranges)?.into_iter();
        let mut take = |(range, mask): (std::ops::Range<u64>, u32)| match stored.next() {
            Some(bytes) if bytes.len() as u64 == range.end - range.start => Ok((bytes, mask)),
            _ => Err(Error::corrupt(format!("the bytes {range:?} of the file were cut short"))),
        };
        places.into_iter().map(|place| place.map(&mut take).transpose()).collect()
    }

    fn decode(&self, (stored, mask): Self::Stored) -> Result<Values> {
        let bytes = self.chunks()?.decode(stored, mask)?;
        Values::from_bytes(&self.info.dtype, &bytes, self.info.storage.byte_order)
    }
}

impl EncodedReader for Hdf5Dataset {
    fn read_chunks(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        let chunks = self.chunks()?;
        // HDF5 lets a chunk skip a filter that didn't shrink it, which other formats can't say.
        let complete = |(stored, mask)| {
            if mask == 0 {
                Ok(stored)
            } else {
                chunks.pipeline.encode(&chunks.decode(stored, mask)?)
            }
        };
        self.fetch(cells)?.into_iter().map(|stored| stored.map(complete).transpose()).collect()
    }
}

impl DatasetWriter for Hdf5Dataset {
    fn write(&self, block: &Block, values: &Values) -> Result<()> {
        let mut mappings = self.layout.mappings.iter().flatten();
        if !self.layout.raw_segments.is_empty() || mappings.any(|mapping| mapping.file != ".") {
            return Err(Error::new(
                ErrorKind::Denied,
                "its values are in other files, which are never written",
            ));
        }
        // Whole chunks are stored, however little of them is written.
        let (grid, size) = (self.info.grid()?, self.info.dtype.typical_size());
        let chunks =
            self.info.storage.chunks.as_ref().map_or(0, |chunk| {
                grid.cells_touching(block).bytes(Block::whole(chunk).bytes(size))
            });
        self.file.make_room(chunks.max(size_of(&self.info.dtype, values)))?;
        // Large chunks pass libhdf5's cache by even without codecs, as it would only hold them in memory.
        let is_worth_it =
            |chunks: &&Chunks| !self.info.storage.codecs.is_empty() || chunks.bytes >= 64 << 10;
        let Some(chunks) = self.plain_chunks().filter(is_worth_it) else {
            return self.write_through_library(block, values);
        };
        let (info, grid) =
            (&self.info, Grid::new(self.handle.shape()?.axes(), chunks.grid.cell_shape())?);
        let part_of = |part: &Block| {
            let mut copy = Values::filled(&info.dtype, info.storage.fill.as_ref(), part.count()?)?;
            copy.copy_block(part, values, block).map(|()| copy)
        };
        for_each_cell(&grid.cells_touching(block), &|cell| {
            let (chunk, touched) = (grid.cell(&cell), grid.cell(&cell).intersect(block));
            if touched != grid.clipped(&cell) {
                // libhdf5's cache gathers the parts of a chunk, and compresses it once.
                return self.write_through_library(&touched, &part_of(&touched)?);
            }
            let copy = if chunk == *block { None } else { Some(part_of(&chunk)?) };
            let bytes =
                copy.as_ref().unwrap_or(values).to_bytes(&info.dtype, info.storage.byte_order)?;
            self.handle.write_chunk(chunk.start(), &chunks.pipeline.encode(&bytes)?, 0)
        })
    }

    fn resize(&self, shape: &[u64]) -> Result<()> {
        let (now, max) = self.handle.extent()?;
        if now.axes() == shape {
            return Ok(());
        }
        if self.info.storage.chunks.is_none()
            || shape.iter().zip(max).any(|(&new, max)| max.is_some_and(|max| new > max))
        {
            return Err(Error::invalid(format!(
                "it was made with no room to take the shape {shape:?}"
            )));
        }
        if shape.iter().zip(now.axes()).any(|(new, old)| new < old) {
            // The chunks at the new edge are written again.
            self.check_filters_writable()?;
        }
        self.through_filters(|| self.handle.resize(shape))
    }

    fn encoded(&self) -> Option<&dyn EncodedWriter> {
        self.plain_chunks().map(|_| self as _)
    }

    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimWriter)> {
        Some((self.chunks.as_ref()?.encoding.as_ref()?, self))
    }
}

impl EncodedWriter for Hdf5Dataset {
    fn write_chunks(&self, stored: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()> {
        let chunks = self.chunks()?;
        stored.into_iter().try_for_each(|(cell, mut bytes)| {
            if chunks.pipeline.omits_size(&bytes) {
                bytes =
                    chunks.pipeline.encode(&chunks.pipeline.decode(bytes, Some(chunks.bytes))?)?;
            }
            self.file.make_room(bytes.len() as u64)?;
            self.handle.write_chunk(chunks.grid.cell(&cell).start(), &bytes, 0)
        })
    }
}

/// A verbatim chunk is its stored bytes, followed by the mask of the filters that it skipped.
impl VerbatimReader for Hdf5Dataset {
    fn is_decodable(&self) -> bool {
        self.chunks.as_ref().is_some_and(|chunks| chunks.pipeline.is_known())
    }

    fn read_verbatim(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        let chunks = self.chunks()?;
        let mut verbatim = Vec::with_capacity(cells.len());
        for (cell, stored) in cells.iter().zip(self.fetch(cells)?) {
            let Some((mut bytes, mask)) = stored else {
                verbatim.push(None);
                continue;
            };
            let checked = chunks.pipeline.skipping(mask).check(&bytes, chunks.bytes);
            checked.map_err(|error| error.context(format!("chunk {cell:?}")))?;
            bytes.extend(mask.to_le_bytes());
            verbatim.push(Some(bytes));
        }
        Ok(verbatim)
    }
}

impl VerbatimWriter for Hdf5Dataset {
    fn write_verbatim(&self, verbatim: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()> {
        let grid = &self.chunks()?.grid;
        for (cell, bytes) in verbatim {
            let Some((bytes, mask)) = bytes.split_last_chunk() else {
                return Err(Error::invalid("a chunk lacks its mask of filters"));
            };
            self.file.make_room(bytes.len() as u64)?;
            self.handle.write_chunk(grid.cell(&cell).start(), bytes, u32::from_le_bytes(*mask))?;
        }
        Ok(())
    }
}
