//! What a dataset is, apart from its values.

use crate::{
    Block, DataType, Error, ErrorKind, Grid, Result, Shape, Storage, TypeOrigin, Values, limits,
};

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
    ///
    /// ```
    /// use hdmf_build::{DataType, DatasetInfo};
    ///
    /// let info = DatasetInfo::new(DataType::Int16, [1000, 64]);
    /// assert_eq!(info.bytes(), 128_000);
    /// ```
    pub fn new(dtype: DataType, shape: impl Into<Shape>) -> Self {
        Self {
            dtype,
            shape: shape.into(),
            storage: Storage::default(),
            origin: TypeOrigin::Stored,
            longest_text: 0,
            is_named_type: false,
        }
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
    ///
    /// ```
    /// use hdmf_build::{DataType, DatasetInfo, Storage};
    ///
    /// let storage = Storage::default().chunks([400]);
    /// let info = DatasetInfo::new(DataType::Int16, [1000]).with_storage(storage);
    /// assert_eq!(info.grid()?.cells().count()?, 3);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the chunk shape has another rank, or an axis of
    /// length zero.
    pub fn grid(&self) -> Result<Grid> {
        let axes = self.shape.axes();
        let whole = || axes.iter().map(|&axis| axis.max(1)).collect();
        Grid::new(axes, &self.storage.chunks.clone().unwrap_or_else(whole))
    }

    /// Cuts the dataset into blocks of about `bytes` that are cheap to read: whole chunks, or runs
    /// of rows.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the chunk shape has another rank, or an axis of
    /// length zero.
    pub fn blocks(&self, bytes: u64) -> Result<Grid> {
        let axes = self.shape.axes();
        let unit = self.storage.chunks.clone().unwrap_or_else(|| vec![1; axes.len()]);
        Grid::with_budget(axes, &unit, bytes / self.dtype.typical_size())
    }

    /// A chunk shape for elements of `element_size` bytes: whole rows, up to 4 MiB.
    pub fn default_chunks(&self, element_size: u64) -> Vec<u64> {
        let element_size = element_size.max(1);
        let mut axes: Vec<_> = self.shape.axes().iter().map(|&axis| axis.max(1)).collect();
        if let Some((axis, max)) = self.first_growable_axis() {
            let factor = GROWING_CHUNK_BYTES / Block::whole(&axes).bytes(element_size);
            let grown = axes[axis].saturating_mul(factor.max(1));
            axes[axis] = grown.min(max.unwrap_or(u64::MAX)).max(1);
        }
        let grid =
            Grid::with_budget(&axes, &vec![1; axes.len()], DEFAULT_CHUNK_BYTES / element_size);
        grid.map_or(axes, |grid| grid.cell_shape().to_vec())
    }

    /// Whether the maximum shape leaves room to grow.
    pub fn is_growable(&self) -> bool {
        self.first_growable_axis().is_some()
    }

    /// The first axis that isn't at its maximum length, and that maximum.
    fn first_growable_axis(&self) -> Option<(usize, Option<u64>)> {
        let max_shape = self.storage.max_shape.as_ref()?;
        let axis =
            max_shape.iter().zip(self.shape.axes()).position(|(max, now)| *max != Some(*now))?;
        Some((axis, max_shape[axis]))
    }

    /// The elements of a block as they read before anything is written.
    pub(crate) fn blank(&self, block: &Block) -> Result<Values> {
        Values::filled(&self.dtype, self.storage.fill.as_ref(), block.count()?)
    }

    /// Checks that the dataset may take this shape.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the rank would change, if the shape is null, or if
    /// an axis would pass its maximum.
    pub fn check_resize(&self, shape: &[u64]) -> Result<()> {
        if shape.len() != self.shape.axes().len() || self.shape == Shape::Null {
            return Err(
                LayoutError::OtherRank { now: self.shape.clone(), wanted: shape.to_vec() }.into()
            );
        }
        for (&max, &length) in self.storage.max_shape.iter().flatten().zip(shape) {
            if let Some(max) = max
                && length > max
            {
                return Err(LayoutError::PastMaximum { length, max }.into());
            }
        }
        Ok(())
    }

    /// Checks that the layout agrees with the shape, the type and itself.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if it doesn't, or if a codec's level is out of range,
    /// and [`Limit`](crate::ErrorKind::Limit) if a chunk would take 4 GiB or more.
    pub fn check(&self) -> Result<()> {
        if self.dtype.contains(&|part| part.size() == Some(0)) {
            return Err(LayoutError::PartOfNoSize(self.dtype.clone()).into());
        }
        self.check_chunks()?;
        self.check_shards()?;
        self.check_max_shape()?;
        for codec in &self.storage.codecs {
            codec.check()?;
        }
        if let Some(fill) = &self.storage.fill {
            fill.check(&self.dtype, 1).map_err(|error| error.context("the fill value"))?;
        }
        Ok(())
    }

    fn check_chunks(&self) -> Result<()> {
        let Some(chunks) = &self.storage.chunks else { return Ok(()) };
        Grid::new(self.shape.axes(), chunks)?;
        let element_size = self.dtype.size().unwrap_or(1) as u64;
        if Block::whole(chunks).bytes(element_size) > limits::CHUNK_BYTES {
            return Err(Error::limit(format!("a chunk of shape {chunks:?}"), "4 GiB"));
        }
        Ok(())
    }

    fn check_shards(&self) -> Result<()> {
        let Some(shards) = &self.storage.shards else { return Ok(()) };
        Grid::new(self.shape.axes(), shards)?;
        if let Some(chunks) = &self.storage.chunks
            && shards.iter().zip(chunks).any(|(shard, chunk)| shard % chunk != 0)
        {
            return Err(LayoutError::UnevenShards {
                shards: shards.clone(),
                chunks: chunks.clone(),
            }
            .into());
        }
        Ok(())
    }

    fn check_max_shape(&self) -> Result<()> {
        let Some(max_shape) = &self.storage.max_shape else { return Ok(()) };
        let axes = self.shape.axes();
        let is_exceeded =
            max_shape.iter().zip(axes).any(|(max, &now)| max.is_some_and(|max| max < now));
        if max_shape.len() != axes.len() || is_exceeded {
            return Err(LayoutError::OutsideMaximum(self.shape.clone()).into());
        }
        Ok(())
    }
}

#[derive(Debug, thiserror::Error)]
enum LayoutError {
    #[error("a dataset of shape {now} can't take the shape {wanted:?}")]
    OtherRank { now: Shape, wanted: Vec<u64> },
    #[error("the length {length} is past the maximum of {max}")]
    PastMaximum { length: u64, max: u64 },
    #[error("the type {0} has a part of no size")]
    PartOfNoSize(DataType),
    #[error("shards of {shards:?} aren't whole chunks of {chunks:?}")]
    UnevenShards { shards: Vec<u64>, chunks: Vec<u64> },
    #[error("the maximum shape doesn't contain the shape {0}")]
    OutsideMaximum(Shape),
}

impl From<LayoutError> for Error {
    fn from(error: LayoutError) -> Self {
        Self::wrap(ErrorKind::Invalid, error)
    }
}
