//! Creating the dataset for a stream, with a layout that suits its first parts.

use super::parts::{Parts, PartsAlong, PlacedParts, ReadBlock, no_axis, required_type};
use super::pour::Flow;
use super::shapes;
use super::window::Window;
use crate::{
    Array, Block, DataType, Dataset, DatasetInfo, Error, Grid, Group, Pour, Result, Storage, Stream,
};

/// The size of a chunk of a stream whose length isn't known.
const CHUNK_BYTES: u64 = 1 << 20;
/// The bytes that are gathered for each core, where no budget is set.
const BUDGET_A_CORE: u64 = 2 * CHUNK_BYTES;
/// The most parts that are looked at before chunks are chosen.
const MOST_PARTS_AHEAD: usize = 4096;
/// The size of a chunk, and the default budget, of a source that is read by selection.
const SELECTION_CHUNK_BYTES: u64 = 10_000_000;
const SELECTION_BUDGET: u64 = 128_000_000;

impl Group {
    /// Adds a dataset and drains `stream` into it. If that fails, nothing is added.
    ///
    /// ```
    /// use hdmf_build::{File, Storage, Stream};
    ///
    /// let times = Stream::stack(0, (0..500).map(f64::from));
    /// let times = File::in_memory().root().put_stream("timestamps", times, Storage::default())?;
    /// assert_eq!(times.shape(), [500]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Self::start_stream`] and [`Pour::finish`].
    pub fn put_stream<'a>(
        &self,
        name: &str,
        stream: impl Into<Stream<'a>>,
        storage: Storage,
    ) -> Result<Dataset> {
        self.start_stream(name, stream, storage)?.finish()
    }

    /// Adds a dataset for `stream`, taking only enough of it to learn its type and shape.
    ///
    /// ```
    /// use hdmf_build::{File, Storage, Stream};
    ///
    /// let root = File::in_memory().root();
    /// let pour = root.start_stream("data", Stream::stack(0, 0..500), Storage::default())?;
    /// pour.dataset().set_attribute("unit", "volts")?;
    /// assert_eq!(pour.finish()?.shape(), [500]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the stream is empty and has no type set, or its
    /// parts lack the axis. [`Caller`](crate::ErrorKind::Caller) if your own code fails to give a
    /// part, and the errors of [`Self::create_dataset`].
    pub fn start_stream<'a>(
        &self,
        name: &str,
        stream: impl Into<Stream<'a>>,
        storage: Storage,
    ) -> Result<Pour<'a>> {
        let Stream { parts, dtype, budget, observers } = stream.into();
        let new = NewDataset { group: self, name, dtype, storage, budget };
        let started = match parts {
            Parts::Along { axis, items } => new.start_along(axis, items),
            Parts::Placed { shape, blocks } => new.start_placed(shape, blocks),
            Parts::Selected { shape, read } => new.start_selected(shape, read),
        };
        let locate =
            |error: Error| error.at(self.path().join(name)).in_file(self.file().location());
        let (dataset, flow) = started.map_err(locate)?;
        Ok(Pour::new(dataset, flow, observers))
    }
}

/// What the caller has said of a stream's dataset.
struct NewDataset<'g> {
    group: &'g Group,
    name: &'g str,
    dtype: Option<DataType>,
    storage: Storage,
    budget: Option<u64>,
}

impl NewDataset<'_> {
    fn create(self, dtype: DataType, shape: Vec<u64>) -> Result<Dataset> {
        let info = DatasetInfo::new(dtype, shape).with_storage(self.storage);
        self.group.create_dataset(self.name, &info)
    }

    /// The type that was set, or else that of the first part.
    fn dtype(&self, first: Option<&Array>) -> Result<DataType> {
        required_type(self.dtype.as_ref().or(first.map(Array::dtype)).cloned())
    }

    fn start_along<'a>(
        mut self,
        axis: usize,
        mut items: PartsAlong<'a>,
    ) -> Result<(Dataset, Flow<'a>)> {
        let ahead = LookAhead::take(&mut items, self.storage.chunks.is_some())?;
        let dtype = self.dtype(ahead.first())?;
        let mut shape = match ahead.first() {
            Some(first) if axis >= first.shape().axes().len() => return Err(no_axis(axis, first)),
            Some(first) => first.shape().axes().to_vec(),
            None => vec![0; axis + 1],
        };
        shape[axis] = 0;
        let max_shape =
            self.storage.max_shape.get_or_insert_with(|| shapes::open_along(&shape, axis));
        let longest = if ahead.is_all {
            ahead.length(axis)
        } else {
            max_shape.get(axis).copied().flatten().unwrap_or(u64::MAX)
        };
        if self.storage.unit().is_none() {
            self.storage.chunks = Some(chunks_along(&shape, axis, &dtype, longest)?);
        }
        let budget = self.budget.unwrap_or(BUDGET_A_CORE * rayon::current_num_threads() as u64);
        let items = ahead.followed_by(items);
        let dataset = self.create(dtype, shape)?;
        let window = Window::new(&dataset, axis, budget);
        Ok((dataset, Flow::Along { items, window }))
    }

    /// Chunks take the first block's shape where none is given, as gaps are then likely to be whole
    /// chunks.
    fn start_placed<'a>(
        mut self,
        shape: Vec<u64>,
        mut blocks: PlacedParts<'a>,
    ) -> Result<(Dataset, Flow<'a>)> {
        let first = blocks.next().transpose()?;
        let first_part = first.as_ref().map(|(_, part)| part);
        let dtype = self.dtype(first_part)?;
        self.storage.max_shape.get_or_insert_with(|| shapes::open_where_empty(&shape));
        if let Some(part) = first_part
            && self.storage.unit().is_none()
            && part.shape().axes().len() == shape.len()
        {
            let part_info = DatasetInfo::new(dtype.clone(), part.shape().clone());
            self.storage.chunks = Some(part_info.default_chunks(dtype.typical_size()));
        }
        let blocks = first.map(Ok).into_iter().chain(blocks);
        Ok((self.create(dtype, shape)?, Flow::Placed(Box::new(blocks))))
    }

    fn start_selected<'a>(
        mut self,
        shape: Vec<u64>,
        mut read: ReadBlock<'a>,
    ) -> Result<(Dataset, Flow<'a>)> {
        let dtype = self.dtype(None)?;
        let element_size = dtype.typical_size();
        let budget = self.budget.unwrap_or(SELECTION_BUDGET);
        if self.storage.unit().is_none() && !shape.is_empty() {
            let chunk_bytes = SELECTION_CHUNK_BYTES.min(budget);
            self.storage.chunks = Some(shapes::chunk(&shape, element_size, chunk_bytes));
        }
        let unit = self.storage.unit().unwrap_or_default().to_vec();
        let dataset = self.create(dtype, shape.clone())?;
        let grid = Grid::new(&shape, &shapes::scaled(&unit, &shape, element_size, budget))?;
        let blocks = grid.blocks().map(move |block| {
            let part = read(&block)?.reshape(block.shape())?;
            Ok((block.start().to_vec(), part))
        });
        Ok((dataset, Flow::Placed(Box::new(blocks))))
    }
}

/// Chunks that are whole across the other axes if they can be, and at most `longest` along `axis`.
fn chunks_along(shape: &[u64], axis: usize, dtype: &DataType, longest: u64) -> Result<Vec<u64>> {
    let elements = CHUNK_BYTES / dtype.typical_size();
    let mut slice = shape.to_vec();
    slice[axis] = 1;
    let grid = Grid::with_budget(&slice, &vec![1; slice.len()], elements)?;
    let mut chunks = grid.cell_shape().to_vec();
    chunks[axis] = (elements / Block::whole(&chunks).bytes(1)).min(longest).max(1);
    Ok(chunks)
}

/// The start of a stream, up to a chunk of it, so that a short one doesn't get chunks far larger
/// than itself.
#[derive(Default)]
struct LookAhead {
    /// The positions that are left out before the first part.
    leading_gap: usize,
    /// The first part, and the parts and gaps after it.
    items: Vec<Option<Array>>,
    /// Whether the stream has ended.
    is_all: bool,
}

impl LookAhead {
    /// Where the chunks are given, the first part is enough.
    fn take(items: &mut PartsAlong<'_>, has_chunks: bool) -> Result<Self> {
        let most_items = if has_chunks { 1 } else { MOST_PARTS_AHEAD };
        let mut ahead = Self::default();
        let mut bytes = 0;
        while !ahead.is_all && bytes < CHUNK_BYTES && ahead.items.len() < most_items {
            match items.next().transpose()? {
                Some(None) if ahead.items.is_empty() => ahead.leading_gap += 1,
                Some(None) => ahead.items.push(None),
                Some(Some(part)) => {
                    bytes += Block::whole(part.shape().axes()).bytes(part.dtype().typical_size());
                    ahead.items.push(Some(part));
                }
                None => ahead.is_all = true,
            }
        }
        Ok(ahead)
    }

    fn first(&self) -> Option<&Array> {
        self.items.first()?.as_ref()
    }

    /// The positions that it covers along `axis`.
    fn length(&self, axis: usize) -> u64 {
        let length_of = |item: &Option<Array>| item.as_ref()?.shape().axes().get(axis).copied();
        let lengths = self.items.iter().map(|item| length_of(item).unwrap_or(1));
        self.leading_gap as u64 + lengths.sum::<u64>()
    }

    /// The whole stream again. One that has ended isn't asked a second time.
    fn followed_by(self, rest: PartsAlong<'_>) -> PartsAlong<'_> {
        let seen = std::iter::repeat_n(None, self.leading_gap).chain(self.items).map(Ok);
        if self.is_all { Box::new(seen) } else { Box::new(seen.chain(rest)) }
    }
}
