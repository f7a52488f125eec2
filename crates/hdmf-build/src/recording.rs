//! Appending to datasets while other processes read them, so that a crash loses nothing confirmed.

use crate::{Array, Block, Dataset, Error, File, Result, Values};

/// Appends rows to one dataset, gathering them into whole chunks.
///
/// Once [`Self::flush`] has returned, its rows are visible to readers and survive the death of the
/// process; a file that was never closed needs `hdmf recover` before Python opens it. Rows that are
/// still gathered when the appender is dropped are written, but only `flush` reports a failure.
///
/// ```
/// use hdmf_build::{Appender, DataType, DatasetInfo, File, Storage};
///
/// let file = File::in_memory();
/// let growing = Storage::default().chunks([1024, 4]).max_shape([None, Some(4)]);
/// let data = file.root().create_dataset("data", &DatasetInfo::new(DataType::Int16, [0, 4]).with_storage(growing))?;
///
/// file.start_recording()?;
/// let mut probe = Appender::new(data)?;
/// probe.append(vec![1_i16, 2, 3, 4])?;
/// assert_eq!(probe.flush()?, 1);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug)]
pub struct Appender {
    dataset: Dataset,
    gathered: Values,
    /// The elements of a row, and the rows of a chunk or shard.
    row_size: usize,
    unit: u64,
}

impl File {
    /// Lets other processes read the file while [`Appender`]s grow its datasets.
    ///
    /// Create every object and attribute first: in HDF5 this starts single-writer, multiple-reader
    /// access, after which only appending is safe. An HDF5 file must have been created for recording.
    pub fn start_recording(&self) -> Result<()> {
        self.sink()?.start_recording().map_err(|error| error.in_file(self.location()))
    }
}

impl Appender {
    /// Starts at the end of a dataset whose first axis can grow, and whose elements have a fixed size.
    pub fn new(dataset: Dataset) -> Result<Self> {
        let (info, storage) = (dataset.info(), &dataset.info().storage);
        let start = || {
            dataset.file().sink()?;
            let row = info.shape.axes().get(1..).map(Block::whole).filter(|row| !row.is_empty());
            let row_size = row
                .ok_or_else(|| {
                    Error::invalid(format!(
                        "a dataset of shape {} has no rows to append",
                        info.shape
                    ))
                })?
                .count()?;
            // HDF5 can't promise readers a consistent view of values of variable length.
            info.dtype.size().ok_or_else(|| {
                Error::invalid(format!(
                    "only types of fixed size can be recorded, not {}",
                    info.dtype
                ))
            })?;
            let unit = storage
                .shards
                .as_ref()
                .or(storage.chunks.as_ref())
                .map_or(1, |unit| unit[0].max(1));
            Ok((Values::zeros(&info.dtype, 0)?, row_size, unit))
        };
        let (gathered, row_size, unit) = dataset.locate(start())?;
        Ok(Self { dataset, gathered, row_size, unit })
    }

    /// The number of rows, confirmed or not.
    pub fn rows(&self) -> u64 {
        self.dataset.shape()[0] + (self.gathered.len() / self.row_size) as u64
    }

    /// Adds some rows, or one row with the first axis left out.
    ///
    /// If storing them fails, as on a full disk, they stay gathered, and the next call tries again.
    pub fn append(&mut self, rows: impl Into<Array>) -> Result<()> {
        let (rows, row) = (rows.into(), &self.dataset.shape()[1..]);
        let (axes, mut shape) = (rows.shape().axes(), self.dataset.shape().to_vec());
        if axes != row && axes.get(1..) != Some(row) {
            return self.dataset.locate(Err(Error::invalid(format!(
                "data of shape {} isn't rows of {row:?}",
                rows.shape()
            ))));
        }
        shape[0] = self.rows() + (rows.values().len() / self.row_size) as u64;
        let values = self
            .dataset
            .info()
            .check_resize(&shape)
            .and_then(|()| rows.into_values().cast(self.dataset.dtype()));
        self.gathered.extend(&self.dataset.locate(values)?)?;
        self.store(shape[0] - shape[0] % self.unit)
    }

    /// Confirms every row so far, and gives their number.
    pub fn flush(&mut self) -> Result<u64> {
        Self::flush_all([&mut *self]).map(|()| self.rows())
    }

    /// Confirms the rows of several appenders, flushing each file once.
    pub fn flush_all<'a>(appenders: impl IntoIterator<Item = &'a mut Self>) -> Result<()> {
        let mut files: Vec<&File> = Vec::new();
        for appender in appenders {
            appender.store(appender.rows())?;
            if !files.iter().any(|file| file.is_same(appender.dataset.file())) {
                files.push(appender.dataset.file());
            }
        }
        files.into_iter().try_for_each(File::flush)
    }

    /// Moves gathered rows into the dataset until it has `length`.
    fn store(&mut self, length: u64) -> Result<()> {
        let (mut shape, dtype) = (self.dataset.shape().to_vec(), self.dataset.dtype().clone());
        let Some(rows) = length.checked_sub(shape[0]).filter(|&rows| rows > 0) else {
            return Ok(());
        };
        let (count, sink) = (rows as usize * self.row_size, self.dataset.file().sink()?);
        self.dataset.locate(sink.reserve(
            (rows + 2 * self.unit).saturating_mul(self.row_size as u64 * dtype.typical_size()),
        ))?;
        shape[0] = rows;
        self.dataset.append(Array::new(dtype, shape, self.gathered.slice(0..count)?)?)?;
        self.gathered = self.gathered.slice(count..self.gathered.len())?;
        Ok(())
    }
}

impl Drop for Appender {
    fn drop(&mut self) {
        drop(self.store(self.rows()));
    }
}
