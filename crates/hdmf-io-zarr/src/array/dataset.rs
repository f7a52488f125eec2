//! Reading and writing blocks of an array.

use std::sync::Arc;

use hdmf_build::backend::{
    ChunkReader, DatasetReader, DatasetWriter, EncodedReader, EncodedWriter, Encoding,
    VerbatimReader, VerbatimWriter, for_each_cell, read_by_chunk,
};
use hdmf_build::support::in_parallel;
use hdmf_build::{Block, DatasetInfo, Error, Grid, ObjectPath, Result, Values, limits};
use rayon::prelude::*;

use super::chunks::{Change, Chunks};
use super::files::ChunkFiles;
use super::logical::{self, Form};
use super::metadata::Metadata;
use super::stored::{PYTHON_TEXT_FILL, is_v2_text};
use super::{numbers, objects, verbatim};
use crate::json::Json;
use crate::names;
use crate::tree::{Opened, Tree};

pub(crate) struct ZarrDataset {
    tree: Arc<Tree>,
    path: ObjectPath,
    opened: Opened,
    info: DatasetInfo,
    /// The array, which may differ from the dataset in type and shape.
    stored: DatasetInfo,
    form: Form,
    metadata: Metadata,
    /// How a copy keeps the chunks as they are, where we can't write their codecs.
    encoding: Option<Encoding>,
    chunks: Chunks,
}

impl ZarrDataset {
    pub(crate) fn open(tree: &Arc<Tree>, path: &ObjectPath) -> Result<Self> {
        let node = tree.require(path)?;
        if !node.is_array {
            return Err(Error::invalid("this is a group, not a dataset"));
        }
        let mut metadata = Metadata::parse(&node.document, &node.attributes, tree.version())?;
        let encoding = verbatim::encoding_of(&metadata, &node.document, tree.version());
        let files = ChunkFiles::new(tree, names::folder(path), &node, &metadata)?;
        let chunks = Chunks::new(tree.clone(), files, &metadata);
        objects::settle_type(&node, &mut metadata, &chunks, tree.origin())?;
        let mut stored = logical::stored_info(&node, &metadata, tree.origin())?;
        let (info, form) = logical::describe(path, &node, &metadata, &stored, tree.version())?;
        if form != Form::JsonText {
            let fill = info.storage.fill.as_ref();
            stored.storage.fill = fill.map(|fill| form.to_stored(fill, &info.dtype).into_owned());
        }
        Ok(Self {
            tree: tree.clone(),
            path: path.clone(),
            opened: tree.opened(&node),
            info,
            stored,
            form,
            metadata,
            encoding,
            chunks,
        })
    }

    /// Reads from the store, and fails if the array there is no longer the one that was opened.
    fn checked<T>(&self, read: impl FnOnce() -> Result<T>) -> Result<T> {
        self.tree.read_array(&self.path, &self.opened, &self.metadata.shape, read)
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

    /// Whether the stored chunks can be moved to another backend without decoding them.
    fn has_portable_chunks(&self) -> bool {
        self.has_own_chunks() && self.metadata.has_plain_chunks()
    }

    fn verbatim_encoding(&self) -> Option<&Encoding> {
        self.encoding.as_ref().filter(|_| self.has_own_chunks())
    }

    /// Text of no width has nothing to store.
    fn stores_nothing(&self) -> bool {
        self.metadata.elements.fixed_size() == Some(0)
    }

    /// The array's shape now, which another handle may have changed.
    fn present_shape(&self) -> Result<Vec<u64>> {
        self.tree.check_not_undone(&self.path, &self.opened)?;
        let node = self.tree.require(&self.path)?;
        node.document
            .at("shape")
            .lengths()
            .ok_or_else(|| Error::invalid("it is no longer a dataset"))
    }

    fn read_stored(&self, block: &Block) -> Result<Values> {
        if self.stores_nothing() {
            return self.blank(block);
        }
        if !self.tree.store().is_remote()
            && let Some(values) = numbers::read(&self.stored, &self.metadata, &self.chunks, block)?
        {
            return Ok(values);
        }
        read_by_chunk(&self.stored, block, self)
    }

    fn load(&self, cell: &[u64]) -> Result<Option<Values>> {
        let Some(stored) = self.chunks.get_one(cell)? else { return Ok(None) };
        self.decode(stored).map(Some)
    }

    fn encode(&self, values: &Values) -> Result<Vec<u8>> {
        let Metadata { elements, chunks, pipeline, .. } = &self.metadata;
        let size = elements.chunk_bytes(chunks).unwrap_or(0);
        limits::check_memory((size as u64).saturating_mul(3), "encoding a chunk")?;
        pipeline.encode(&elements.encode(values, chunks)?)
    }

    fn blank(&self, block: &Block) -> Result<Values> {
        self.metadata.elements.check_chunk(&self.metadata.chunks)?;
        Values::filled(&self.stored.dtype, self.stored.storage.fill.as_ref(), block.count()?)
    }

    /// The bytes of `chunk` once the `values` of `block` are laid over its `old` ones; `None` for a gap.
    fn overlaid(
        &self,
        chunk: &Block,
        old: Option<Values>,
        block: &Block,
        values: &Values,
    ) -> Result<Option<Vec<u8>>> {
        if chunk == block {
            return self.encode(values).map(Some);
        }
        let mut new = match old {
            Some(old) => old,
            None => self.blank(chunk)?,
        };
        new.copy_block(chunk, values, block)?;
        // A shard is written whole, so this is what keeps its gaps unwritten.
        if self.metadata.sharding.is_some() && new.is_identical(&self.blank(chunk)?) {
            return Ok(None);
        }
        self.encode(&new).map(Some)
    }

    /// Writes the `part` of `block` that one stored file holds.
    fn write_file(&self, grid: &Grid, part: &Block, block: &Block, values: &Values) -> Result<()> {
        let change = |cell: Vec<u64>, old: Option<Values>| -> Result<Change> {
            let bytes = self.overlaid(&grid.cell(&cell), old, block, values)?;
            Ok(Change { cell, bytes })
        };
        let is_covered = |cell: &Vec<u64>| {
            let chunk = grid.clipped(cell);
            chunk.intersect(block) == chunk
        };
        let cells = grid.cells_touching(part);
        let (covered, partial): (Vec<_>, Vec<_>) = cells.coordinates().partition(is_covered);
        let mut changes: Vec<_> =
            in_parallel(|| covered.into_par_iter().map(|cell| change(cell, None)).collect())?;

        let file = self.chunks.file_of(cells.start());
        let _guard = self.chunks.lock(&file);
        for cell in partial {
            let old = self.load(&cell)?;
            changes.push(change(cell, old)?);
        }
        self.chunks.change(&file, changes)
    }

    /// The grid of the files that hold an array of this shape.
    fn files(&self, shape: &[u64]) -> Result<Grid> {
        Grid::new(shape, self.stored.storage.shards.as_ref().unwrap_or(&self.metadata.chunks))
    }

    fn inside_shape(&self, mut cells: Option<Vec<Vec<u64>>>) -> Result<Option<Vec<Vec<u64>>>> {
        let grid = self.stored.grid()?;
        if let Some(cells) = &mut cells {
            cells.retain(|cell| !grid.clipped(cell).is_empty());
        }
        Ok(cells)
    }

    /// Gives text in Zarr v2 the fill value that suits it; see [`PYTHON_TEXT_FILL`].
    fn note_gaps(&self, may_have_gaps: bool) -> Result<()> {
        if !is_v2_text(&self.metadata.elements, self.tree.version()) {
            return Ok(());
        }
        let fill_for = |has_gaps| if has_gaps { Json::from("") } else { PYTHON_TEXT_FILL };
        let old = fill_for(!may_have_gaps);
        let new = fill_for(may_have_gaps);
        if *self.tree.require(&self.path)?.document.at("fill_value") != old {
            return Ok(());
        }
        self.tree.change_metadata(&self.path, |node| node.document.set("fill_value", new))
    }

    /// Removes what lies outside `shape`, so that it doesn't come back when the array grows.
    fn cut(&self, old_shape: &[u64], shape: &[u64]) -> Result<()> {
        let grid = Grid::new(shape, &self.metadata.chunks)?;
        let old_grid = Grid::new(old_shape, &self.metadata.chunks)?;
        let written = self.chunks.written()?;
        for cell in written.unwrap_or_else(|| old_grid.cells().coordinates().collect()) {
            if grid.clipped(&cell) != old_grid.clipped(&cell) {
                let bytes = self.trimmed(&grid, &cell)?;
                self.chunks.change_all([Change { cell, bytes }])?;
            }
        }
        Ok(())
    }

    /// The bytes of a chunk with all that lies outside the grid blank; `None` if nothing is left.
    fn trimmed(&self, grid: &Grid, cell: &[u64]) -> Result<Option<Vec<u8>>> {
        let kept = grid.clipped(cell);
        if kept.is_empty() {
            return Ok(None);
        }
        let Some(old) = self.load(cell)? else { return Ok(None) };
        let chunk = grid.cell(cell);
        let mut kept_values = self.blank(&kept)?;
        kept_values.copy_block(&kept, &old, &chunk)?;
        let mut new = self.blank(&chunk)?;
        new.copy_block(&chunk, &kept_values, &kept)?;
        self.encode(&new).map(Some)
    }
}

#[allow(clippy::missing_trait_methods, reason = "it is a backend, and wraps no other reader")]
impl DatasetReader for ZarrDataset {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        let stored = self.checked(|| self.read_stored(&self.stored_block(block)))?;
        self.form.to_logical(stored, &self.info, self.tree.origin())
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        // Asking for one chunk costs no more than listing it.
        let is_worth_listing =
            self.stored.grid()?.cells().bytes(1) > 1 || !self.tree.store().is_remote();
        if !(self.has_own_chunks() && is_worth_listing) {
            return Ok(None);
        }
        self.inside_shape(self.checked(|| self.chunks.written())?)
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        if !self.has_own_chunks() || self.stores_nothing() {
            return Ok(None);
        }
        self.checked(|| self.chunks.probe(cells)).map(Some)
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        let cells = self.inside_shape(self.checked(|| self.chunks.written_and_counted())?)?;
        Ok(cells.map(|cells| cells.len() as u64))
    }

    fn stored_bytes(&self) -> Result<Option<u64>> {
        self.chunks.stored_bytes()
    }

    fn encoded(&self) -> Option<&dyn EncodedReader> {
        self.has_portable_chunks().then_some(self)
    }

    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        Some((self.verbatim_encoding()?, self))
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
        self.checked(|| self.chunks.get(chunks))
    }
}

#[allow(clippy::missing_trait_methods, reason = "it is a backend, and wraps no other writer")]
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
            if shape != self.info.shape.axes() {
                return Err(Error::invalid("it is stored as a scalar, so it can't be resized"));
            }
            return Ok(());
        }
        // The shape changes first, so that rows which failed to be written are gone even if the cut fails too.
        let old_shape = self.present_shape()?;
        self.tree.change_metadata(&self.path, |node| node.document.set("shape", shape))?;
        if shape.iter().zip(&old_shape).any(|(new, old)| new > old) {
            self.note_gaps(true)?;
        }
        if shape.iter().zip(&old_shape).any(|(new, old)| new < old) {
            self.cut(&old_shape, shape)?;
        }
        Ok(())
    }

    fn discard(&self, block: &Block) -> Result<()> {
        let files = self.files(&self.metadata.shape)?.cells_touching(&self.stored_block(block));
        for file in files.coordinates() {
            self.chunks.remove_file(&file)?;
        }
        Ok(())
    }

    fn encoded(&self) -> Option<&dyn EncodedWriter> {
        self.has_portable_chunks().then_some(self)
    }

    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimWriter)> {
        Some((self.verbatim_encoding()?, self))
    }
}

impl EncodedWriter for ZarrDataset {
    fn write_chunks(&self, chunks: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()> {
        self.tree.check_not_undone(&self.path, &self.opened)?;
        let changes = chunks.into_iter().map(|(cell, bytes)| Change { cell, bytes: Some(bytes) });
        self.chunks.change_all(changes)
    }
}

impl VerbatimReader for ZarrDataset {
    fn is_decodable(&self) -> bool {
        self.metadata.is_decodable()
    }

    fn read_verbatim(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        let stored = self.read_chunks(cells)?;
        for (cell, bytes) in cells.iter().zip(&stored) {
            if let Some(bytes) = bytes {
                self.metadata
                    .check(bytes)
                    .map_err(|error| error.context(format!("chunk {cell:?}")))?;
            }
        }
        Ok(stored)
    }
}

impl VerbatimWriter for ZarrDataset {
    fn write_verbatim(&self, chunks: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()> {
        self.write_chunks(chunks)
    }
}
