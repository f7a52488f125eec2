//! Datasets: reading selections, writing blocks and growing.

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::claims::Claim;
use super::origin::adopt_references;
use super::pool::on_chunks;
use crate::array::not_one_value;
use crate::backend::{DatasetReader, DatasetWriter};
use crate::{
    Array, Block, DataType, Dataset, DatasetInfo, Element, Error, Node, Result, Selection, Shape,
    Values,
};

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
    ///
    /// ```
    /// use hdmf_build::File;
    /// use hdmf_build::ndarray::{Array1, array, s};
    ///
    /// let data = File::in_memory().root().put("data", array![[1_i16, 2], [3, 4], [5, 6]])?;
    /// let channel: Array1<f64> = data.read(s![.., 1])?;
    /// assert_eq!(channel, array![2.0, 4.0, 6.0]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the result doesn't have the rank `D` or `T` can't
    /// hold an element, and the errors of [`Self::select`].
    pub fn read<T: Element, D: ndarray::Dimension>(
        &self,
        selection: impl Into<Selection>,
    ) -> Result<ndarray::Array<T, D>> {
        self.locate(self.select(selection)?.into_ndarray())
    }

    /// Reads the selected elements, in the type that the file stores.
    ///
    /// Only the chunks that hold them are read. Elements that were never written have the fill
    /// value.
    ///
    /// ```
    /// use hdmf_build::{Array, File};
    ///
    /// let data = File::in_memory().root().put("data", vec![10_i16, 11, 12])?;
    /// assert_eq!(data.select(1..)?, Array::from(vec![11_i16, 12]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if a position is outside the shape, or there are more
    /// indexes than axes. [`Corrupt`](crate::ErrorKind::Corrupt) if a chunk can't be decoded,
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if its codec isn't built in, and
    /// [`Limit`](crate::ErrorKind::Limit) if the result doesn't fit in memory.
    pub fn select(&self, selection: impl Into<Selection>) -> Result<Array> {
        let selection = selection.into();
        self.locate(on_chunks(self.info(), || selection.read(self.reader.as_ref())))
    }

    /// Reads the only element. An array of one element counts, as some writers store scalars so.
    ///
    /// ```
    /// use hdmf_build::File;
    ///
    /// let rate = File::in_memory().root().put("rate", 30_000_u32)?;
    /// assert_eq!(rate.scalar::<f64>()?, 30_000.0);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) unless there is exactly one element and `T` holds it
    /// unchanged, and the errors of [`Self::select`].
    pub fn scalar<T: Element>(&self) -> Result<T> {
        if self.shape().iter().any(|&axis| axis != 1) {
            return Err(self.error(not_one_value(&self.info().shape)));
        }
        self.locate(self.select(..)?.scalar())
    }

    /// Reads the elements of a box.
    ///
    /// ```
    /// use hdmf_build::{Block, File, Values};
    ///
    /// let data = File::in_memory().root().put("data", vec![10, 11, 12])?;
    /// assert_eq!(data.read_block(&Block::at(&[1], &[2]))?, Values::from(vec![11, 12]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the box reaches outside the shape, and otherwise
    /// the errors of [`Self::select`].
    pub fn read_block(&self, block: &Block) -> Result<Values> {
        self.locate(block.check_within(self.shape()))?;
        if block.is_empty() {
            return self.locate(Values::zeros(self.dtype(), 0));
        }
        let values = self.locate(on_chunks(self.info(), || self.reader.read(block)))?;
        let count = self.locate(block.count())?;
        if values.len() != count {
            let cause = format!("{count} elements were asked for, and {} given", values.len());
            return Err(self.error(Error::corrupt(cause)));
        }
        Ok(values)
    }

    /// Reads everything in blocks of about `bytes`, each a whole number of chunks.
    ///
    /// ```
    /// use hdmf_build::File;
    ///
    /// let data = File::in_memory().root().put("data", vec![1_u8; 1000])?;
    /// let mut elements = 0;
    /// for block in data.blocks(300)? {
    ///     let (_, part) = block?;
    ///     elements += part.values().len();
    /// }
    /// assert_eq!(elements, 1000);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the chunk shape doesn't suit the shape. Each item
    /// may fail as [`Self::select`] does.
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
            return Err(self.error(Error::not_found(cause)));
        }
        self.file().history().note_changed(self.path());
        if let Some(writer) = self.writer.get() {
            return Ok(writer);
        }
        let writer = self.locate(self.file().sink()?.writer(self.path()))?;
        Ok(self.writer.get_or_init(|| writer))
    }

    /// Writes `data` with its first element at `start`. Numbers convert if none of them changes.
    ///
    /// ```
    /// use hdmf_build::{Array, File};
    ///
    /// let data = File::in_memory().root().put("data", vec![0, 0, 0])?;
    /// data.write(&[1], vec![7, 8])?;
    /// assert_eq!(data.select(..)?, Array::from(vec![0, 7, 8]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the data reaches outside the shape, if a value
    /// would change, or if a reference was made in another file.
    /// [`NotFound`](crate::ErrorKind::NotFound) if the dataset has been removed, and
    /// [`ReadOnly`](crate::ErrorKind::ReadOnly) if the file can't be changed.
    pub fn write(&self, start: &[u64], data: impl Into<Array>) -> Result<()> {
        let data = data.into();
        if start.len() != self.shape().len() || data.shape().axes().len() != start.len() {
            let cause = format!(
                "data of shape {} at {start:?} doesn't fit the shape {}",
                data.shape(),
                self.info().shape
            );
            return Err(self.error(Error::invalid(cause)));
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
    ///
    /// ```
    /// use hdmf_build::{Array, File, Storage};
    ///
    /// let growing = Storage::default().max_shape([None]);
    /// let mut data = File::in_memory().root().put_with("data", vec![1, 2], growing)?;
    /// data.resize(&[3])?;
    /// assert_eq!(data.select(..)?, Array::from(vec![1, 2, 0]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the rank would change or an axis would pass its
    /// maximum, [`NotFound`](crate::ErrorKind::NotFound) if the dataset has been removed, and
    /// [`ReadOnly`](crate::ErrorKind::ReadOnly) if the file can't be changed.
    pub fn resize(&mut self, shape: &[u64]) -> Result<()> {
        self.locate(self.info().check_resize(shape))?;
        let _claim = self.claim()?;
        self.locate(self.writer()?.resize(shape))?;
        self.refresh()
    }

    /// Adds `data` at the end of the first axis: some rows, or one row with that axis left out.
    ///
    /// If that fails, the dataset keeps its length. Threads that append to one dataset take turns.
    ///
    /// ```
    /// use hdmf_build::{File, Storage};
    ///
    /// let growing = Storage::default().max_shape([None]);
    /// let mut data = File::in_memory().root().put_with("data", vec![1, 2], growing)?;
    /// data.append(vec![3, 4])?;
    /// assert_eq!(data.shape(), [4]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the dataset is a scalar or its rows have another
    /// shape, and the errors of [`Self::resize`] and [`Self::write`].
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
        let not_rows = || self.error(Error::invalid("a scalar can't be appended to"));
        let (&rows, row) = before.split_first().ok_or_else(not_rows)?;
        let (&added, added_row) = data.shape().axes().split_first().ok_or_else(not_rows)?;
        if row != added_row {
            let cause = format!("rows of shape {added_row:?} don't fit rows of {row:?}");
            return Err(self.error(Error::invalid(cause)));
        }
        let mut start = vec![0; before.len()];
        start[0] = rows;
        self.resize(&[&[rows.saturating_add(added)], row].concat())?;
        if let Err(error) = self.write(&start, data) {
            // The write's error is the one to report, whatever becomes of the shrinking.
            drop(self.resize(&before));
            return Err(error);
        }
        Ok(())
    }

    /// Learns the dataset's present shape.
    ///
    /// ```
    /// use hdmf_build::{File, Storage};
    ///
    /// let file = File::in_memory();
    /// let mut seen = file.root().put_with("data", vec![1], Storage::default().max_shape([None]))?;
    /// file.dataset("data")?.append(2)?;
    /// seen.refresh()?;
    /// assert_eq!(seen.shape(), [2]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Any error in reading its description again, as when it has been removed.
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
