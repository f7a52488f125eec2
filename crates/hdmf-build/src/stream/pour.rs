//! A stream on its way into a dataset.

use super::window::Window;
use super::{Items, Observer, Parts, Stream, no_axis, shapes};
use crate::tree::Pouring;
use crate::{Array, Block, DataType, Dataset, DatasetInfo, Error, Grid, Group, Result, Storage};

/// The size of a chunk of a stream whose length isn't known.
const CHUNK_BYTES: u64 = 1 << 20;
const SELECTION_CHUNK_BYTES: u64 = 10_000_000;
const SELECTION_BUDGET: u64 = 128_000_000;

/// A dataset that exists, and whose [`Stream`] is yet to be drained. Dropped unfinished, it removes the dataset.
/// Closing the file before either is an error.
///
/// ```
/// use hdmf_build::{File, Pour, Storage, Stream};
///
/// let root = File::in_memory().root();
/// let data = root.start_stream("data", Stream::stack(0, 0..500), Storage::default())?;
/// let times = root.start_stream("timestamps", Stream::stack(0, (0..500).map(f64::from)), Storage::default())?;
/// let datasets = Pour::finish_together(vec![data, times])?;
/// assert_eq!(datasets[1].shape(), [500]);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub struct Pour<'a> {
    dataset: Dataset,
    flow: Flow<'a>,
    observers: Vec<Observer<'a>>,
    is_kept: bool,
    _pouring: Pouring,
}

enum Flow<'a> {
    Along(Items<'a, Option<Array>>, Window),
    Placed(Items<'a, (Vec<u64>, Array)>),
    Drained,
}

impl Group {
    /// Adds a dataset and drains `stream` into it. If that fails, nothing is added.
    pub fn put_stream<'a>(
        &self,
        name: &str,
        stream: impl Into<Stream<'a>>,
        storage: Storage,
    ) -> Result<Dataset> {
        self.start_stream(name, stream, storage)?.finish()
    }

    /// Adds a dataset for `stream`, taking only enough of it to learn its type and shape.
    pub fn start_stream<'a>(
        &self,
        name: &str,
        stream: impl Into<Stream<'a>>,
        storage: Storage,
    ) -> Result<Pour<'a>> {
        let Stream { parts, dtype, budget, observers } = stream.into();
        let create = |info: DatasetInfo| self.create_dataset(name, &info);
        let started = match parts {
            Parts::Along { axis, items } => {
                start_along(axis, items, dtype, storage).and_then(|(info, items)| {
                    let dataset = create(info)?;
                    let budget =
                        budget.unwrap_or(2 * CHUNK_BYTES * rayon::current_num_threads() as u64);
                    Ok((Flow::Along(items, Window::new(&dataset, axis, budget)), dataset))
                })
            }
            Parts::Placed { shape, blocks } => start_placed(shape, blocks, dtype, storage)
                .and_then(|(info, blocks)| Ok((Flow::Placed(blocks), create(info)?))),
            Parts::Selected { shape, mut read } => known(dtype).and_then(|dtype| {
                let (size, budget, mut storage) =
                    (dtype.typical_size(), budget.unwrap_or(SELECTION_BUDGET), storage);
                if storage.chunks.is_none() && storage.shards.is_none() && !shape.is_empty() {
                    storage.chunks =
                        Some(shapes::chunk(&shape, size, SELECTION_CHUNK_BYTES.min(budget)));
                }
                let unit = storage.shards.clone().or(storage.chunks.clone()).unwrap_or_default();
                let dataset = create(DatasetInfo::new(dtype, shape.clone()).with_storage(storage))?;
                let blocks =
                    Grid::new(&shape, &shapes::scaled(&unit, &shape, size, budget))?.blocks();
                let blocks = blocks.map(move |block| {
                    Ok((block.start().to_vec(), read(&block)?.reshape(block.shape())?))
                });
                Ok((Flow::Placed(Box::new(blocks)), dataset))
            }),
        };
        let (flow, dataset) = started
            .map_err(|error| error.at(self.path().join(name)).in_file(self.file().location()))?;
        Ok(Pour { _pouring: Pouring::new(&dataset), dataset, flow, observers, is_kept: false })
    }
}

fn known(dtype: Option<DataType>) -> Result<DataType> {
    dtype.ok_or_else(|| Error::invalid("the stream is empty, so its type must be given"))
}

/// Looks ahead by up to a chunk, so that a short stream doesn't get chunks far larger than itself.
fn start_along<'a>(
    axis: usize,
    mut items: Items<'a, Option<Array>>,
    dtype: Option<DataType>,
    mut storage: Storage,
) -> Result<(DatasetInfo, Items<'a, Option<Array>>)> {
    const MOST_PARTS: usize = 4096;
    let (mut gap, mut ahead, mut bytes, mut is_all) = (0, Vec::new(), 0, false);
    while !is_all
        && bytes < CHUNK_BYTES
        && ahead.len() < MOST_PARTS
        && (ahead.is_empty() || storage.chunks.is_none())
    {
        match items.next().transpose()? {
            Some(None) if ahead.is_empty() => gap += 1,
            Some(item) => {
                bytes += item.as_ref().map_or(0, |part| {
                    Block::whole(part.shape().axes()).bytes(part.dtype().typical_size())
                });
                ahead.push(item);
            }
            None => is_all = true,
        }
    }
    let first = ahead.first().and_then(Option::as_ref);
    let dtype = known(dtype.or(first.map(|part| part.dtype().clone())))?;
    let mut shape = first.map_or(vec![0; axis + 1], |part| part.shape().axes().to_vec());
    if let Some(first) = first.filter(|_| axis >= shape.len()) {
        return Err(no_axis(axis, first));
    }
    shape[axis] = 0;
    let max_shape = storage.max_shape.get_or_insert_with(|| {
        shape.iter().enumerate().map(|(nth, &length)| (nth != axis).then_some(length)).collect()
    });
    let seen = gap as u64
        + ahead
            .iter()
            .map(|item| {
                item.as_ref().and_then(|part| part.shape().axes().get(axis).copied()).unwrap_or(1)
            })
            .sum::<u64>();
    let longest =
        if is_all { seen } else { max_shape.get(axis).copied().flatten().unwrap_or(u64::MAX) };
    if storage.chunks.is_none() && storage.shards.is_none() {
        let (mut slice, elements) = (shape.clone(), CHUNK_BYTES / dtype.typical_size());
        slice[axis] = 1;
        let mut chunks =
            Grid::with_budget(&slice, &vec![1; slice.len()], elements)?.cell_shape().to_vec();
        chunks[axis] = (elements / Block::whole(&chunks).bytes(1)).min(longest).max(1);
        storage.chunks = Some(chunks);
    }
    let seen = std::iter::repeat_n(None, gap).chain(ahead).map(Ok);
    Ok((
        DatasetInfo::new(dtype, shape).with_storage(storage),
        if is_all { Box::new(seen) } else { Box::new(seen.chain(items)) },
    ))
}

type Blocks<'a> = Items<'a, (Vec<u64>, Array)>;

/// Chunks take the first block's shape where none is given, as gaps are then likely to be whole chunks.
fn start_placed(
    shape: Vec<u64>,
    mut blocks: Blocks<'_>,
    dtype: Option<DataType>,
    mut storage: Storage,
) -> Result<(DatasetInfo, Blocks<'_>)> {
    let first = blocks.next().transpose()?;
    let dtype = known(dtype.or(first.as_ref().map(|(_, data)| data.dtype().clone())))?;
    storage.max_shape.get_or_insert_with(|| {
        shape.iter().map(|&length| (length > 0).then_some(length)).collect()
    });
    if let Some((_, data)) = first.as_ref().filter(|(_, data)| {
        storage.chunks.is_none()
            && storage.shards.is_none()
            && data.shape().axes().len() == shape.len()
    }) {
        storage.chunks = Some(
            DatasetInfo::new(dtype.clone(), data.shape().clone())
                .default_chunks(dtype.typical_size()),
        );
    }
    Ok((
        DatasetInfo::new(dtype, shape).with_storage(storage),
        Box::new(first.map(Ok).into_iter().chain(blocks)),
    ))
}

impl Pour<'_> {
    /// The dataset, for its attributes and for references to it.
    pub fn dataset(&self) -> &Dataset {
        &self.dataset
    }

    /// Drains the stream.
    pub fn finish(mut self) -> Result<Dataset> {
        while self.step()? {}
        Ok(self.keep())
    }

    /// Drains several streams a part from each in turn, as streams from one source need. If one
    /// fails, all their datasets are removed.
    pub fn finish_together(mut pours: Vec<Self>) -> Result<Vec<Dataset>> {
        while pours
            .iter_mut()
            .try_fold(false, |has_more, pour| pour.step().map(|more| has_more || more))?
        {}
        Ok(pours.into_iter().map(Self::keep).collect())
    }

    fn keep(mut self) -> Dataset {
        self.is_kept = true;
        self.dataset.clone()
    }

    /// Takes one part, and tells whether there may be more.
    fn step(&mut self) -> Result<bool> {
        let stepped = self.take_part();
        if !matches!(stepped, Ok(true)) {
            self.flow = Flow::Drained;
        }
        self.dataset.locate(stepped)
    }

    fn take_part(&mut self) -> Result<bool> {
        let dataset = &mut self.dataset;
        let mut show = |place: &Block, part: &Array| {
            self.observers.iter_mut().for_each(|observer| observer(place, part))
        };
        match &mut self.flow {
            Flow::Along(items, window) => match items.next().transpose()? {
                Some(Some(part)) => {
                    let place = window.place(&part)?;
                    show(&place, &part);
                    window.add(dataset, &place, &part.into_values().cast(dataset.dtype())?)?;
                }
                Some(None) => window.skip(dataset)?,
                None => return window.write(dataset).map(|()| false),
            },
            Flow::Placed(blocks) => {
                let Some((start, part)) = blocks.next().transpose()? else { return Ok(false) };
                let place = Block::at(&start, part.shape().axes());
                let reach: Vec<_> = place
                    .ranges()
                    .zip(dataset.shape())
                    .map(|(range, &length)| range.end.max(length))
                    .collect();
                if reach != dataset.shape() && reach.len() == dataset.shape().len() {
                    dataset.resize(&reach)?;
                }
                show(&place, &part);
                dataset.write(&start, part)?;
            }
            Flow::Drained => return Ok(false),
        }
        Ok(true)
    }
}

impl Drop for Pour<'_> {
    fn drop(&mut self) {
        // Whatever stopped the stream has been reported, and a removal that fails can't be.
        if let Some(parent) = self.dataset.parent().filter(|_| !self.is_kept) {
            drop(parent.remove(self.dataset.name()));
        }
    }
}

impl std::fmt::Debug for Pour<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Pour").field(&self.dataset).finish()
    }
}
