//! How a dataset is laid out.

use crate::backend::Encoding;
use crate::{Codec, Element, Values};

/// How a dataset is laid out. The same options serve every backend.
///
/// ```
/// use hdmf_build::{Codec, Storage};
///
/// let chunked = Storage::default().chunks([30_000, 64]);
/// let storage = chunked.codec(Codec::Shuffle).codec(Codec::Gzip(4));
/// assert_eq!(storage.codecs.len(), 2);
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Storage {
    /// The shape of the pieces that are encoded apart; `None` for one contiguous run.
    pub chunks: Option<Vec<u64>>,
    /// The shape of the groups of chunks that share a file, in Zarr v3.
    pub shards: Option<Vec<u64>>,
    /// How far each axis may grow, with `None` for no limit. Without it, an HDF5 dataset can't
    /// grow.
    pub max_shape: Option<Vec<Option<u64>>>,
    /// The one element that unwritten parts read as; zero without it.
    pub fill: Option<Values>,
    /// What each chunk passes through on its way to storage, in order.
    pub codecs: Vec<Codec>,
    /// The byte order of stored numbers.
    pub byte_order: ByteOrder,
    /// The backend chose `chunks` because it can't do without, so a copy needn't keep them.
    pub automatic_chunks: bool,
    /// The backend chose `codecs` for its own sake, so a copy needn't keep them.
    pub automatic_codecs: bool,
    /// On creation, stands for `codecs` in a dataset that will be given another's chunks as they
    /// are. A backend of another format drops it.
    pub encoding: Option<Box<Encoding>>,
    /// On creation, a format that stores chunks as files puts them in one folder, not in nested ones.
    pub flat_keys: bool,
}

impl Storage {
    /// Sets the chunk shape.
    #[must_use]
    pub fn chunks(self, chunks: impl Into<Vec<u64>>) -> Self {
        Self { chunks: Some(chunks.into()), automatic_chunks: false, ..self }
    }

    /// Sets the shard shape, which is a whole number of chunks on each axis.
    #[must_use]
    pub fn shards(self, shards: impl Into<Vec<u64>>) -> Self {
        Self { shards: Some(shards.into()), ..self }
    }

    /// Sets how far each axis may grow, with `None` for no limit.
    #[must_use]
    pub fn max_shape(self, max_shape: impl Into<Vec<Option<u64>>>) -> Self {
        Self { max_shape: Some(max_shape.into()), ..self }
    }

    /// Sets what unwritten parts read as.
    ///
    /// ```
    /// use hdmf_build::{Array, DataType, DatasetInfo, File, Storage};
    ///
    /// let info = DatasetInfo::new(DataType::Int32, [2]).with_storage(Storage::default().fill(-1));
    /// let data = File::in_memory().root().create_dataset("data", &info)?;
    /// assert_eq!(data.select(..)?, Array::from(vec![-1, -1]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    #[must_use]
    pub fn fill(self, value: impl Element) -> Self {
        Self { fill: Some(vec![value].into()), ..self }
    }

    /// Adds a codec after those already set.
    #[must_use]
    pub fn codec(mut self, codec: Codec) -> Self {
        self.codecs.push(codec);
        self
    }

    /// The shape of what is stored in one piece: a shard, or without shards a chunk.
    pub(crate) fn unit(&self) -> Option<&[u64]> {
        self.shards.as_deref().or(self.chunks.as_deref())
    }
}

/// The order of the bytes of a stored number.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum ByteOrder {
    /// Least significant first.
    #[default]
    Little,
    /// Most significant first.
    Big,
}

impl ByteOrder {
    /// This machine's order.
    pub const NATIVE: Self = if cfg!(target_endian = "big") { Self::Big } else { Self::Little };
}
