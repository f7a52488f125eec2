//! The values of a dataset as they arrive, before there is a dataset.

use std::fmt;

use super::shapes::{open_along, open_where_empty};
use crate::{Array, Block, DataType, Dataset, Error, Result};

type AnyError = Box<dyn std::error::Error + Send + Sync>;
pub(super) type Items<'a, T> = Box<dyn Iterator<Item = Result<T>> + 'a>;
/// `None` is a gap of one position.
pub(super) type PartsAlong<'a> = Items<'a, Option<Array>>;
/// Each comes with the coordinates of its first element.
pub(super) type PlacedParts<'a> = Items<'a, (Vec<u64>, Array)>;
pub(super) type ReadBlock<'a> = Box<dyn FnMut(&Block) -> Result<Array> + 'a>;
pub(super) type Observer<'a> = Box<dyn FnMut(&Block, &Array) + 'a>;

/// The values of a dataset, arriving a part at a time.
/// [`Group::put_stream`](crate::Group::put_stream) writes it.
///
/// Chunks that get no values take no space. An error from your own code ends the stream, and comes
/// back through [`Error::downcast_ref`].
///
/// ```
/// use hdmf_build::{Codec, File, Storage, Stream};
///
/// let frames = (0..1000_i16).map(|time| vec![time; 64]);
/// let mut samples = 0;
/// let stream = Stream::stack(0, frames).observe(|_, part| samples += part.values().len());
///
/// let storage = Storage::default().codec(Codec::Gzip(4));
/// let data = File::in_memory().root().put_stream("data", stream, storage)?;
/// assert_eq!((data.shape(), samples), (&[1000, 64][..], 64_000));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub struct Stream<'a> {
    pub(super) parts: Parts<'a>,
    pub(super) dtype: Option<DataType>,
    pub(super) budget: Option<u64>,
    pub(super) observers: Vec<Observer<'a>>,
}

pub(super) enum Parts<'a> {
    /// Parts that follow one another along an axis.
    Along {
        axis: usize,
        items: PartsAlong<'a>,
    },
    Placed {
        shape: Vec<u64>,
        blocks: PlacedParts<'a>,
    },
    Selected {
        shape: Vec<u64>,
        read: ReadBlock<'a>,
    },
}

impl<'a> Stream<'a> {
    fn new(parts: Parts<'a>) -> Self {
        Self { parts, dtype: None, budget: None, observers: Vec::new() }
    }

    /// Items of one shape, each taking one position along a new `axis`. Their number needn't be
    /// known.
    ///
    /// ```
    /// use hdmf_build::{File, Storage, Stream};
    ///
    /// let frames = (0..10).map(|time| vec![time; 3]);
    /// let stream = Stream::stack(1, frames);
    /// let data = File::in_memory().root().put_stream("data", stream, Storage::default())?;
    /// assert_eq!(data.shape(), [3, 10]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn stack<T: Into<Array>>(axis: usize, items: impl IntoIterator<Item = T> + 'a) -> Self {
        Self::try_stack(axis, items.into_iter().map(|item| Ok::<_, Error>(Some(item))))
    }

    /// Like [`Self::stack`], for items that may fail, and where `None` leaves its position
    /// unwritten.
    pub fn try_stack<T: Into<Array>, E: Into<AnyError>>(
        axis: usize,
        items: impl IntoIterator<Item = Result<Option<T>, E>> + 'a,
    ) -> Self {
        let items = items.into_iter().map(move |item| match item.map_err(Error::caller)? {
            Some(item) => Ok(Some(with_new_axis(item.into(), axis)?)),
            None => Ok(None),
        });
        Self::new(Parts::Along { axis, items: Box::new(items) })
    }

    /// Parts that follow one another along `axis`, each as long on it as it likes.
    ///
    /// ```
    /// use hdmf_build::{Array, File, Storage, Stream};
    ///
    /// let stream = Stream::concatenate(0, [vec![1, 2], vec![3]]);
    /// let data = File::in_memory().root().put_stream("data", stream, Storage::default())?;
    /// assert_eq!(data.select(..)?, Array::from(vec![1, 2, 3]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn concatenate<T: Into<Array>>(
        axis: usize,
        parts: impl IntoIterator<Item = T> + 'a,
    ) -> Self {
        Self::try_concatenate(axis, parts.into_iter().map(|part| Ok::<Array, Error>(part.into())))
    }

    /// Like [`Self::concatenate`], for parts that may fail.
    pub fn try_concatenate<T: Into<Array>, E: Into<AnyError>>(
        axis: usize,
        parts: impl IntoIterator<Item = Result<T, E>> + 'a,
    ) -> Self {
        let items = parts.into_iter().map(|part| Ok(Some(part.map_err(Error::caller)?.into())));
        Self::new(Parts::Along { axis, items: Box::new(items) })
    }

    /// Blocks in any order, each with the coordinates of its first element.
    ///
    /// The dataset starts with this `shape`, and grows to fit them as far as its maximum shape
    /// allows. Without a maximum shape, the axes of length zero have no limit.
    ///
    /// ```
    /// use hdmf_build::{Array, Error, File, Storage, Stream};
    ///
    /// let blocks = [Ok::<_, Error>((vec![2], vec![7, 8]))];
    /// let stream = Stream::blocks([0], blocks);
    /// let data = File::in_memory().root().put_stream("data", stream, Storage::default())?;
    /// assert_eq!(data.select(..)?, Array::from(vec![0, 0, 7, 8]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn blocks<T: Into<Array>, E: Into<AnyError>>(
        shape: impl Into<Vec<u64>>,
        blocks: impl IntoIterator<Item = Result<(Vec<u64>, T), E>> + 'a,
    ) -> Self {
        let blocks = blocks.into_iter().map(|block| {
            let (start, data) = block.map_err(Error::caller)?;
            Ok((start, data.into()))
        });
        Self::new(Parts::Placed { shape: shape.into(), blocks: Box::new(blocks) })
    }

    /// A source of known type and shape, which `read` is asked for a block at a time.
    ///
    /// Unless the layout has chunks, they get the proportions of the data and about 10 MB. Each
    /// block is a whole number of chunks, within [`Self::budget`].
    ///
    /// ```
    /// use hdmf_build::{Block, DataType, Error, File, Storage, Stream};
    ///
    /// let ones = |block: &Block| Ok::<_, Error>(vec![1_u8; block.count()?]);
    /// let stream = Stream::by_selection(DataType::UInt8, [100, 4], ones);
    /// let data = File::in_memory().root().put_stream("data", stream, Storage::default())?;
    /// assert_eq!(data.shape(), [100, 4]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn by_selection<T: Into<Array>, E: Into<AnyError>>(
        dtype: DataType,
        shape: impl Into<Vec<u64>>,
        mut read: impl FnMut(&Block) -> Result<T, E> + 'a,
    ) -> Self {
        let read =
            Box::new(move |block: &Block| read(block).map(Into::into).map_err(Error::caller));
        Self::new(Parts::Selected { shape: shape.into(), read }).dtype(dtype)
    }

    /// Sets the stored type, which otherwise is that of the first part. Numbers convert if none of
    /// them changes.
    #[must_use]
    pub fn dtype(self, dtype: DataType) -> Self {
        Self { dtype: Some(dtype), ..self }
    }

    /// The type and the length of each axis, where the first part tells it. That part isn't used
    /// up.
    ///
    /// ```
    /// use hdmf_build::{DataType, Stream};
    ///
    /// let (dtype, axes) = Stream::stack(0, [vec![1_i16, 2]]).peek()?;
    /// assert_eq!(dtype, DataType::Int16);
    /// assert_eq!(axes, [None, Some(2)]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the stream is empty and has no type set, and
    /// [`Caller`](crate::ErrorKind::Caller) if your own code fails to give the first part.
    pub fn peek(&mut self) -> Result<(DataType, Vec<Option<u64>>)> {
        let mut dtype = None;
        let axes = match &mut self.parts {
            Parts::Along { axis, items } => {
                let seen = take_through(items, Option::is_some)?;
                let axes = match seen.last() {
                    Some(Some(part)) => {
                        dtype = Some(part.dtype().clone());
                        open_along(part.shape().axes(), *axis)
                    }
                    _ => vec![None; *axis + 1],
                };
                put_back(items, seen);
                axes
            }
            Parts::Placed { shape, blocks } => {
                let seen = take_through(blocks, |_| true)?;
                dtype = seen.last().map(|(_, part)| part.dtype().clone());
                put_back(blocks, seen);
                open_where_empty(shape)
            }
            Parts::Selected { shape, .. } => shape.iter().copied().map(Some).collect(),
        };
        Ok((required_type(self.dtype.clone().or(dtype))?, axes))
    }

    /// Sets the bytes that are gathered or asked for at once: by default 2 MiB a core for parts
    /// along an axis, and 128 MB for a source that is read by selection. It is never less than a
    /// chunk.
    #[must_use]
    pub fn budget(self, bytes: u64) -> Self {
        Self { budget: Some(bytes), ..self }
    }

    /// Shows `observer` each part with its place, as it arrives.
    #[must_use]
    pub fn observe(mut self, observer: impl FnMut(&Block, &Array) + 'a) -> Self {
        self.observers.push(Box::new(observer));
        self
    }
}

impl From<Dataset> for Stream<'_> {
    fn from(dataset: Dataset) -> Self {
        Self::by_selection(dataset.dtype().clone(), dataset.shape().to_vec(), move |block| {
            dataset.select(block)
        })
    }
}

impl fmt::Debug for Stream<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").field("dtype", &self.dtype).finish_non_exhaustive()
    }
}

pub(super) fn no_axis(axis: usize, part: &Array) -> Error {
    Error::invalid(format!("a part of shape {} has no axis {axis}", part.shape()))
}

fn with_new_axis(item: Array, axis: usize) -> Result<Array> {
    let Some((before, after)) = item.shape().axes().split_at_checked(axis) else {
        return Err(no_axis(axis, &item));
    };
    let shape = [before, &[1], after].concat();
    item.reshape(shape)
}

pub(super) fn required_type(dtype: Option<DataType>) -> Result<DataType> {
    dtype.ok_or_else(|| Error::invalid("the stream is empty, so its type must be given"))
}

/// Takes items up to and including the first that is a part.
fn take_through<T>(items: &mut Items<'_, T>, is_part: impl Fn(&T) -> bool) -> Result<Vec<T>> {
    let mut seen = Vec::new();
    while !seen.last().is_some_and(&is_part) {
        let Some(item) = items.next() else { break };
        seen.push(item?);
    }
    Ok(seen)
}

fn put_back<'a, T: 'a>(items: &mut Items<'a, T>, seen: Vec<T>) {
    let rest = std::mem::replace(items, Box::new(std::iter::empty()));
    *items = Box::new(seen.into_iter().map(Ok).chain(rest));
}
