//! The checks of every time series.

use hdmf_build::{Dataset, Index, Result};

use super::{GIGABYTE, report_if_over_a_year};
use crate::object::{Fault, HEAD, Object, falls, numbers, rows};

checks! {
    Violation TimeSeries regular_timestamps,
    Critical TimeSeries data_orientation,
    Critical TimeSeries timestamps_match_first_dimension,
    Violation TimeSeries timestamps_ascending,
    Violation TimeSeries timestamps_without_nans,
    Suggestion TimeSeries timestamp_of_the_first_sample_is_not_negative,
    Violation TimeSeries missing_unit,
    Violation TimeSeries resolution,
    Critical TimeSeries rate_is_not_zero,
    Critical TimeSeries rate_is_positive,
    Violation TimeSeries rate_not_below_threshold,
    Violation TimeSeries time_series_duration,
    Violation TimeSeries time_series_data_is_not_empty,
}

const RATE: &str = "starting_time/@rate";
const LEAST_RATE: f64 = 0.01;
/// Steps between timestamps count as equal if they are so in nanoseconds.
const TICKS_IN_A_SECOND: f64 = 1e9;
const BLOCK_BYTES: u64 = 8 << 20;

fn rate(series: &Object<'_>) -> Result<Option<f64>> {
    if series.member("starting_time")?.is_none() { Ok(None) } else { series.number(RATE) }
}

/// Whether each of the timestamps is one `step` after the one before.
fn is_evenly_spaced(timestamps: &Dataset, step: f64) -> Result<bool> {
    let mut previous = None;
    for block in timestamps.blocks(BLOCK_BYTES)? {
        for time in block?.1.values().to_f64().unwrap_or_default() {
            if previous.replace(time).is_some_and(|previous| ticks(time - previous) != ticks(step))
            {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

fn ticks(seconds: f64) -> f64 {
    (seconds * TICKS_IN_A_SECOND).round_ties_even()
}

fn regular_timestamps(series: &Object<'_>) -> Result<()> {
    let Some(timestamps) = series.member("timestamps")? else { return Ok(()) };
    let head = numbers(&timestamps, ..HEAD)?;
    let [first, second, _, ..] = head[..] else { return Ok(()) };
    let step = second - first;
    // The head rules out most series, so few are read whole.
    let starts_evenly =
        step != 0.0 && head.windows(2).all(|pair| ticks(pair[1] - pair[0]) == ticks(step));
    if starts_evenly && series.may_read(&timestamps)? && is_evenly_spaced(&timestamps, step)? {
        let message = format!(
            "its timestamps are evenly spaced; store the starting time {first} and the rate {} in their place",
            1.0 / step
        );
        series.add(Fault {
            message,
            remedy: None,
            is_severe: timestamps.info().bytes() > GIGABYTE,
        });
    }
    Ok(())
}

fn data_orientation(series: &Object<'_>) -> Result<()> {
    if let Some(data) = series.member("data")?
        && let [time, others @ ..] = data.shape()
        && others.iter().any(|other| other > time)
        && !series.is_a("SpikeEventSeries")?
    {
        let shape = &data.info().shape;
        series.report(format!(
            "time must be the first axis of its data, which is not the longest of {shape}; \
             transpose them if they are turned"
        ));
    }
    Ok(())
}

fn timestamps_match_first_dimension(series: &Object<'_>) -> Result<()> {
    let Some((data, timestamps)) = series.member("data")?.zip(series.member("timestamps")?) else {
        return Ok(());
    };
    let samples = rows(&data);
    let times = rows(&timestamps);
    if samples == times || (samples == 0 && series.member("external_file")?.is_some()) {
        return Ok(());
    }
    // The frames of such a stack are timed by the series that shows them.
    let is_stack = times == 0
        && series.is_a("ImageSeries")?
        && series.is_linked_from("IndexSeries", "indexed_timeseries")?;
    if !is_stack {
        series.report(format!(
            "it has {samples} samples but {times} timestamps; give one for each sample"
        ));
    }
    Ok(())
}

fn timestamps_ascending(series: &Object<'_>) -> Result<()> {
    if falls(&series.head("timestamps")?) {
        series.report("its timestamps go back in time; sort the samples by time");
    }
    Ok(())
}

fn timestamps_without_nans(series: &Object<'_>) -> Result<()> {
    if series.head("timestamps")?.iter().any(|time| time.is_nan()) {
        series.report("some of its timestamps are NaN; leave out the samples that have no time");
    }
    Ok(())
}

fn timestamp_of_the_first_sample_is_not_negative(series: &Object<'_>) -> Result<()> {
    let field =
        if series.member("starting_time")?.is_some() { "starting_time" } else { "timestamps" };
    if let Some(first) = series.head(field)?.first().filter(|first| **first < 0.0) {
        series.report(format!(
            "it starts at {first} s; count all times from the earliest event of the session"
        ));
    }
    Ok(())
}

fn missing_unit(series: &Object<'_>) -> Result<()> {
    if series.member("data")?.is_some()
        && series.text("data/@unit")?.is_some_and(|unit| unit.is_empty())
    {
        series.report_set("its data have no unit; give one, or n.a.", "data/@unit", "UNIT");
    }
    Ok(())
}

fn resolution(series: &Object<'_>) -> Result<()> {
    if let Some(resolution) =
        series.number("data/@resolution")?.filter(|found| *found <= 0.0 && *found != -1.0)
    {
        let message =
            format!("its resolution is {resolution}; give a positive one, or -1 if it is unknown");
        series.report_set(message, "data/@resolution", "-1");
    }
    Ok(())
}

fn rate_is_not_zero(series: &Object<'_>) -> Result<()> {
    if rate(series)? == Some(0.0) && series.rows_of("data")? > 1 {
        series.report_set(
            "its rate is 0, but it has several samples; give the real rate",
            RATE,
            "HERTZ",
        );
    }
    Ok(())
}

fn rate_is_positive(series: &Object<'_>) -> Result<()> {
    if let Some(rate) = rate(series)?.filter(|rate| *rate < 0.0) {
        series.report_set(format!("its rate is {rate}; give a positive one"), RATE, "HERTZ");
    }
    Ok(())
}

fn rate_not_below_threshold(series: &Object<'_>) -> Result<()> {
    if let Some(rate) = rate(series)?.filter(|rate| *rate > 0.0 && *rate < LEAST_RATE) {
        let message = format!(
            "its rate is {rate} Hz; if that is the seconds between samples, give its inverse"
        );
        series.report_set(message, RATE, &(1.0 / rate).to_string());
    }
    Ok(())
}

fn time_series_duration(series: &Object<'_>) -> Result<()> {
    let samples = series.rows_of("data")?;
    if samples <= 1 {
        return Ok(());
    }
    let seconds = match series.member("timestamps")? {
        Some(timestamps) if rows(&timestamps) <= 1 => None,
        Some(timestamps) => {
            let ends = numbers(&timestamps, Index::List(vec![0, rows(&timestamps) - 1]))?;
            ends.last().zip(ends.first()).map(|(last, first)| last - first)
        }
        None => rate(series)?.filter(|rate| *rate > 0.0).map(|rate| (samples - 1) as f64 / rate),
    };
    report_if_over_a_year(series, "its samples", seconds.unwrap_or(0.0));
    Ok(())
}

fn time_series_data_is_not_empty(series: &Object<'_>) -> Result<()> {
    if series.rows_of("external_file")? > 0 {
        return Ok(());
    }
    match series.member("data")? {
        None => series.report("it has no data; add them, or remove the series"),
        Some(data) if data.info().bytes() == 0 => {
            series.report_with(
                "its data are empty; remove it",
                "rm",
                vec![series.shown_path().to_string()],
            );
        }
        Some(_) => {}
    }
    Ok(())
}
