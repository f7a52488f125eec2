//! The rows of NWB's compound datasets.

use hdmf_build::{Error, Reference, Result};
use hdmf_container::compound;

use crate::TimeSeries;

compound! {
    /// One pixel of a `pixel_mask`.
    pub struct Pixel {
        /// Position on the first axis.
        pub x: u32,
        /// Position on the second axis.
        pub y: u32,
        /// How strongly it belongs to the region.
        pub weight: f32,
    }
}

compound! {
    /// One voxel of a `voxel_mask`.
    pub struct Voxel {
        /// Position on the first axis.
        pub x: u32,
        /// Position on the second axis.
        pub y: u32,
        /// Position on the third axis.
        pub z: u32,
        /// How strongly it belongs to the region.
        pub weight: f32,
    }
}

compound! {
    /// The `position` of an electrode group.
    pub struct Coordinates {
        /// First coordinate.
        pub x: f64,
        /// Second coordinate.
        pub y: f64,
        /// Third coordinate.
        pub z: f64,
    }
}

compound! {
    /// A run of samples in a series: one element of a `TimeSeriesReferenceVectorData`.
    pub struct Samples {
        /// Position of the first sample, or -1 where nothing was recorded.
        pub idx_start: i32,
        /// Number of samples, or -1 where nothing was recorded.
        pub count: i32,
        /// The series. `Container::dereference` opens it.
        pub timeseries: Reference,
    }
}

impl Samples {
    /// These samples of `series`; an error if it hasn't got them. Only its own file will store them.
    pub fn of(series: &TimeSeries, samples: std::ops::Range<u64>) -> Result<Self> {
        let len = series.sample_count()?;
        let count = samples.end.checked_sub(samples.start).filter(|_| samples.end <= len);
        match (i32::try_from(samples.start), count.map(i32::try_from)) {
            (Ok(idx_start), Some(Ok(count))) => {
                Ok(Self { idx_start, count, timeseries: series.reference() })
            }
            _ => series.locate(Err(Error::invalid(format!(
                "a table can't point at {samples:?} of {len} samples"
            )))),
        }
    }

    /// Every sample of `series`.
    pub fn all_of(series: &TimeSeries) -> Result<Self> {
        Self::of(series, 0..series.sample_count()?)
    }

    /// The mark for a stimulus or response that wasn't recorded. NWB wants a series there all the same.
    pub fn missing(stand_in: &TimeSeries) -> Self {
        Self { idx_start: -1, count: -1, timeseries: stand_in.reference() }
    }

    /// The positions of the samples, unless this marks something missing.
    pub fn range(&self) -> Option<std::ops::Range<u64>> {
        let (start, count) = (u64::try_from(self.idx_start).ok()?, u64::try_from(self.count).ok()?);
        Some(start..start + count)
    }
}
