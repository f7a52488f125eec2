//! The rows of NWB's compound datasets.

use std::ops::Range;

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
    /// These samples of `series`. Only its own file will store them.
    ///
    /// ```
    /// # use nwb::prelude::*;
    /// # use nwb::{File, NwbFile, TimeSeries};
    /// # let file = File::in_memory();
    /// # let nwb = NwbFile::session("run-1", "Running.", "2024-01-31T09:30:00Z".parse()?).create(&file)?;
    /// let speed = TimeSeries::builder("speed", vec![0_i16, 40, 50], "m/s").conversion(0.5).rate(2.0);
    /// let speed = nwb.acquisition().add(speed)?;
    /// assert_eq!(nwb::Samples::of(&speed, 1..3)?.range(), Some(1..3));
    /// assert!(nwb::Samples::of(&speed, 1..4).is_err());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Invalid` if the series hasn't got them, or their start or number doesn't fit 32 bits.
    /// Otherwise those of [`TimeSeries::sample_count`].
    pub fn of(series: &TimeSeries, samples: Range<u64>) -> Result<Self> {
        Self::among(series, samples, series.sample_count()?)
    }

    /// `len` is the number of all samples of `series`.
    fn among(series: &TimeSeries, samples: Range<u64>, len: u64) -> Result<Self> {
        if samples.start <= samples.end
            && samples.end <= len
            && let Ok(idx_start) = i32::try_from(samples.start)
            && let Ok(count) = i32::try_from(samples.end - samples.start)
        {
            return Ok(Self { idx_start, count, timeseries: series.reference() });
        }
        let cause = format!("a table can't point at {samples:?} of {len} samples");
        series.locate(Err(Error::invalid(cause)))
    }

    /// Every sample of `series`.
    ///
    /// # Errors
    ///
    /// Those of [`Self::of`].
    pub fn all_of(series: &TimeSeries) -> Result<Self> {
        let len = series.sample_count()?;
        Self::among(series, 0..len, len)
    }

    /// The mark for a stimulus or response that wasn't recorded. NWB wants a series there all the same.
    pub fn missing(stand_in: &TimeSeries) -> Self {
        Self { idx_start: -1, count: -1, timeseries: stand_in.reference() }
    }

    /// The positions of the samples, unless this marks something missing.
    pub fn range(&self) -> Option<Range<u64>> {
        let start = u64::try_from(self.idx_start).ok()?;
        let count = u64::try_from(self.count).ok()?;
        Some(start..start + count)
    }
}
