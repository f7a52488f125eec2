//! Cells for people to read, with rounded numbers and only the starts of lists.

use std::ops::Range;

use hdmf_build::{Number, Values};

use crate::series::{Series, fixed_span, list_span};
use crate::text::{exact_number, text_of};

/// How many items of a list are shown.
pub(crate) const SHOWN_ITEMS: usize = 3;
/// A float of more characters is rounded.
const LONGEST_NUMBER: usize = 9;
/// A rounded number of any other magnitude gets an exponent.
const PLAIN_MAGNITUDES: Range<f64> = 1e-3..1e15;

pub(crate) fn cell(series: &Series, row: usize) -> String {
    match series {
        Series::Plain(values) => match text_of(values, row) {
            Some(text) => text.into_owned(),
            None => number(values, row),
        },
        Series::List { ends, items } => {
            let span = list_span(ends, row);
            list(items, span.start, span.len() as u64)
        }
        Series::Fixed { width, items } => list(items, fixed_span(*width, row).start, *width as u64),
        Series::Dictionary { codes, elements } => cell(elements, codes[row]),
        Series::Null { .. } => String::new(),
        Series::Struct(fields) => {
            let fields: Vec<_> = fields
                .iter()
                .map(|(name, field)| format!("{name}: {}", cell(field, row)))
                .collect();
            format!("{{{}}}", fields.join(", "))
        }
    }
}

/// How many items are shown of a list of this length.
pub(crate) fn shown_items(length: u64) -> usize {
    length.min(SHOWN_ITEMS as u64) as usize
}

/// A list of `length` items, of which those that are shown start at `first`.
pub(crate) fn list(items: &Series, first: usize, length: u64) -> String {
    let shown = first..first + shown_items(length);
    let mut parts: Vec<_> = shown.map(|row| cell(items, row)).collect();
    if length > SHOWN_ITEMS as u64 {
        parts.push(format!("… {length} in all"));
    }
    format!("[{}]", parts.join(", "))
}

fn number(values: &Values, index: usize) -> String {
    let exact = exact_number(values, index);
    match values.number(index) {
        Some(Number::Float(number)) if number.is_finite() && exact.len() > LONGEST_NUMBER => {
            rounded(number)
        }
        _ => exact,
    }
}

fn rounded(number: f64) -> String {
    if !PLAIN_MAGNITUDES.contains(&number.abs()) {
        return format!("{number:.4e}");
    }
    let decimals = if number.abs() < 1.0 { 6 } else { 4 };
    // It is read back, so that it loses the zeros at its end.
    let rounded: f64 = format!("{number:.decimals$}").parse().unwrap_or(number);
    format!("{rounded:?}")
}
