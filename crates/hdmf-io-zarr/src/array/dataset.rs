//! Reading and writing blocks of an array.

use std::sync::Arc;

use hdmf_build::backend::{
    ChunkReader, DatasetReader, DatasetWriter, EncodedReader, EncodedWriter, Encoding,
    VerbatimReader, VerbatimWriter, for_each_cell, read_by_chunk,
};
use hdmf_build::{Block, DatasetInfo, Error, Grid, ObjectPath, Result, Values, limits};
use rayon::prelude::*;

use super::chunks::{Change, Chunks};
use super::create::{PYTHON_TEXT_FILL, is_v2_text};
use super::files::ChunkFiles;
use super::logical::{self, Form};
use super::metadata::Metadata;
use super::objects;
use crate::json::Json;
use crate::names;
use crate::tree::Tree;

pub(crate) struct ZarrDataset {
    tree: Arc<Tree>,
    path: ObjectPath,
    info: DatasetInfo,
    /// The array, which may differ from the dataset in type and shape.
    stored: DatasetInfo,
    form: Form,
    metadata: Metadata,
    chunks: Chunks,
}

impl ZarrDataset {
    pub(crate) fn open(tree: &Arc<Tree>, path: &ObjectPath) -> Result<Self> {
        let node = tree.require(path)?;
        if !node.is_array {
            return Err(Error::invalid("this is a group, not a dataset"));
        }
        let mut metadata = Metadata::parse(&node.document, &node.attributes, tree.version())?;
        let files = ChunkFiles::new(tree, names::folder(path), &node, &metadata)?;
        let chunks = Chunks::new(tree.clone(), files, &metadata);
        objects::settle_type(&node, &mut metadata, &chunks, tree.origin())?;
        let mut stored = logical::stored_info(&node, &metadata, tree.origin())?;
        let (info, form) = logical::describe(path, &node, &metadata, &stored, tree.version())?;
        if form != Form::JsonText {
            stored.storage.fill = info
                .storage
                .fill
                .as_ref()
                .map(|fill| form.to_stored(fill, &info.dtype).into_owned());
        }
        Ok(Self { tree: tree.clone(), path: path.clone(), info, stored, form, metadata, chunks })
    }

    fn is_reshaped(&self) -> bool {
        self.info.shape != self.stored.shape
    }

    /// Whether the dataset's chunks are the array's.
    fn has_own_chunks(&self) -> bool {
        self.info.storage.chunks.is_some()
    }

    fn stored_block(&self, block: &Block) -> Block {
        if self.is_reshaped() { Block::whole(&self.metadata.shape) } else { block.clone() }
    }

    /// The array's shape now, which another handle may have changed.
    fn present_shape(&self) -> Result<Vec<u64>> {
        self.tree
            .require(&self.path)?
            .document
            .at("shape")
            .lengths()
            .ok_or_else(|| Error::invalid("it is no longer a dataset"))
    }

    fn load(&self, cell: &[u64]) -> Result<Option<Values>> {
        self.chunks
            .get(&[cell.to_vec()])?
            .pop()
            .flatten()
            .map(|stored| self.decode(stored))
            .transpose()
    }

    fn encode(&self, values: &Values) -> Result<Vec<u8>> {
        let bytes = self.metadata.elements.chunk_bytes(&self.metadata.chunks).unwrap_or(0);
        limits::check_memory((bytes as u64).saturating_mul(3), "encoding a chunk")?;
        self.metadata
            .pipeline
            .encode(&self.metadata.elements.encode(values, &self.metadata.chunks)?)
    }

    fn blank(&self, block: &Block) -> Result<Values> {
        self.metadata.elements.check_chunk(&self.metadata.chunks)?;
        Values::filled(&self.stored.dtype, self.stored.storage.fill.as_ref(), block.count()?)
    }

    /// Writes the part of `block` that one stored file holds.
    fn write_file(&self, grid: &Grid, part: &Block, block: &Block, values: &Values) -> Result<()> {
        let cells = grid.cells_touching(part);
        let (whole, partial): (Vec<_>, Vec<_>) = cells
            .coordinates()
            .partition(|cell| grid.clipped(cell).intersect(block) == grid.clipped(cell));
        let changed = |cell: Vec<u64>, old: Option<Values>| -> Result<Change> {
            let chunk = grid.cell(&cell);
            if chunk == *block {
                return Ok((cell, Some(self.encode(values)?)));
            }
            let mut new = old.map_or_else(|| self.blank(&chunk), Ok)?;
            new.copy_block(&chunk, values, block)?;
            // A shard is written whole, so this is what keeps its gaps unwritten.
            let is_gap = self.metadata.sharding.is_some() && new.is_identical(&self.blank(&chunk)?);
            Ok((cell, if is_gap { None } else { Some(self.encode(&new)?) }))
        };
        let mut changes =
            whole.into_par_iter().map(|cell| changed(cell, None)).collect::<Result<Vec<_>>>()?;
        let file = self.chunks.file_of(cells.start());
        let _guard = self.chunks.lock(&file);
        for cell in partial {
            let old = self.load(&cell)?;
            changes.push(changed(cell, old)?);
        }
        self.chunks.change(&file, changes)
    }

    /// The grid of the files that hold an array of this shape.
    fn files(&self, shape: &[u64]) -> Result<Grid> {
        Grid::new(shape, self.stored.storage.shards.as_ref().unwrap_or(&self.metadata.chunks))
    }

    fn inside_shape(&self, cells: Option<Vec<Vec<u64>>>) -> Result<Option<Vec<Vec<u64>>>> {
        let grid = self.stored.grid()?;
        Ok(cells
            .map(|cells| cells.into_iter().filter(|cell| !grid.clipped(cell).is_empty()).collect()))
    }

    /// Gives text in Zarr v2 the fill value that suits it; see [`PYTHON_TEXT_FILL`].
    fn note_gaps(&self, may_have_gaps: bool) -> Result<()> {
        if !is_v2_text(&self.metadata.elements, self.tree.version()) {
            return Ok(());
        }
        let empty = Json::from("");
        let (old, new) =
            if may_have_gaps { (PYTHON_TEXT_FILL, empty) } else { (empty, PYTHON_TEXT_FILL) };
        if *self.tree.require(&self.path)?.document.at("fill_value") != old {
            return Ok(());
        }
        self.tree.change(&self.path, false, |node| node.document.set("fill_value", new))
    }

    /// Removes what lies outside `shape`, so that it doesn't come back when the array grows.
    fn cut(&self, before: &[u64], shape: &[u64]) -> Result<()> {
        let grid = Grid::new(shape, &self.metadata.chunks)?;
        let before = Grid::new(before, &self.metadata.chunks)?;
        let written =
            self.chunks.written()?.unwrap_or_else(|| before.cells().coordinates().collect());
        for cell in written.into_iter().filter(|cell| grid.clipped(cell) != before.clipped(cell)) {
            let (chunk, kept) = (grid.cell(&cell), grid.clipped(&cell));
            let old = if kept.is_empty() { None } else { self.load(&cell)? };
            let bytes = old.map(|old| {
                let (mut part, mut new) = (self.blank(&kept)?, self.blank(&chunk)?);
                part.copy_block(&kept, &old, &chunk)?;
                new.copy_block(&chunk, &part, &kept)?;
                self.encode(&new)
            });
            self.chunks.change_all([(cell, bytes.transpose()?)])?;
        }
        Ok(())
    }
}

impl DatasetReader for ZarrDataset {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        let block = self.stored_block(block);
        // Text of no width has nothing to store.
        let stored = if self.metadata.elements.chunk_bytes(&[]) == Some(0) {
            self.blank(&block)?
        } else {
            read_by_chunk(&self.stored, &block, self)?
        };
        self.form.to_logical(stored, &self.info, self.tree.origin())
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        // Asking for one chunk costs no more than listing it.
        let is_worth_listing =
            self.stored.grid()?.cells().bytes(1) > 1 || !self.tree.store().is_remote();
        if !(self.has_own_chunks() && is_worth_listing) {
            return Ok(None);
        }
        self.inside_shape(self.chunks.written()?)
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        let has_bytes = self.metadata.elements.chunk_bytes(&[]) != Some(0);
        (self.has_own_chunks() && has_bytes).then(|| self.chunks.probe(cells)).transpose()
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        let cells = self.inside_shape(self.chunks.written_and_counted()?)?;
        Ok(cells.map(|cells| cells.len() as u64))
    }

    fn stored_bytes(&self) -> Result<Option<u64>> {
        self.chunks.stored_bytes()
    }

    fn encoded(&self) -> Option<&dyn EncodedReader> {
        (self.has_own_chunks() && self.metadata.has_plain_chunks()).then_some(self)
    }

    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        Some((self.metadata.encoding.as_ref().filter(|_| self.has_own_chunks())?, self))
    }
}

impl ChunkReader for ZarrDataset {
    type Stored = Vec<u8>;

    /// A batch reads each shard's index once.
    fn prefers_batches(&self) -> bool {
        self.tree.store().is_remote() || self.metadata.sharding.is_some()
    }

    fn fetch(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        self.chunks.get(chunks)
    }

    fn decode(&self, stored: Vec<u8>) -> Result<Values> {
        self.metadata.decode(stored, self.stored.storage.fill.as_ref(), self.tree.origin())
    }
}

impl EncodedReader for ZarrDataset {
    fn read_chunks(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        self.chunks.get(chunks)
    }
}

impl DatasetWriter for ZarrDataset {
    fn write(&self, block: &Block, values: &Values) -> Result<()> {
        let block = self.stored_block(block);
        let values = self.form.to_stored(values, &self.info.dtype);
        let shape = self.present_shape()?;
        let grid = Grid::new(&shape, &self.metadata.chunks)?;
        let files = self.files(&shape)?;
        for_each_cell(&files.cells_touching(&block), &|file| {
            self.write_file(&grid, &files.cell(&file).intersect(&block), &block, &values)
        })?;
        if grid.cells_touching(&block) == grid.cells() {
            self.note_gaps(false)?;
        }
        Ok(())
    }

    fn resize(&self, shape: &[u64]) -> Result<()> {
        if self.is_reshaped() {
            return if shape == self.info.shape.axes() {
                Ok(())
            } else {
                Err(Error::invalid("it is stored as a scalar, so it can't be resized"))
            };
        }
        // The shape changes first, so that rows which failed to be written are gone even if the cut fails too.
        let before = self.present_shape()?;
        self.tree.change(&self.path, false, |node| node.document.set("shape", shape))?;
        if shape.iter().zip(&before).any(|(new, old)| new > old) {
            self.note_gaps(true)?;
        }
        if shape.iter().zip(&before).any(|(new, old)| new < old) {
            self.cut(&before, shape)
        } else {
            Ok(())
        }
    }

    fn discard(&self, block: &Block) -> Result<()> {
        let files = self.files(&self.metadata.shape)?.cells_touching(&self.stored_block(block));
        files.coordinates().try_for_each(|file| self.chunks.remove_file(&file))
    }

    fn encoded(&self) -> Option<&dyn EncodedWriter> {
        (self.has_own_chunks() && self.metadata.has_plain_chunks()).then_some(self)
    }

    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimWriter)> {
        Some((self.metadata.encoding.as_ref().filter(|_| self.has_own_chunks())?, self))
    }
}

impl EncodedWriter for ZarrDataset {
    fn write_chunks(&self, chunks: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()> {
        self.chunks.change_all(chunks.into_iter().map(|(cell, bytes)| (cell, Some(bytes))))
    }
}

impl VerbatimReader for ZarrDataset {
    fn is_decodable(&self) -> bool {
        self.metadata.is_decodable()
    }

    fn read_verbatim(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        let stored = self.chunks.get(cells)?;
        for (cell, bytes) in cells.iter().zip(&stored) {
            let checked = bytes.as_ref().map_or(Ok(()), |bytes| self.metadata.check(bytes));
            checked.map_err(|error| error.context(format!("chunk {cell:?}")))?;
        }
        Ok(stored)
    }
}

impl VerbatimWriter for ZarrDataset {
    fn write_verbatim(&self, chunks: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()> {
        self.write_chunks(chunks)
    }
}
