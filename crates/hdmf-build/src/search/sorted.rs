//! Bisecting a dataset of ascending numbers, a chunk at a time.

use std::collections::BTreeMap;
use std::ops::{Bound, Range, RangeBounds};

use super::bounds::positions;
use super::scan::{Scan, Scanner};
use crate::{Dataset, Error, Index, Result};

/// Without chunks, this many elements cost about as much to read as one.
const RUN: u64 = 1024;
/// Up to this many elements, 8 MiB of timestamps, are worth reading to be sure of their order.
const MOST_CHECKED: u64 = 1 << 20;
/// A longer dataset is checked at the ends of this many equal parts.
const SPOT_CHECKED_PARTS: u64 = 8;
/// Bytes to scan in one go.
const BLOCK_BYTES: u64 = 8 << 20;

impl Dataset {
    /// The positions whose values lie in a range, in one axis of ascending numbers.
    ///
    /// It reads a logarithm of the chunks, and trusts the order of the others. If what it reads
    /// holds a NaN or is out of order, it reads everything. The answer includes a NaN that lies
    /// between two values of the range, or at an open end of it.
    ///
    /// ```
    /// let root = hdmf_build::File::in_memory().root();
    /// let times = root.put("timestamps", vec![0.1, 0.5, 0.9, 1.3])?;
    /// assert_eq!(times.search_sorted(0.5..1.3)?, 1..3);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`](crate::ErrorKind::Invalid) if a bound is NaN, or if it finds that
    /// other numbers lie between those of the range.
    pub fn search_sorted(&self, values: impl RangeBounds<f64>) -> Result<Range<u64>> {
        let numbers = self.locate(Numbers::new(self, &values))?;
        self.locate(numbers.search(&values))
    }
}

/// As [`Dataset::search_sorted`], but the order is checked first, once: all of it in a dataset of
/// moderate length, and some evenly spread places in a longer one.
///
/// # Errors
///
/// Those of [`Dataset::search_sorted`].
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
        let is_nan = |bound| match bound {
            Bound::Included(&at) | Bound::Excluded(&at) => f64::is_nan(at),
            Bound::Unbounded => false,
        };
        if is_nan(values.start_bound()) || is_nan(values.end_bound()) {
            return Err(Error::invalid("a range can't start or end at NaN"));
        }
        let len = match dataset.shape() {
            &[len] if dataset.dtype().is_numeric() => len,
            _ => return Err(unsearchable(dataset)),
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
        let mut scanner = Scanner::new(values);
        for block in self.dataset.info().blocks(BLOCK_BYTES)?.blocks() {
            let start = block.start()[0];
            for (position, number) in (start..).zip(self.read(start, block.shape()[0])?) {
                scanner.take(position, number)?;
            }
        }
        Ok(scanner.finish(self.len))
    }
}

fn unsearchable(dataset: &Dataset) -> Error {
    let info = dataset.info();
    let cause =
        format!("only one axis of numbers can be searched, not {} {}", info.dtype, info.shape);
    Error::invalid(cause)
}
