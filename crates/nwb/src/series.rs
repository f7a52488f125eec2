//! The timing and the scaling of time series.

use std::ops::{Range, RangeBounds};

use hdmf_build::ndarray::{ArrayD, Axis};
use hdmf_build::support::search_checked;
use hdmf_build::{Dataset, Error, ErrorKind, EvenlySpaced, Index, Result};
use hdmf_container::{Data, Makes};

use crate::TimeSeries;

/// Ways to time a series, for the builder of any type that extends [`TimeSeries`].
pub trait SeriesBuilder: Makes<TimeSeries> {
    /// Samples evenly at `rate` per second, from time zero unless a starting time is set.
    #[must_use]
    fn rate(self, rate: f64) -> Self {
        let checked =
            if rate >= 0.0 { Ok(rate) } else { Err(Error::invalid(format!("{rate} is no rate"))) };
        self.map_draft(|draft| {
            draft.try_with(checked, |draft, rate| {
                draft.set_default("starting_time", 0.0).set("starting_time/@rate", rate)
            })
        })
    }

    /// Takes the timing of another series: its timestamps by link, or its starting time and rate.
    #[must_use]
    fn timed_like(self, other: &TimeSeries) -> Self {
        self.map_draft(|draft| {
            draft.try_with(other.clock(), |draft, clock| match clock {
                Clock::Stamped(timestamps) => draft.set("timestamps", Data::link(&timestamps)),
                Clock::Even { start, rate } => {
                    draft.set("starting_time", start).set("starting_time/@rate", rate)
                }
            })
        })
    }
}

impl<B: Makes<TimeSeries>> SeriesBuilder for B {}

enum Clock {
    Stamped(Dataset),
    Even { start: f64, rate: f64 },
}

impl TimeSeries {
    fn clock(&self) -> Result<Clock> {
        match (self.timestamps()?, self.starting_time()?.zip(self.rate()?)) {
            (Some(timestamps), _) => Ok(Clock::Stamped(timestamps.dataset()?)),
            (None, Some((start, rate))) => Ok(Clock::Even { start, rate }),
            _ => self.locate(Err(Error::not_found("it has neither timestamps nor a rate"))),
        }
    }

    fn spaced(&self, start: f64, rate: f64) -> Result<EvenlySpaced> {
        self.locate(EvenlySpaced::new(start, rate, self.sample_count()?))
    }

    /// Samples per second, unless it has timestamps.
    ///
    /// # Errors
    ///
    /// `Invalid` if the stored rate isn't one number.
    pub fn rate(&self) -> Result<Option<f64>> {
        self.starting_time_rate()
    }

    /// Whether its frames are in other files, so that `data` is only a placeholder.
    fn is_external(&self) -> Result<bool> {
        let Some(files) = self.optional_field("external_file")? else { return Ok(false) };
        if files.shape()?.contains(&0) {
            return Ok(false);
        }
        // Some writers also name the files that they took the stored frames from.
        let is_raw = self.optional_value::<String>("format")?.is_some_and(|format| format == "raw");
        Ok(!is_raw || self.length_of("data")?.unwrap_or(0) == 0)
    }

    /// The length of a dataset's first axis, if it is there. A scalar is one sample.
    fn length_of(&self, field: &str) -> Result<Option<u64>> {
        let Some(group) = self.as_group() else { return Ok(None) };
        let Some(found) = group.find(field)? else { return Ok(None) };
        Ok(Some(found.into_dataset()?.shape().first().copied().unwrap_or(1)))
    }

    /// The number of samples. For a movie in external files, its timestamps or `num_samples` tell it.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::NotFound`] if the file doesn't tell, as for an
    /// external movie that has only a rate.
    pub fn sample_count(&self) -> Result<u64> {
        let is_external = self.is_external()?;
        let stored = if is_external { None } else { self.length_of("data")? };
        if let Some(count @ 1..) = stored {
            return Ok(count);
        }
        if let Some(count) = self.length_of("timestamps")? {
            return Ok(count);
        }
        let cause = if is_external {
            "its frames are in other files, and it has neither timestamps nor `num_samples` to count them by"
        } else {
            "it has no `data`"
        };
        let count = self.optional_value("num_samples")?.or(stored);
        self.locate(count.ok_or_else(|| Error::not_found(cause)))
    }

    /// When these samples were taken, in seconds, whether the series has timestamps or a rate.
    ///
    /// ```
    /// # use nwb::prelude::*;
    /// # use nwb::{File, NwbFile, TimeSeries};
    /// # let file = File::in_memory();
    /// # let nwb = NwbFile::session("run-1", "Running.", "2024-01-31T09:30:00Z".parse()?).create(&file)?;
    /// let speed = TimeSeries::builder("speed", vec![0_i16, 40, 50], "m/s").conversion(0.5).rate(2.0);
    /// let speed = nwb.acquisition().add(speed)?;
    /// assert_eq!(speed.times(..)?, [0.0, 0.5, 1.0]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if it has neither timestamps nor a rate, and `Invalid` if a sample is out of
    /// bounds or the rate is unusable.
    pub fn times(&self, samples: impl Into<Index>) -> Result<Vec<f64>> {
        match self.clock()? {
            Clock::Stamped(timestamps) => {
                timestamps.locate(timestamps.select(samples.into())?.into_vec())
            }
            Clock::Even { start, rate } => {
                let spaced = self.spaced(start, rate)?;
                let positions = self.locate(samples.into().positions(self.sample_count()?))?;
                Ok(positions.into_iter().map(|position| spaced.value(position)).collect())
            }
        }
    }

    /// The positions of the samples in a window of seconds.
    ///
    /// Up to 2²⁰ timestamps are all read the first time, to check their order. More are checked
    /// at a few places and searched, as by [`Dataset::search_sorted`]. A sample whose timestamp is
    /// NaN counts if it lies between two samples of the window, or at an open end of it.
    ///
    /// ```
    /// # use nwb::prelude::*;
    /// # use nwb::{File, NwbFile, TimeSeries};
    /// # let file = File::in_memory();
    /// # let nwb = NwbFile::session("run-1", "Running.", "2024-01-31T09:30:00Z".parse()?).create(&file)?;
    /// let speed = TimeSeries::builder("speed", vec![0_i16, 40, 50], "m/s").conversion(0.5).rate(2.0);
    /// let speed = nwb.acquisition().add(speed)?;
    /// assert_eq!(speed.samples_between(0.25..)?, 1..3);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if it has neither timestamps nor a rate, and `Invalid` if its starting time is
    /// NaN. It also fails if the timestamps are out of order so that the samples of the window
    /// aren't one run.
    pub fn samples_between(&self, seconds: impl RangeBounds<f64>) -> Result<Range<u64>> {
        match self.clock()? {
            Clock::Stamped(timestamps) => search_checked(&timestamps, seconds),
            Clock::Even { start, .. } if start.is_nan() => {
                self.locate(Err(Error::invalid("its starting time is NaN")))
            }
            Clock::Even { start, rate } => Ok(self.spaced(start, rate)?.search(seconds)),
        }
    }

    /// These samples in the series' unit: times `conversion` and any `channel_conversion`, plus `offset`.
    ///
    /// ```
    /// # use nwb::prelude::*;
    /// # use nwb::{File, NwbFile, TimeSeries};
    /// # let file = File::in_memory();
    /// # let nwb = NwbFile::session("run-1", "Running.", "2024-01-31T09:30:00Z".parse()?).create(&file)?;
    /// let speed = TimeSeries::builder("speed", vec![0_i16, 40, 50], "m/s").conversion(0.5).rate(2.0);
    /// let speed = nwb.acquisition().add(speed)?;
    /// assert_eq!(speed.data_in_units(1..)?.into_iter().collect::<Vec<_>>(), [20.0, 25.0]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Unsupported` for a movie in external files, whose `data` is only a placeholder. `Invalid`
    /// if the data aren't numbers or a sample is out of bounds, and `Corrupt` if there isn't one
    /// conversion for each channel.
    pub fn data_in_units(&self, samples: impl Into<Index>) -> Result<ArrayD<f64>> {
        if self.is_external()? {
            let cause = "its frames are in the files that `external_file` names";
            return self.locate(Err(Error::unsupported(cause)));
        }
        let samples = samples.into();
        let data = self.data().dataset()?;
        // One sample alone has no axis of time, so its channels come first.
        let channel_axis = if matches!(samples, Index::At(_)) { Axis(0) } else { Axis(1) };
        let mut scaled = read_as_floats(&data, samples)?;
        scaled *= self.conversion()?;
        match self.optional_values::<f64>("channel_conversion")?.as_deref() {
            None => {}
            Some([factor]) => scaled *= *factor,
            Some(factors) if scaled.shape().get(channel_axis.index()) == Some(&factors.len()) => {
                for (mut channel, factor) in scaled.axis_iter_mut(channel_axis).zip(factors) {
                    channel *= *factor;
                }
            }
            Some(factors) => {
                let cause = format!(
                    "{} channel conversions don't fit data of shape {:?}",
                    factors.len(),
                    data.shape()
                );
                return self.locate(Err(Error::corrupt(cause)));
            }
        }
        Ok(scaled + self.offset()?)
    }
}

fn read_as_floats(data: &Dataset, samples: Index) -> Result<ArrayD<f64>> {
    let stored = data.select(samples)?;
    let Some(numbers) = stored.values().to_f64() else {
        return data.locate(Err(Error::invalid(format!("{} has no unit", data.dtype()))));
    };
    let shape: Vec<_> = stored.shape().axes().iter().map(|&axis| axis as usize).collect();
    let floats = ArrayD::from_shape_vec(shape, numbers);
    data.locate(floats.map_err(|error| Error::wrap(ErrorKind::Invalid, error)))
}
