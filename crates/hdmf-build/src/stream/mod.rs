//! Writing datasets that never fit in memory at once.

mod pour;
mod shapes;
mod window;

use std::fmt;

pub use pour::Pour;

use crate::{Array, Block, DataType, Dataset, Error, Result};

type AnyError = Box<dyn std::error::Error + Send + Sync>;
type Items<'a, T> = Box<dyn Iterator<Item = Result<T>> + 'a>;
type Reader<'a> = Box<dyn FnMut(&Block) -> Result<Array> + 'a>;
type Observer<'a> = Box<dyn FnMut(&Block, &Array) + 'a>;

/// The values of a dataset, arriving a part at a time. [`Group::put_stream`](crate::Group::put_stream) writes it.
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
/// let data = File::in_memory().root().put_stream("data", stream, Storage::default().codec(Codec::Gzip(4)))?;
/// assert_eq!((data.shape(), samples), (&[1000, 64][..], 64_000));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub struct Stream<'a> {
    parts: Parts<'a>,
    dtype: Option<DataType>,
    budget: Option<u64>,
    observers: Vec<Observer<'a>>,
}

enum Parts<'a> {
    /// Parts that follow one another along an axis; `None` is a gap of one position.
    Along {
        axis: usize,
        items: Items<'a, Option<Array>>,
    },
    Placed {
        shape: Vec<u64>,
        blocks: Items<'a, (Vec<u64>, Array)>,
    },
    Selected {
        shape: Vec<u64>,
        read: Reader<'a>,
    },
}

impl<'a> Stream<'a> {
    fn new(parts: Parts<'a>) -> Self {
        Self { parts, dtype: None, budget: None, observers: Vec::new() }
    }

    /// Items of one shape, each taking one position along a new `axis`. Their number needn't be known.
    pub fn stack<T: Into<Array>>(axis: usize, items: impl IntoIterator<Item = T> + 'a) -> Self {
        Self::try_stack(axis, items.into_iter().map(|item| Ok::<_, Error>(Some(item))))
    }

    /// Like [`Self::stack`], for items that may fail, and where `None` leaves its position unwritten.
    pub fn try_stack<T: Into<Array>, E: Into<AnyError>>(
        axis: usize,
        items: impl IntoIterator<Item = Result<Option<T>, E>> + 'a,
    ) -> Self {
        let widen = move |item: Array| {
            let (before, after) =
                item.shape().axes().split_at_checked(axis).ok_or_else(|| no_axis(axis, &item))?;
            let shape = [before, &[1], after].concat();
            item.reshape(shape)
        };
        let items = items.into_iter().map(move |item| {
            item.map_err(Error::caller)?.map(|item| widen(item.into())).transpose()
        });
        Self::new(Parts::Along { axis, items: Box::new(items) })
    }

    /// Parts that follow one another along `axis`, each as long on it as it likes.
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
    /// The dataset starts with this `shape`, and grows to fit them as far as its maximum shape allows.
    /// Without a maximum shape, the axes of length zero have no limit.
    pub fn blocks<T: Into<Array>, E: Into<AnyError>>(
        shape: impl Into<Vec<u64>>,
        blocks: impl IntoIterator<Item = Result<(Vec<u64>, T), E>> + 'a,
    ) -> Self {
        let blocks = blocks
            .into_iter()
            .map(|block| block.map(|(start, data)| (start, data.into())).map_err(Error::caller));
        Self::new(Parts::Placed { shape: shape.into(), blocks: Box::new(blocks) })
    }

    /// A source of known type and shape, which `read` is asked for a block at a time.
    ///
    /// Unless the layout has chunks, they get the proportions of the data and about 10 MB. Each block
    /// is a whole number of chunks, within [`Self::budget`].
    pub fn by_selection<T: Into<Array>, E: Into<AnyError>>(
        dtype: DataType,
        shape: impl Into<Vec<u64>>,
        mut read: impl FnMut(&Block) -> Result<T, E> + 'a,
    ) -> Self {
        let read =
            Box::new(move |block: &Block| read(block).map(Into::into).map_err(Error::caller));
        Self::new(Parts::Selected { shape: shape.into(), read }).dtype(dtype)
    }

    /// Sets the stored type, which otherwise is that of the first part. Numbers convert if none of them changes.
    #[must_use]
    pub fn dtype(self, dtype: DataType) -> Self {
        Self { dtype: Some(dtype), ..self }
    }

    /// The type and the length of each axis, where the first part tells it. That part isn't used up.
    pub fn peek(&mut self) -> Result<(DataType, Vec<Option<u64>>)> {
        fn first<'a, T: 'a>(
            items: &mut Items<'a, T>,
            is_part: impl Fn(&T) -> bool,
            look: impl FnOnce(&T),
        ) -> Result<()> {
            let mut seen = Vec::new();
            while !seen.last().is_some_and(&is_part) {
                let Some(item) = items.next() else { break };
                seen.push(item?);
            }
            if let Some(part) = seen.last() {
                look(part);
            }
            let rest = std::mem::replace(items, Box::new(std::iter::empty()));
            *items = Box::new(seen.into_iter().map(Ok).chain(rest));
            Ok(())
        }
        let (mut dtype, mut axes) = (None, Vec::new());
        match &mut self.parts {
            Parts::Along { axis, items } => {
                axes = vec![None; *axis + 1];
                first(items, Option::is_some, |part| {
                    if let Some(part) = part {
                        let lengths = part.shape().axes().iter().enumerate();
                        axes = lengths
                            .map(|(nth, &length)| (nth != *axis).then_some(length))
                            .collect();
                        dtype = Some(part.dtype().clone());
                    }
                })?;
            }
            Parts::Placed { shape, blocks } => {
                axes.extend(shape.iter().map(|&length| (length > 0).then_some(length)));
                first(blocks, |_| true, |(_, part)| dtype = Some(part.dtype().clone()))?;
            }
            Parts::Selected { shape, .. } => axes.extend(shape.iter().copied().map(Some)),
        }
        let untyped = || Error::invalid("the stream is empty, so its type must be given");
        Ok((self.dtype.clone().or(dtype).ok_or_else(untyped)?, axes))
    }

    /// Sets the bytes that are gathered or asked for at once: by default 2 MiB a core for parts along
    /// an axis, and 128 MB for a source that is read by selection. It is never less than a chunk.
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

fn no_axis(axis: usize, part: &Array) -> Error {
    Error::invalid(format!("a part of shape {} has no axis {axis}", part.shape()))
}
