//! Finding a range of values in an ordered array without reading it all.

use std::collections::BTreeMap;
use std::ops::{Bound, Range, RangeBounds};

use crate::{Dataset, Error, Index, Result};

/// Without chunks, this many elements cost about as much to read as one.
const RUN: u64 = 1024;
/// Up to this many elements, 8 MiB of timestamps, are worth reading to be sure of their order.
const MOST_CHECKED: u64 = 1 << 20;
/// A longer dataset is checked at the ends of this many equal parts.
const SPOT_CHECKED_PARTS: u64 = 8;
/// Bytes to scan in one go.
const BLOCK_BYTES: u64 = 8 << 20;

/// The positions within `values`, given the first position at which a test stops holding.
fn positions(
    values: &impl RangeBounds<f64>,
    len: u64,
    mut partition: impl FnMut(&dyn Fn(f64) -> bool) -> Result<u64>,
) -> Result<Range<u64>> {
    let start = match values.start_bound() {
        Bound::Included(&low) => partition(&|value| value < low)?,
        Bound::Excluded(&low) => partition(&|value| value <= low)?,
        Bound::Unbounded => 0,
    };
    let end = match values.end_bound() {
        Bound::Included(&high) => partition(&|value| value <= high)?,
        Bound::Excluded(&high) => partition(&|value| value < high)?,
        Bound::Unbounded => len,
    };
    Ok(start..end.max(start))
}

impl Dataset {
    /// The positions whose values lie in a range, in one axis of ascending numbers.
    ///
    /// It reads a logarithm of the chunks, and trusts the order of the others. If what it reads holds
    /// a NaN or is out of order, it reads everything. The answer includes a NaN that lies between
    /// two values of the range, or at an open end of it.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`](crate::ErrorKind::Invalid) if a bound is NaN, or if it finds that other
    /// numbers lie between those of the range.
    ///
    /// ```
    /// let times = hdmf_build::File::in_memory().root().put("timestamps", vec![0.1, 0.5, 0.9, 1.3])?;
    /// assert_eq!(times.search_sorted(0.5..1.3)?, 1..3);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn search_sorted(&self, values: impl RangeBounds<f64>) -> Result<Range<u64>> {
        let numbers = self.locate(Numbers::new(self, &values))?;
        self.locate(numbers.search(&values))
    }
}

/// As [`Dataset::search_sorted`], but the order is checked first, once: all of it in a dataset of
/// moderate length, and some evenly spread places in a longer one.
pub fn search_checked(dataset: &Dataset, values: impl RangeBounds<f64>) -> Result<Range<u64>> {
    let numbers = dataset.locate(Numbers::new(dataset, &values))?;
    let history = dataset.file().history();
    if history.is_ascending(dataset.path(), numbers.len) {
        return dataset.locate(numbers.search(&values));
    }
    if numbers.len > MOST_CHECKED && dataset.locate(numbers.spot_check())?.are_in_order() {
        history.note_ascending(dataset.path(), numbers.len);
        return dataset.locate(numbers.search(&values));
    }
    let scan = dataset.locate(numbers.scan(&values))?;
    if scan.is_ascending {
        history.note_ascending(dataset.path(), numbers.len);
    }
    Ok(scan.positions)
}

/// A dataset that is one axis of numbers.
struct Numbers<'a> {
    dataset: &'a Dataset,
    len: u64,
    /// How many are read together.
    run: u64,
}

/// What reading every number has shown.
struct Scan {
    positions: Range<u64>,
    /// Whether the numbers other than NaN never fall.
    is_ascending: bool,
}

/// The runs that a search has read.
#[derive(Default)]
struct Probes {
    /// The first and last number of each, by its place.
    ends: BTreeMap<u64, [f64; 2]>,
    found_irregular_run: bool,
}

impl Probes {
    fn note(&mut self, place: u64, run: &[f64]) {
        self.found_irregular_run |= !run.is_sorted() || run.iter().any(|number| number.is_nan());
        if let Some((&first, &last)) = run.first().zip(run.last()) {
            self.ends.insert(place, [first, last]);
        }
    }

    fn are_in_order(&self) -> bool {
        !self.found_irregular_run && self.ends.values().flatten().is_sorted()
    }
}

impl<'a> Numbers<'a> {
    fn new(dataset: &'a Dataset, values: &impl RangeBounds<f64>) -> Result<Self> {
        let is_nan = |bound: &Bound<&f64>| matches!(bound, Bound::Included(at) | Bound::Excluded(at) if at.is_nan());
        if [values.start_bound(), values.end_bound()].iter().any(is_nan) {
            return Err(Error::invalid("a range can't start or end at NaN"));
        }
        let (&[len], true) = (dataset.shape(), dataset.dtype().is_numeric()) else {
            return Err(unsearchable(dataset));
        };
        let chunk = dataset.info().storage.chunks.iter().flatten().next();
        Ok(Self { dataset, len, run: chunk.map_or(RUN, |&length| length.max(1)) })
    }

    fn read(&self, start: u64, count: u64) -> Result<Vec<f64>> {
        let positions = Index::from(start..start.saturating_add(count).min(self.len));
        self.dataset.select(positions)?.values().to_f64().ok_or_else(|| unsearchable(self.dataset))
    }

    fn search(&self, values: &impl RangeBounds<f64>) -> Result<Range<u64>> {
        let mut probes = Probes::default();
        let found = positions(values, self.len, |holds| self.partition(holds, &mut probes))?;
        if probes.are_in_order() { Ok(found) } else { Ok(self.scan(values)?.positions) }
    }

    fn spot_check(&self) -> Result<Probes> {
        let last = self.len.saturating_sub(1) / self.run;
        let starts = (0..SPOT_CHECKED_PARTS).map(|part| last.div_ceil(SPOT_CHECKED_PARTS) * part);
        let mut probes = Probes::default();
        for place in starts.take_while(|&place| place < last).chain([last]) {
            probes.note(place, &self.read(place * self.run, self.run)?);
        }
        Ok(probes)
    }

    /// The first position at which `holds` is false, if the numbers ascend.
    fn partition(&self, holds: &dyn Fn(f64) -> bool, probes: &mut Probes) -> Result<u64> {
        let mut runs = 0..self.len.div_ceil(self.run);
        while !runs.is_empty() {
            let middle = runs.start.midpoint(runs.end);
            let numbers = self.read(middle * self.run, self.run)?;
            probes.note(middle, &numbers);
            match numbers.partition_point(|&number| holds(number)) {
                0 => runs.end = middle,
                all if all == numbers.len() => runs.start = middle + 1,
                some => return Ok(middle * self.run + some as u64),
            }
        }
        Ok(runs.start.saturating_mul(self.run).min(self.len))
    }

    fn scan(&self, values: &impl RangeBounds<f64>) -> Result<Scan> {
        let from_start = (values.start_bound().cloned(), Bound::Unbounded);
        let mut found: Option<Range<u64>> = None;
        let mut first_after_found = None;
        // Where an empty answer lies.
        let mut first_not_below = None;
        let mut previous = f64::NEG_INFINITY;
        let mut is_ascending = true;
        for block in self.dataset.info().blocks(BLOCK_BYTES)?.blocks() {
            let start = block.start()[0];
            let numbers = self.read(start, block.shape()[0])?;
            for (position, number) in (start..).zip(numbers).filter(|(_, at)| !at.is_nan()) {
                is_ascending &= number >= previous;
                previous = number;
                if from_start.contains(&number) {
                    first_not_below.get_or_insert(position);
                }
                if !values.contains(&number) {
                    if found.is_some() {
                        first_after_found.get_or_insert(position);
                    }
                } else if let Some(outside) = first_after_found {
                    return Err(Error::invalid(format!(
                        "the values are out of order, so those in the range aren't one run: \
                         element {position} is in it, and element {outside} isn't"
                    )));
                } else {
                    found.get_or_insert(position..position).end = position + 1;
                }
            }
        }
        let gap = first_not_below.unwrap_or(self.len);
        let is_open = |bound| is_ascending && found.is_some() && bound == Bound::Unbounded;
        let mut positions = found.clone().unwrap_or(gap..gap);
        // An open end takes in the NaNs there, as it does when nothing is scanned.
        if is_open(values.start_bound()) {
            positions.start = 0;
        }
        if is_open(values.end_bound()) {
            positions.end = self.len;
        }
        Ok(Scan { positions, is_ascending })
    }
}

fn unsearchable(dataset: &Dataset) -> Error {
    let info = dataset.info();
    let cause =
        format!("only one axis of numbers can be searched, not {} {}", info.dtype, info.shape);
    Error::invalid(cause)
}

/// Ascending values that are never stored: `start + position / rate`.
///
/// ```
/// let times = hdmf_build::EvenlySpaced::new(2.0, 1000.0, 5000)?;
/// assert_eq!((times.search(2.5..=3.0), times.value(500)), (500..1001, 2.5));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct EvenlySpaced {
    start: f64,
    rate: f64,
    len: u64,
}

impl EvenlySpaced {
    /// `len` values from `start`, with `rate` of them to a unit; an error unless the rate is above zero.
    pub fn new(start: f64, rate: f64, len: u64) -> Result<Self> {
        if rate > 0.0 {
            Ok(Self { start, rate, len })
        } else {
            Err(Error::invalid(format!("a rate of {rate} gives no ascending values")))
        }
    }

    /// The value at a position.
    pub fn value(&self, position: u64) -> f64 {
        self.start + position as f64 / self.rate
    }

    /// The positions whose values lie in a range, exactly as [`Self::value`] rounds them.
    pub fn search(&self, values: impl RangeBounds<f64>) -> Range<u64> {
        let partition = |holds: &dyn Fn(f64) -> bool| {
            let (mut low, mut high) = (0, self.len);
            while low < high {
                let middle = low + (high - low) / 2;
                if holds(self.value(middle)) { low = middle + 1 } else { high = middle }
            }
            Ok(low)
        };
        positions(&values, self.len, partition).unwrap_or_default()
    }
}
