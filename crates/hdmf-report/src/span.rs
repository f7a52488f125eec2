//! The stretch of numbers that an axis covers, and its ticks.

use crate::html::rounded;

/// An axis is cut into at most this many steps.
const MOST_STEPS: u32 = 5;
const TICK_DIGITS: usize = 10;

#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

/// A labelled value on an axis.
#[derive(Debug)]
pub(crate) struct Tick {
    pub(crate) value: f64,
    pub(crate) label: String,
}

impl Span {
    /// What the finite numbers cover, widened if that is one point.
    pub(crate) fn of(numbers: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut finite = numbers.into_iter().filter(|number| number.is_finite());
        let mut low = finite.next()?;
        let mut high = low;
        for number in finite {
            low = low.min(number);
            high = high.max(number);
        }
        let margin = if low < high {
            0.0
        } else if low == 0.0 {
            1.0
        } else {
            low.abs() / 10.0
        };
        Some(Self { low: low - margin, high: high + margin })
    }

    /// Where a number lies, from 0 at the low end to 1 at the high.
    pub(crate) fn fraction(self, number: f64) -> f64 {
        // They are halved, as the difference of two large numbers may not be finite.
        (number / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0)
    }

    /// A few round numbers within it.
    pub(crate) fn ticks(self) -> Vec<Tick> {
        let step = round_up((self.high - self.low) / f64::from(MOST_STEPS));
        let first = (self.low / step).ceil();
        let mut ticks = Vec::new();
        // Rounding may leave room for one more step.
        for nth in 0..=MOST_STEPS + 1 {
            let value = (first + f64::from(nth)) * step;
            if value <= self.high {
                ticks.push(Tick { value, label: rounded(value, TICK_DIGITS) });
            }
        }
        ticks
    }
}

/// The next number that is 1, 2 or 5 times a power of ten.
fn round_up(number: f64) -> f64 {
    let power = 10_f64.powf(number.log10().floor());
    let candidates = [1.0, 2.0, 5.0].map(|digit| digit * power);
    candidates.into_iter().find(|&round| round >= number).unwrap_or(10.0 * power)
}
