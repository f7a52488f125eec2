//! Reading and writing a dataset, chunk by chunk outside libhdf5 wherever that can be done.

use std::path::Path;
use std::sync::Arc;

use hdmf_build::backend::{
    ChunkReader, DatasetReader, DatasetWriter, EncodedReader, EncodedWriter, for_each_cell,
    read_by_chunk,
};
use hdmf_build::{
    Block, Codec, DataType, DatasetInfo, Error, ErrorKind, Grid, Result, Shape, Values,
};
use hdmf_codec::Pipeline;

use crate::file::Shared;
use crate::sys::{self, Addresses, Layout};

pub(crate) struct Hdf5Dataset {
    handle: sys::Dataset,
    file: Arc<Shared>,
    info: DatasetInfo,
    layout: Layout,
    /// Present if we can encode and decode the chunks ourselves.
    chunks: Option<Chunks>,
}

struct Chunks {
    grid: Grid,
    pipeline: Pipeline,
    bytes: usize,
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
    pub(crate) fn open(file: &Arc<Shared>, object: Arc<sys::Object>) -> Result<Self> {
        let handle = sys::Dataset::new(object);
        let (mut info, layout) = sys::locked(|| handle.describe(file.as_ref()))?;
        info.storage.codecs = layout.filters.iter().map(sys::codec_of).collect();
        let size = info.dtype.size().unwrap_or(1);
        let mut pipeline = Pipeline::default();
        for (filter, codec) in layout.filters.iter().zip(&info.storage.codecs) {
            let stated = filter.values.first().filter(|_| *codec == Codec::Shuffle);
            pipeline.push(codec.clone(), stated.map_or(size, |&size| size as usize));
        }
        let chunks = if layout.has_packed_chunks && pipeline.is_plain(size) {
            let grid = info.grid()?;
            let bytes = Block::whole(grid.cell_shape()).count()?.saturating_mul(size);
            Some(Chunks { grid, pipeline, bytes })
        } else {
            None
        };
        Ok(Self { handle, file: file.clone(), info, layout, chunks })
    }

    /// A dataset without chunks that was just created, and so needn't be asked what it is.
    pub(crate) fn contiguous(
        file: &Arc<Shared>,
        object: Arc<sys::Object>,
        info: DatasetInfo,
    ) -> Self {
        let layout = Layout { is_contiguous: true, ..Layout::default() };
        Self { handle: sys::Dataset::new(object), file: file.clone(), info, layout, chunks: None }
    }

    fn chunks(&self) -> Result<&Chunks> {
        self.chunks
            .as_ref()
            .ok_or_else(|| Error::unsupported("its chunks can't be handled as bytes"))
    }

    /// libhdf5 would give fill values for a missing source, and a vague error for a missing filter.
    fn check_readable(&self) -> Result<()> {
        if let Some(filter) = self.layout.filters.iter().find(|filter| !filter.is_available()) {
            return Err(Error::unsupported(format!(
                "it is encoded with {}, which isn't built in",
                sys::codec_of(filter)
            )));
        }
        if self.file.bytes().is_some()
            && (self.layout.is_external || self.layout.sources.iter().any(|name| name != "."))
        {
            return Err(Error::new(
                ErrorKind::Denied,
                "its values are in other files, which a file that isn't local may not name",
            ));
        }
        let folder = Path::new(&self.file.location).parent().unwrap_or(Path::new(""));
        let is_missing =
            |name: &&String| *name != "." && !name.contains('%') && !folder.join(name).exists();
        match self.layout.sources.iter().find(is_missing) {
            Some(name) => Err(Error::not_found(format!(
                "this virtual dataset draws on {name}, which is missing"
            ))),
            None => Ok(()),
        }
    }

    fn write_through_library(&self, block: &Block, values: &Values) -> Result<()> {
        self.handle.write(&self.info.dtype, block, values, self.file.file())
    }
}

impl DatasetReader for Hdf5Dataset {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        // Without codecs, libhdf5 can read part of a chunk, but only one chunk at a time.
        if self.chunks.is_some() && (!self.info.storage.codecs.is_empty() || self.prefers_batches())
        {
            return read_by_chunk(&self.info, block, self);
        }
        self.check_readable()?;
        self.handle.read(&self.info.dtype, block, self.file.as_ref())
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        let Some(shape) = &self.info.storage.chunks else {
            return Ok(
                (self.layout.is_contiguous && self.handle.stored_bytes() == 0).then(Vec::new)
            );
        };
        self.info.grid()?;
        let mut cells = self.handle.chunk_starts()?;
        cells.retain(|start| {
            start.iter().zip(self.info.shape.axes()).all(|(start, length)| start < length)
        });
        cells.iter_mut().for_each(|start| {
            start.iter_mut().zip(shape).for_each(|(start, chunk)| *start /= chunk)
        });
        Ok(Some(cells))
    }

    fn stored_bytes(&self) -> Result<Option<u64>> {
        Ok(Some(self.handle.stored_bytes()))
    }

    fn encoded(&self) -> Option<&dyn EncodedReader> {
        self.chunks.as_ref().map(|_| self as _)
    }
}

impl ChunkReader for Hdf5Dataset {
    /// The bytes, and the mask of the filters that they skipped.
    type Stored = (Vec<u8>, u32);

    fn prefers_batches(&self) -> bool {
        self.file.bytes().is_some()
    }

    fn fetch(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<Self::Stored>>> {
        let (grid, file) = (&self.chunks()?.grid, self.file.file());
        let Some(bytes) = self.file.bytes() else {
            return cells
                .iter()
                .map(|cell| sys::locked(|| self.handle.read_chunk(grid.cell(cell).start(), file)))
                .collect();
        };
        let places = cells
            .iter()
            .map(|cell| self.handle.find_chunk(grid.cell(cell).start(), file))
            .collect::<Result<Vec<_>>>()?;
        let ranges: Vec<_> = places.iter().flatten().map(|(range, _)| range.clone()).collect();
        let mut stored = bytes.read_ranges(&ranges)?.into_iter();
        Ok(places
            .into_iter()
            .map(|place| place.and_then(|(_, mask)| Some((stored.next()?, mask))))
            .collect())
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
        if self.layout.is_external || self.layout.sources.iter().any(|name| name != ".") {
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
        let Some(chunks) = self.chunks.as_ref().filter(is_worth_it) else {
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
            self.handle.write_chunk(chunk.start(), &chunks.pipeline.encode(&bytes)?)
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
        self.handle.resize(shape)
    }

    fn encoded(&self) -> Option<&dyn EncodedWriter> {
        self.chunks.as_ref().map(|_| self as _)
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
            self.handle.write_chunk(chunks.grid.cell(&cell).start(), &bytes)
        })
    }
}

/// A named data type, which the tree shows as a dataset without values.
pub(crate) struct NamedType(DatasetInfo);

impl NamedType {
    pub(crate) fn new(dtype: DataType) -> Self {
        let mut info = DatasetInfo::new(dtype, Shape::Null);
        info.is_named_type = true;
        Self(info)
    }
}

fn no_values() -> Error {
    Error::invalid("a named type has no values")
}

impl DatasetReader for NamedType {
    fn info(&self) -> &DatasetInfo {
        &self.0
    }

    fn read(&self, _: &Block) -> Result<Values> {
        Err(no_values())
    }
}

impl DatasetWriter for NamedType {
    fn write(&self, _: &Block, _: &Values) -> Result<()> {
        Err(no_values())
    }

    fn resize(&self, _: &[u64]) -> Result<()> {
        Err(no_values())
    }
}
