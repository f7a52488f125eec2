//! Times as a plot shows them, so that its ticks are short and can be told apart.

use crate::span::Span;

/// Past this ratio of a time to the span that is shown, ticks differ only in their last digits.
const MOST_SPANS_FROM_ZERO: f64 = 1000.0;
/// An origin of any other magnitude is shown with an exponent.
const PLAIN_MAGNITUDES: std::ops::Range<f64> = 1e-4..1e16;

/// Counts seconds from zero or, where that is too far away, from a moment that its label names.
#[derive(Clone, Copy)]
pub(crate) struct TimeAxis {
    origin: f64,
}

impl TimeAxis {
    /// The axis for `duration` seconds from `start`.
    pub(crate) fn new(start: f64, duration: f64) -> Self {
        let is_near = |origin: f64| (start - origin).abs() <= duration * MOST_SPANS_FROM_ZERO;
        if duration == 0.0 || is_near(0.0) {
            return Self { origin: 0.0 };
        }
        Self { origin: if is_near(start.floor()) { start.floor() } else { start } }
    }

    /// The axis for the finite ones of these times.
    pub(crate) fn covering(times: impl IntoIterator<Item = f64>) -> Self {
        match Span::of(times) {
            Some(span) => Self::new(span.low, span.high - span.low),
            None => Self { origin: 0.0 },
        }
    }

    /// Where a time lies on the axis.
    pub(crate) fn place(self, time: f64) -> f64 {
        time - self.origin
    }

    pub(crate) fn place_all(self, times: &[f64]) -> Vec<f64> {
        times.iter().map(|&time| self.place(time)).collect()
    }

    pub(crate) fn label(self) -> String {
        match self.origin {
            0.0 => "time (s)".to_owned(),
            origin if PLAIN_MAGNITUDES.contains(&origin.abs()) => {
                format!("time (s) after {origin} s")
            }
            origin => format!("time (s) after {origin:e} s"),
        }
    }
}

#[test]
fn ticks_are_short_and_distinct_for_any_start_and_rate() {
    for start in [0.0, -3.5, 0.25, 86_399.9, 1_600_012_345.678, -1e12, 1.7e18] {
        for duration in [1e-9, 3e-6, 0.033, 1.0, 3600.0, 3e7, 1e11] {
            let axis = TimeAxis::new(start, duration);
            let low = axis.place(start);
            let ticks = Span { low, high: low + duration }.ticks();
            let labels: std::collections::HashSet<_> =
                ticks.iter().map(|tick| &tick.label).collect();
            assert!(
                ticks.len() >= 2 && labels.len() == ticks.len(),
                "{start} {duration}: {ticks:?}"
            );
            assert!(labels.iter().all(|text| text.len() <= 10), "{start} {duration}: {ticks:?}");
        }
    }
}
