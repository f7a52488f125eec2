//! Appending to datasets while other processes read them, so that a crash loses nothing confirmed.

use std::sync::{Arc, Mutex};

use crate::sync::lock;
use crate::tree::{Claim, Gatherer, retire, store_waiting_rows, with_adopted_references};
use crate::{Array, Block, Dataset, Error, File, Node, Result, Values};

/// Appends rows to one dataset, gathering them into whole chunks.
///
/// Once [`Self::flush`] has returned, its rows are visible to readers and survive the death of the
/// process; a file that was never closed needs `hdmf recover` before Python opens it.
///
/// Gathered rows are also stored when the file is flushed or closed, before anything else changes
/// the dataset, and when the appender is dropped. If that last attempt fails, [`File::close`] says
/// so.
///
/// ```
/// use hdmf_build::{Appender, DataType, DatasetInfo, File, Storage};
///
/// let file = File::in_memory();
/// let growing = Storage::default().chunks([1024, 4]).max_shape([None, Some(4)]);
/// let info = DatasetInfo::new(DataType::Int16, [0, 4]).with_storage(growing);
/// let data = file.root().create_dataset("data", &info)?;
///
/// file.start_recording()?;
/// let mut probe = Appender::new(data)?;
/// probe.append(vec![1_i16, 2, 3, 4])?;
/// assert_eq!(probe.flush()?, 1);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug)]
pub struct Appender {
    node: Node,
    gathered: Arc<Mutex<Gathered>>,
}

/// The rows that wait, which the file can reach too.
#[derive(Debug)]
struct Gathered {
    dataset: Dataset,
    values: Values,
    /// The elements of a row.
    row_size: usize,
    /// The rows of a chunk or shard.
    unit: u64,
    /// False once something else may have changed the dataset.
    is_current: bool,
}

impl File {
    /// Lets other processes read the file while [`Appender`]s grow its datasets.
    ///
    /// Create every object and attribute first: in HDF5 this starts single-writer, multiple-reader
    /// access, after which only appending is safe. An HDF5 file must have been created for
    /// recording.
    ///
    /// # Errors
    ///
    /// [`ReadOnly`](crate::ErrorKind::ReadOnly) if the file can't be changed, and the backend's
    /// error if it can't flush, or wasn't created for recording.
    pub fn start_recording(&self) -> Result<()> {
        let sink = self.sink()?;
        store_waiting_rows(self)?;
        sink.start_recording().map_err(|error| error.in_file(self.location()))
    }
}

impl Appender {
    /// Starts at the end of a dataset whose first axis can grow, and whose elements have a fixed
    /// size.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the dataset has no rows, if its type has no fixed
    /// size, or if the file is closed. [`ReadOnly`](crate::ErrorKind::ReadOnly) if the file can't
    /// be changed.
    pub fn new(dataset: Dataset) -> Result<Self> {
        let node = Node::clone(&dataset);
        let gathered = node.locate(Gathered::new(dataset))?;
        // The handle may be older than the dataset's last rows.
        let gathered = Arc::new(Mutex::new(Gathered { is_current: false, ..gathered }));
        let appender = Self { node, gathered };
        appender.in_turn(|_| Ok(()))?;
        Ok(appender)
    }

    /// The number of rows, confirmed or not.
    pub fn rows(&self) -> u64 {
        lock(&self.gathered).rows()
    }

    /// Adds some rows, or one row with the first axis left out.
    ///
    /// If storing them fails, as on a full disk, they stay gathered, and the next call tries again.
    ///
    /// ```
    /// use hdmf_build::{Appender, DataType, DatasetInfo, File, Storage};
    ///
    /// let growing = Storage::default().chunks([100, 2]).max_shape([None, Some(2)]);
    /// let info = DatasetInfo::new(DataType::Int16, [0, 2]).with_storage(growing);
    /// let mut probe = Appender::new(File::in_memory().root().create_dataset("data", &info)?)?;
    /// probe.append(vec![1, 2])?;
    /// probe.append(hdmf_build::ndarray::array![[3, 4], [5, 6]])?;
    /// assert_eq!(probe.rows(), 3);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the rows have another shape, would pass the
    /// maximum length, or hold a value that would change; none of them is then added.
    /// [`Io`](crate::ErrorKind::Io) if they can't be stored.
    pub fn append(&mut self, rows: impl Into<Array>) -> Result<()> {
        let rows = rows.into();
        self.in_turn(|gathered| {
            gathered.add(rows)?;
            gathered.store_whole_chunks()
        })
    }

    /// Confirms every row so far, and gives their number.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) if the rows can't be stored or the file can't be flushed. Rows
    /// that weren't stored stay gathered.
    pub fn flush(&mut self) -> Result<u64> {
        Self::flush_all([&mut *self])?;
        Ok(self.rows())
    }

    /// Confirms the rows of several appenders, flushing each file once.
    ///
    /// # Errors
    ///
    /// The first error that [`Self::flush`] would give. No rows count as confirmed then.
    pub fn flush_all<'a>(appenders: impl IntoIterator<Item = &'a mut Self>) -> Result<()> {
        let mut files: Vec<&File> = Vec::new();
        for appender in appenders {
            appender.store_all()?;
            let file = appender.node.file();
            if !files.iter().any(|known| known.is_same(file)) {
                files.push(file);
            }
        }
        // `File::flush` would also make every other writer store a part of a chunk.
        for file in files {
            file.sink()?.flush().map_err(|error| error.in_file(file.location()))?;
        }
        Ok(())
    }

    fn store_all(&self) -> Result<()> {
        if lock(&self.gathered).values.is_empty() {
            return Ok(());
        }
        self.in_turn(Gathered::store_all)
    }

    fn as_gatherer(&self) -> Arc<dyn Gatherer> {
        self.gathered.clone()
    }

    /// Does `work` as the only writer of the dataset, knowing its present length.
    fn in_turn(&self, work: impl FnOnce(&mut Gathered) -> Result<()>) -> Result<()> {
        let _claim = Claim::to_gather(self.node.file(), self.node.path(), &self.as_gatherer())?;
        let mut gathered = lock(&self.gathered);
        if !gathered.is_current {
            let mut dataset = gathered.dataset.clone();
            dataset.refresh()?;
            *gathered = self.node.locate(Gathered::new(dataset))?;
        }
        self.node.locate(work(&mut gathered))
    }
}

impl Drop for Appender {
    fn drop(&mut self) {
        retire(self.node.file(), &self.as_gatherer(), self.store_all());
    }
}

impl Gatherer for Mutex<Gathered> {
    fn hand_over(&self) -> Result<()> {
        let mut gathered = lock(self);
        gathered.store_all()?;
        gathered.is_current = false;
        Ok(())
    }

    fn discard(&self) {
        let mut gathered = lock(self);
        if let Ok(none) = gathered.values.slice(0..0) {
            gathered.values = none;
        }
        gathered.is_current = false;
    }
}

impl Gathered {
    fn new(dataset: Dataset) -> Result<Self> {
        dataset.file().sink()?;
        let info = dataset.info();
        let row = info.shape.axes().get(1..).map(Block::whole);
        let Some(row) = row.filter(|row| !row.is_empty()) else {
            let cause = format!("a dataset of shape {} has no rows to append", info.shape);
            return Err(Error::invalid(cause));
        };
        // HDF5 can't promise readers a consistent view of values of variable length.
        if info.dtype.size().is_none() {
            let cause = format!("only types of fixed size can be recorded, not {}", info.dtype);
            return Err(Error::invalid(cause));
        }
        let unit = info.storage.unit();
        Ok(Self {
            values: Values::zeros(&info.dtype, 0)?,
            row_size: row.count()?,
            unit: unit.and_then(|shape| shape.first()).map_or(1, |&rows| rows.max(1)),
            is_current: true,
            dataset,
        })
    }

    fn waiting_rows(&self) -> u64 {
        (self.values.len() / self.row_size) as u64
    }

    fn rows(&self) -> u64 {
        let stored = self.dataset.shape().first().copied().unwrap_or(0);
        stored.saturating_add(self.waiting_rows())
    }

    fn add(&mut self, rows: Array) -> Result<()> {
        let row = &self.dataset.shape()[1..];
        let axes = rows.shape().axes();
        if axes != row && axes.get(1..) != Some(row) {
            let cause = format!("data of shape {} isn't rows of {row:?}", rows.shape());
            return Err(Error::invalid(cause));
        }
        let length = self.rows().saturating_add((rows.values().len() / self.row_size) as u64);
        self.dataset.info().check_resize(&[&[length], row].concat())?;
        let rows = with_adopted_references(self.dataset.file(), rows)?;
        self.values.extend(&rows.into_values().cast(self.dataset.dtype())?)
    }

    fn store_whole_chunks(&mut self) -> Result<()> {
        let in_last_chunk = self.rows() % self.unit;
        self.store(self.waiting_rows().saturating_sub(in_last_chunk))
    }

    fn store_all(&mut self) -> Result<()> {
        self.store(self.waiting_rows())
    }

    /// Moves the first `rows` that wait into the dataset.
    fn store(&mut self, rows: u64) -> Result<()> {
        if rows == 0 {
            return Ok(());
        }
        let dtype = self.dataset.dtype().clone();
        let row_bytes = (self.row_size as u64).saturating_mul(dtype.typical_size());
        // The chunks at both ends may be written anew.
        let needed_bytes =
            rows.saturating_add(self.unit.saturating_mul(2)).saturating_mul(row_bytes);
        self.dataset.locate(self.dataset.file().sink()?.reserve(needed_bytes))?;

        let count = rows as usize * self.row_size;
        let shape = [&[rows], &self.dataset.shape()[1..]].concat();
        self.dataset.append(Array::new(dtype, shape, self.values.slice(0..count)?)?)?;
        self.values = self.values.slice(count..self.values.len())?;
        Ok(())
    }
}
