//! Datasets: reading selections, writing blocks and growing.

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::claims::Claim;
use super::history::Moment;
use super::origin::adopt_references;
use super::pool::on_chunks;
use crate::backend::{DatasetReader, DatasetWriter};
use crate::{
    Array, Block, DataType, DatasetInfo, Element, Error, Node, Result, Selection, Shape, Values,
};

/// A dataset in an open file. Its values are read when they are asked for.
///
/// The handle knows the shape that the dataset had when it was opened, resized or refreshed through it.
#[derive(Clone)]
pub struct Dataset {
    node: Node,
    reader: Arc<dyn DatasetReader>,
    writer: OnceLock<Arc<dyn DatasetWriter>>,
    opened: Moment,
}

impl Dataset {
    pub(super) fn open(node: Node, writer: Option<Arc<dyn DatasetWriter>>) -> Result<Self> {
        let opened = node.file().history().now();
        let reader = node.locate(node.file().source().reader(node.path()))?;
        let writer = writer.map_or_else(OnceLock::new, OnceLock::from);
        Ok(Self { node, reader, writer, opened })
    }

    /// Its type, shape and layout.
    pub fn info(&self) -> &DatasetInfo {
        self.reader.info()
    }

    /// The type of its elements.
    pub fn dtype(&self) -> &DataType {
        &self.info().dtype
    }

    /// The length of each axis.
    pub fn shape(&self) -> &[u64] {
        self.info().shape.axes()
    }

    /// The backend's own handle, for work on chunks.
    pub fn reader(&self) -> &Arc<dyn DatasetReader> {
        &self.reader
    }

    /// Reads a selection into an `ndarray` array. Numbers convert to `T` if none of them changes.
    pub fn read<T: Element, D: ndarray::Dimension>(
        &self,
        selection: impl Into<Selection>,
    ) -> Result<ndarray::Array<T, D>> {
        self.locate(self.select(selection)?.into_ndarray())
    }

    /// Reads a selection as it is stored.
    pub fn select(&self, selection: impl Into<Selection>) -> Result<Array> {
        let selection = selection.into();
        self.locate(on_chunks(self.info(), || selection.read(self.reader.as_ref())))
    }

    /// Reads the only element. An array of one element counts, as some writers store scalars so.
    pub fn scalar<T: Element>(&self) -> Result<T> {
        if self.shape().iter().any(|&axis| axis != 1) {
            return self.locate(Err(Error::invalid(format!(
                "expected one value, found shape {}",
                self.info().shape
            ))));
        }
        self.locate(self.select(..)?.scalar())
    }

    /// Reads the elements of a box.
    pub fn read_block(&self, block: &Block) -> Result<Values> {
        self.locate(block.check_within(self.shape()))?;
        if block.is_empty() {
            return self.locate(Values::zeros(self.dtype(), 0));
        }
        let values = self.locate(on_chunks(self.info(), || self.reader.read(block)))?;
        let count = self.locate(block.count())?;
        if values.len() != count {
            let cause = format!("{count} elements were asked for, and {} given", values.len());
            return self.locate(Err(Error::corrupt(cause)));
        }
        Ok(values)
    }

    /// Reads everything in blocks of about `bytes`, each a whole number of chunks.
    pub fn blocks(
        &self,
        bytes: u64,
    ) -> Result<impl Iterator<Item = Result<(Block, Array)>> + use<>> {
        let dataset = self.clone();
        let blocks = self.locate(self.info().blocks(bytes))?.blocks();
        Ok(blocks.map(move |block| dataset.select(&block).map(|array| (block, array))))
    }

    fn is_gone(&self) -> bool {
        self.file().history().was_removed_since(self.opened, self.path())
    }

    fn claim(&self) -> Result<Claim> {
        Claim::to_change(self.file(), std::slice::from_ref(self.path()))
    }

    fn writer(&self) -> Result<&Arc<dyn DatasetWriter>> {
        // A backend would take the values, and keep them where nothing leads.
        if self.is_gone() {
            let cause = "it was removed or replaced after this handle on it was made";
            return self.locate(Err(Error::not_found(cause)));
        }
        self.file().history().note_changed(self.path());
        if let Some(writer) = self.writer.get() {
            return Ok(writer);
        }
        let writer = self.locate(self.file().sink()?.writer(self.path()))?;
        Ok(self.writer.get_or_init(|| writer))
    }

    /// Writes `data` with its first element at `start`. Numbers convert if none of them changes.
    pub fn write(&self, start: &[u64], data: impl Into<Array>) -> Result<()> {
        let data = data.into();
        if start.len() != self.shape().len() || data.shape().axes().len() != start.len() {
            let cause = format!(
                "data of shape {} at {start:?} doesn't fit the shape {}",
                data.shape(),
                self.info().shape
            );
            return self.locate(Err(Error::invalid(cause)));
        }
        let block = Block::at(start, data.shape().axes());
        self.locate(block.check_within(self.shape()))?;
        let writer = self.writer()?;
        let mut values = self.locate(data.into_values().cast(self.dtype()))?;
        if self.dtype().has_references() {
            self.locate(adopt_references(self.file(), &mut values))?;
        }
        if block.is_empty() {
            return Ok(());
        }
        self.locate(on_chunks(self.info(), || writer.write(&block, &values)))
    }

    /// Changes the length of axes, within the maximum shape. Elements that are cut off are gone.
    pub fn resize(&mut self, shape: &[u64]) -> Result<()> {
        self.locate(self.info().check_resize(shape))?;
        let _claim = self.claim()?;
        self.locate(self.writer()?.resize(shape))?;
        self.refresh()
    }

    /// Adds `data` at the end of the first axis: some rows, or one row with that axis left out.
    ///
    /// If that fails, the dataset keeps its length. Threads that append to one dataset take turns.
    pub fn append(&mut self, data: impl Into<Array>) -> Result<()> {
        let _claim = self.claim()?;
        // Another handle may have appended since this one was opened.
        self.refresh()?;
        let mut data = self.locate(data.into().cast(self.dtype().clone()))?;
        let before = self.shape().to_vec();
        if data.shape().axes().len() + 1 == before.len() {
            let one_row = Shape::Axes([&[1], data.shape().axes()].concat());
            data = data.reshape(one_row)?;
        }
        let (Some((&rows, row)), Some((&added, added_row))) =
            (before.split_first(), data.shape().axes().split_first())
        else {
            return self.locate(Err(Error::invalid("a scalar can't be appended to")));
        };
        if row != added_row {
            return self.locate(Err(Error::invalid(format!(
                "rows of shape {added_row:?} don't fit rows of {row:?}"
            ))));
        }
        let mut start = vec![0; before.len()];
        start[0] = rows;
        self.resize(&[&[rows.saturating_add(added)], row].concat())?;
        // The write's error is the one to report, whatever becomes of the shrinking.
        self.write(&start, data).inspect_err(|_| drop(self.resize(&before)))
    }

    /// Learns the dataset's present shape.
    pub fn refresh(&mut self) -> Result<()> {
        let now = self.file().history().now();
        let source = self.file().source();
        self.locate(source.refresh(self.path()))?;
        self.reader = self.locate(source.reader(self.path()))?;
        if self.is_gone() {
            self.writer = OnceLock::new();
        }
        self.opened = now;
        Ok(())
    }
}

impl Deref for Dataset {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.node
    }
}

impl fmt::Debug for Dataset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Dataset({:?}, {}, {})", self.node, self.dtype(), self.info().shape)
    }
}
