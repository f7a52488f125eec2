//! The checks of sorted units.

use hdmf_build::{Error, Result};

use super::report_if_over_a_year;
use super::tables::numbers_in_rows;
use crate::object::{HEAD, Object};

checks! {
    Critical Units units_table_has_spikes,
    Violation Units negative_spike_times,
    Violation Units units_resolution_is_set,
    Violation Units units_resolution_is_valid,
    Critical Units spike_times_not_in_samples,
    Critical Units ascending_spike_times,
    Violation Units spike_times_not_in_unobserved_interval,
    Critical Units units_table_duration,
}

const SPIKES: &str = "spike_times";
const RESOLUTION: &str = "spike_times/@resolution";
const COARSEST_RESOLUTION: f64 = 0.01;
const UNITS_HELD_TO_INTERVALS: u64 = 4;
const BLOCK_BYTES: u64 = 8 << 20;

/// What one pass over all spike times tells the three checks that need it.
#[derive(Clone, Copy)]
pub(crate) struct SpikeFacts {
    has_negative: bool,
    /// The first unit whose first spikes go back in time.
    first_falling: Option<usize>,
    /// The first unit that has two of those at one time.
    first_repeating: Option<usize>,
    /// The least and the greatest among the first and last spikes of the units.
    earliest: f64,
    latest: f64,
}

impl SpikeFacts {
    fn of(units: &Object<'_>) -> Result<Option<Self>> {
        let Some(spikes) = units.member(SPIKES)? else { return Ok(None) };
        let ends: Vec<u64> = match units.member("spike_times_index")? {
            Some(index) if index.dtype().is_numeric() => {
                index.locate(index.select(..)?.into_vec())?
            }
            _ => ends_by_rows(units)?,
        };
        if !ends.is_sorted() {
            return spikes.locate(Err(Error::corrupt("its index runs backwards")));
        }
        let mut facts = Self {
            has_negative: false,
            first_falling: None,
            first_repeating: None,
            earliest: f64::INFINITY,
            latest: f64::NEG_INFINITY,
        };
        let mut unit = 0;
        let mut position = 0;
        let mut previous = f64::NAN;
        for block in spikes.blocks(BLOCK_BYTES)? {
            for time in block?.1.values().to_f64().unwrap_or_default() {
                facts.has_negative |= time < 0.0;
                while ends.get(unit).is_some_and(|&end| end <= position) {
                    unit += 1;
                }
                if let Some(&end) = ends.get(unit) {
                    let start = if unit == 0 { 0 } else { ends[unit - 1] };
                    facts.note(unit, position - start, position + 1 == end, previous, time);
                }
                previous = time;
                position += 1;
            }
        }
        Ok(Some(facts))
    }

    fn note(&mut self, unit: usize, nth: u64, is_last: bool, previous: f64, time: f64) {
        if nth == 0 || is_last {
            self.earliest = self.earliest.min(time);
            self.latest = self.latest.max(time);
        }
        if (1..HEAD).contains(&nth) && time < previous {
            self.first_falling.get_or_insert(unit);
        }
        if (1..HEAD).contains(&nth) && time == previous {
            self.first_repeating.get_or_insert(unit);
        }
    }
}

/// Where each unit's spikes end, for an index of regions as the first files of NWB 2 have, or none.
fn ends_by_rows(units: &Object<'_>) -> Result<Vec<u64>> {
    let cells = super::tables::as_table(units).column(SPIKES)?.read(..)?;
    Ok(cells.ends().first().cloned().unwrap_or_else(|| (1..=cells.len() as u64).collect()))
}

fn facts(units: &Object<'_>) -> Result<Option<SpikeFacts>> {
    let Some(spikes) = units.member(SPIKES)? else { return Ok(None) };
    if !units.may_read(&spikes)? {
        return Ok(None);
    }
    if let Some(&known) = units.spike_facts.get() {
        return Ok(known);
    }
    let facts = SpikeFacts::of(units)?;
    Ok(*units.spike_facts.get_or_init(|| facts))
}

fn units_table_has_spikes(units: &Object<'_>) -> Result<()> {
    if units.member(SPIKES)?.is_none() {
        units.report("it has no `spike_times`; add them, or use a plain table");
    }
    Ok(())
}

fn negative_spike_times(units: &Object<'_>) -> Result<()> {
    if facts(units)?.is_some_and(|facts| facts.has_negative) {
        units.report(
            "some spike times are below 0; count them from the session's start, not from a trial's",
        );
    }
    Ok(())
}

fn units_resolution_is_set(units: &Object<'_>) -> Result<()> {
    if units.member(SPIKES)?.is_some()
        && !units.number(RESOLUTION)?.is_some_and(|found| found > 0.0)
    {
        let message = "its spike times have no resolution; give one over the sampling rate";
        units.report_set(message, RESOLUTION, "SECONDS");
    }
    Ok(())
}

fn units_resolution_is_valid(units: &Object<'_>) -> Result<()> {
    if let Some(resolution) = units.number(RESOLUTION)?.filter(|found| *found > COARSEST_RESOLUTION)
    {
        let message = format!(
            "the resolution of its spike times is {resolution} s; give one over the sampling rate"
        );
        units.report_set(message, RESOLUTION, "SECONDS");
    }
    Ok(())
}

fn spike_times_not_in_samples(units: &Object<'_>) -> Result<()> {
    let head = units.head(SPIKES)?;
    let is_coarse = units.number(RESOLUTION)?.is_some_and(|resolution| resolution >= 1.0);
    if !is_coarse && !head.is_empty() && head.iter().all(|time| time.fract() == 0.0) {
        units.report(
            "its spike times are whole numbers, as samples are; divide them by the sampling rate",
        );
    }
    Ok(())
}

fn ascending_spike_times(units: &Object<'_>) -> Result<()> {
    let Some(facts) = facts(units)? else { return Ok(()) };
    let has_resolution = units.number(RESOLUTION)?.is_some();
    let repeating = facts.first_repeating.filter(|_| !has_resolution);
    match (facts.first_falling, repeating) {
        (Some(row), _) if repeating.is_none_or(|other| row <= other) => {
            units.report(format!("the spike times of row {row} go back in time; sort them"));
        }
        (_, Some(row)) => {
            let message = format!(
                "row {row} has two spikes at one time; remove one, or give the resolution that explains it"
            );
            units.report_set(message, RESOLUTION, "SECONDS");
        }
        _ => {}
    }
    Ok(())
}

fn spike_times_not_in_unobserved_interval(units: &Object<'_>) -> Result<()> {
    let Some(spikes) = units.member("obs_intervals")?.and(units.member(SPIKES)?) else {
        return Ok(());
    };
    if !units.may_read(&spikes)? {
        return Ok(());
    }
    for row in 0..units.rows_of("id")?.min(UNITS_HELD_TO_INTERVALS) {
        let bounds = numbers_in_rows(units, "obs_intervals", row..row + 1)?;
        let (intervals, _) = bounds.as_chunks();
        let is_observed =
            |time: &f64| intervals.iter().any(|&[start, stop]| (start..=stop).contains(time));
        if let Some(time) =
            numbers_in_rows(units, SPIKES, row..row + 1)?.iter().find(|time| !is_observed(time))
        {
            units.report(format!(
                "row {row} has a spike at {time} s, outside its `obs_intervals`; \
                 make them cover its spikes"
            ));
            break;
        }
    }
    Ok(())
}

fn units_table_duration(units: &Object<'_>) -> Result<()> {
    if let Some(facts) = facts(units)? {
        report_if_over_a_year(units, "its spikes", facts.latest - facts.earliest);
    }
    Ok(())
}
