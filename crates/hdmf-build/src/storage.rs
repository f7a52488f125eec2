//! What a dataset is, and how it is laid out.

use std::fmt;

use crate::backend::{Encoding, Sink};
use crate::{Block, DataType, Error, Grid, Result, Shape, TypeOrigin, Values, limits};

/// The size that a chunk gets where nobody chose one.
const DEFAULT_CHUNK_BYTES: u64 = 4 << 20;
/// The least size of such a chunk where the dataset is expected to grow.
const GROWING_CHUNK_BYTES: u64 = 16 << 10;

/// Everything about a dataset but its values and attributes.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DatasetInfo {
    /// The type of the elements.
    pub dtype: DataType,
    /// The extent.
    pub shape: Shape,
    /// The layout.
    pub storage: Storage,
    /// How far `dtype` is known.
    pub origin: TypeOrigin,
    /// On creation, the bytes of the longest text or reference path to come in any compound field.
    /// Zarr gives such fields a fixed width.
    pub longest_text: usize,
    /// Whether this is an HDF5 named data type, which has attributes and a null shape.
    pub is_named_type: bool,
}

impl DatasetInfo {
    /// A dataset with the backend's default layout.
    pub fn new(dtype: DataType, shape: impl Into<Shape>) -> Self {
        let (storage, origin) = (Storage::default(), TypeOrigin::Stored);
        Self { dtype, shape: shape.into(), storage, origin, longest_text: 0, is_named_type: false }
    }

    /// The same dataset with this layout.
    #[must_use]
    pub fn with_storage(self, storage: Storage) -> Self {
        Self { storage, ..self }
    }

    /// The bytes of all elements, uncompressed. An estimate for types of no fixed size.
    pub fn bytes(&self) -> u64 {
        Block::whole(self.shape.axes()).bytes(self.dtype.typical_size())
    }

    /// The grid of chunks. A dataset without chunks is one cell.
    pub fn grid(&self) -> Result<Grid> {
        let axes = self.shape.axes();
        let whole = || axes.iter().map(|&axis| axis.max(1)).collect();
        Grid::new(axes, &self.storage.chunks.clone().unwrap_or_else(whole))
    }

    /// Cuts the dataset into blocks of about `bytes` that are cheap to read: whole chunks, or runs of rows.
    pub fn blocks(&self, bytes: u64) -> Result<Grid> {
        let axes = self.shape.axes();
        let unit = self.storage.chunks.clone().unwrap_or_else(|| vec![1; axes.len()]);
        Grid::with_budget(axes, &unit, bytes / self.dtype.typical_size())
    }

    /// A chunk shape for elements of `element_size` bytes: whole rows, up to 4 MiB.
    pub fn default_chunks(&self, element_size: u64) -> Vec<u64> {
        let (element_size, mut axes) = (element_size.max(1), self.shape.axes().to_vec());
        axes.iter_mut().for_each(|axis| *axis = (*axis).max(1));
        if let Some(max) = &self.storage.max_shape
            && let Some(axis) =
                max.iter().zip(self.shape.axes()).position(|(max, now)| *max != Some(*now))
        {
            let factor = GROWING_CHUNK_BYTES / Block::whole(&axes).bytes(element_size);
            axes[axis] =
                axes[axis].saturating_mul(factor.max(1)).min(max[axis].unwrap_or(u64::MAX)).max(1);
        }
        let grid =
            Grid::with_budget(&axes, &vec![1; axes.len()], DEFAULT_CHUNK_BYTES / element_size);
        grid.map_or(axes, |grid| grid.cell_shape().to_vec())
    }

    /// Whether the maximum shape leaves room to grow.
    pub fn is_growable(&self) -> bool {
        self.storage
            .max_shape
            .iter()
            .flatten()
            .zip(self.shape.axes())
            .any(|(max, now)| *max != Some(*now))
    }

    /// An error unless the dataset may take this shape.
    pub fn check_resize(&self, shape: &[u64]) -> Result<()> {
        let now = self.shape.axes();
        if shape.len() != now.len() || self.shape == Shape::Null {
            return Err(Error::invalid(format!(
                "a dataset of shape {} can't take the shape {shape:?}",
                self.shape
            )));
        }
        match self
            .storage
            .max_shape
            .iter()
            .flatten()
            .zip(shape)
            .find(|(max, new)| max.is_some_and(|max| max < **new))
        {
            Some((Some(max), new)) => {
                Err(Error::invalid(format!("the length {new} is past the maximum of {max}")))
            }
            _ => Ok(()),
        }
    }

    /// This dataset as `sink` would lay it out; an error if it can't honour a setting.
    pub fn fitted(&self, sink: &dyn Sink) -> Result<Self> {
        let mut info = self.clone();
        let fill = info.storage.fill.take().map(|fill| fill.cast(&self.dtype)).transpose();
        info.storage.fill = fill.map_err(|error| error.context("the fill value"))?;
        info.check()?;
        let fit = sink.fit(&info);
        if !fit.changes.is_empty() {
            return Err(Error::unsupported(format!(
                "the format can't store it so: {}",
                fit.changes.join("; ")
            )));
        }
        info.storage = fit.storage;
        info.check().map(|()| info)
    }

    /// An error if the layout contradicts the shape, the type or itself.
    pub fn check(&self) -> Result<()> {
        let (axes, storage) = (self.shape.axes(), &self.storage);
        let is_hollow = |dtype: &DataType| dtype.size() == Some(0);
        if self.dtype.contains(&is_hollow) {
            return Err(Error::invalid(format!("the type {} has a part of no size", self.dtype)));
        }
        if let Some(chunks) = &storage.chunks {
            Grid::new(axes, chunks)?;
            if Block::whole(chunks).bytes(self.dtype.size().unwrap_or(1) as u64)
                > limits::CHUNK_BYTES
            {
                return Err(Error::limit(format!("a chunk of shape {chunks:?}"), "4 GiB"));
            }
        }
        if let Some(shards) = &storage.shards {
            Grid::new(axes, shards)?;
            if let Some(chunks) = &storage.chunks
                && shards.iter().zip(chunks).any(|(shard, chunk)| shard % chunk != 0)
            {
                return Err(Error::invalid(format!(
                    "shards of {shards:?} aren't whole chunks of {chunks:?}"
                )));
            }
        }
        if let Some(max) = &storage.max_shape
            && (max.len() != axes.len()
                || max.iter().zip(axes).any(|(max, now)| max.is_some_and(|max| max < *now)))
        {
            return Err(Error::invalid(format!(
                "the maximum shape doesn't contain the shape {}",
                self.shape
            )));
        }
        storage.codecs.iter().try_for_each(Codec::check)?;
        storage.fill.as_ref().map_or(Ok(()), |fill| {
            fill.check(&self.dtype, 1).map_err(|e| e.context("the fill value"))
        })
    }
}

/// How a dataset is laid out. The same options serve every backend.
///
/// ```
/// use hdmf_build::{Codec, Storage};
///
/// let storage = Storage::default().chunks([30_000, 64]).codec(Codec::Shuffle).codec(Codec::Gzip(4));
/// assert_eq!(storage.codecs.len(), 2);
/// ```
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Storage {
    /// The shape of the pieces that are encoded apart; `None` for one contiguous run.
    pub chunks: Option<Vec<u64>>,
    /// The shape of the groups of chunks that share a file, in Zarr v3.
    pub shards: Option<Vec<u64>>,
    /// How far each axis may grow, with `None` for no limit. Without it, an HDF5 dataset can't grow.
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
    /// On creation, stands for `codecs` in a dataset that will be given another's chunks as they are.
    /// A backend of another format drops it.
    pub encoding: Option<Box<Encoding>>,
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
    #[must_use]
    pub fn fill(self, value: impl crate::Element) -> Self {
        Self { fill: Some(vec![value].into()), ..self }
    }

    /// Adds a codec after those already set.
    #[must_use]
    pub fn codec(mut self, codec: Codec) -> Self {
        self.codecs.push(codec);
        self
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

/// One step in encoding a chunk.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Codec {
    /// Groups the bytes of elements by significance, which helps compression.
    Shuffle,
    /// Deflate at a level from 0 to 9 in a zlib frame: what HDF5 calls gzip and Zarr calls zlib.
    Gzip(u8),
    /// Deflate in a gzip frame, which only Zarr has.
    GzipFrame(u8),
    /// Zstandard at a level up to 22.
    Zstd(i32),
    /// Blosc, which shuffles for itself.
    Blosc(Blosc),
    /// h5py's LZF, which only HDF5 has.
    Lzf,
    /// The LZ4 of numcodecs, which only Zarr has.
    Lz4,
    /// Differences between neighbouring integers, which only Zarr has.
    Delta,
    /// The Fletcher-32 checksum.
    Fletcher32,
    /// The CRC-32C checksum, which only Zarr has.
    Crc32c,
    /// A codec that at most its own backend can decode, by its name there.
    Other(String),
}

/// The settings of [`Codec::Blosc`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blosc {
    /// The compressor inside.
    pub compressor: BloscCompressor,
    /// From 0 to 9.
    pub level: u8,
    /// What is regrouped before compression.
    pub shuffle: BloscShuffle,
}

/// The compressor inside Blosc.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "Blosc's own names")]
pub enum BloscCompressor {
    BloscLz,
    Lz4,
    Lz4Hc,
    Snappy,
    Zlib,
    Zstd,
}

impl BloscCompressor {
    /// All compressors, in the order of Blosc's numbers for them.
    pub const ALL: &[Self] =
        &[Self::BloscLz, Self::Lz4, Self::Lz4Hc, Self::Snappy, Self::Zlib, Self::Zstd];

    /// Blosc's name for it.
    pub fn name(self) -> &'static str {
        ["blosclz", "lz4", "lz4hc", "snappy", "zlib", "zstd"][self as usize]
    }
}

/// What Blosc regroups before it compresses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BloscShuffle {
    /// Nothing.
    None,
    /// The bytes of elements.
    Byte,
    /// The bits of elements.
    Bit,
}

impl BloscShuffle {
    /// All kinds, in the order of Blosc's numbers for them.
    pub const ALL: &[Self] = &[Self::None, Self::Byte, Self::Bit];
}

impl Codec {
    /// Blosc with these settings.
    pub fn blosc(compressor: BloscCompressor, level: u8, shuffle: BloscShuffle) -> Self {
        Self::Blosc(Blosc { compressor, level, shuffle })
    }

    /// Whether this guards the bytes and doesn't shrink them.
    pub fn is_checksum(&self) -> bool {
        matches!(self, Self::Fletcher32 | Self::Crc32c)
    }

    fn check(&self) -> Result<()> {
        match *self {
            Self::Gzip(10..) | Self::GzipFrame(10..) | Self::Blosc(Blosc { level: 10.., .. }) => {
                Err(Error::invalid(format!("{self}: the level goes from 0 to 9")))
            }
            Self::Zstd(23..) => Err(Error::invalid(format!("{self}: the level goes up to 22"))),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shuffle => f.write_str("shuffle"),
            Self::Gzip(level) => write!(f, "gzip:{level}"),
            Self::GzipFrame(level) => write!(f, "gzip-frame:{level}"),
            Self::Zstd(level) => write!(f, "zstd:{level}"),
            Self::Blosc(blosc) => write!(f, "blosc-{}:{}", blosc.compressor.name(), blosc.level),
            Self::Lzf => f.write_str("lzf"),
            Self::Lz4 => f.write_str("lz4"),
            Self::Delta => f.write_str("delta"),
            Self::Fletcher32 => f.write_str("fletcher32"),
            Self::Crc32c => f.write_str("crc32c"),
            Self::Other(name) => f.write_str(name),
        }
    }
}
