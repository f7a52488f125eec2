//! The checks of tables of time intervals.

use hdmf_build::{Index, Result};

use super::report_if_over_a_year;
use super::tables::{for_each_column, numbers_in_rows};
use crate::object::{HEAD, Object, falls};

checks! {
    Critical TimeIntervals time_intervals_start_time_not_constant,
    Violation TimeIntervals time_interval_time_columns,
    Violation TimeIntervals time_intervals_stop_after_start,
    Critical TimeIntervals time_intervals_duration,
}

fn time_intervals_start_time_not_constant(table: &Object<'_>) -> Result<()> {
    if let [first, rest @ ..] = &table.head("start_time")?[..]
        && !rest.is_empty()
        && rest.iter().all(|start| start == first)
    {
        table.report(format!(
            "its rows all start at {first} s; count times from the session's start, not the row's"
        ));
    }
    Ok(())
}

fn time_interval_time_columns(table: &Object<'_>) -> Result<()> {
    if falls(&table.head("start_time")?) {
        table.report("its rows aren't in the order of `start_time`; sort them");
    }
    Ok(())
}

fn time_intervals_stop_after_start(table: &Object<'_>) -> Result<()> {
    let mut intervals = table.head("start_time")?.into_iter().zip(table.head("stop_time")?);
    if let Some(row) = intervals.position(|(start, stop)| stop <= start) {
        table.report(format!(
            "row {row} stops no later than it starts; `stop_time` is a time, not a duration"
        ));
    }
    Ok(())
}

fn time_intervals_duration(table: &Object<'_>) -> Result<()> {
    let tail = Index::Slice { start: Some(-(HEAD as i64)), end: None, step: 1 };
    let mut earliest = f64::INFINITY;
    let mut latest = f64::NEG_INFINITY;
    for_each_column(table, |name, _| {
        if name.ends_with("_time") && name != "stop_time" {
            earliest = numbers_in_rows(table, name, ..HEAD)?.into_iter().fold(earliest, f64::min);
        }
        if name.ends_with("_time") && name != "start_time" {
            latest = numbers_in_rows(table, name, tail.clone())?.into_iter().fold(latest, f64::max);
        }
        Ok(())
    })?;
    report_if_over_a_year(table, "its intervals", latest - earliest);
    Ok(())
}
