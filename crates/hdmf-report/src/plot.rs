//! Axes and lines as SVG.

use crate::html::{escape, rounded};

const WIDTH: f64 = 520.0;
const LEFT: f64 = 62.0;
const RIGHT: f64 = 16.0;
const TOP: f64 = 8.0;
const BOTTOM: f64 = 34.0;

#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub(crate) low: f64,
    pub(crate) high: f64,
}

impl Span {
    /// What the finite numbers cover, widened if that is one point.
    pub(crate) fn of(numbers: impl IntoIterator<Item = f64>) -> Option<Self> {
        let points = numbers.into_iter().filter(|number| number.is_finite()).map(|at| (at, at));
        let (low, high) = points.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        let margin = if low < high {
            0.0
        } else if low == 0.0 {
            1.0
        } else {
            low.abs() / 10.0
        };
        Some(Self { low: low - margin, high: high + margin })
    }

    /// From 0 at the low end to 1 at the high.
    pub(crate) fn fraction(self, number: f64) -> f64 {
        // Halved, as the difference of two large numbers may not be finite.
        (number / 2.0 - self.low / 2.0) / (self.high / 2.0 - self.low / 2.0)
    }

    /// A few round numbers within it.
    pub(crate) fn ticks(self) -> Vec<(f64, String)> {
        let rough = (self.high - self.low) / 5.0;
        let power = 10_f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|step| step * power);
        let step = steps.into_iter().find(|&step| step >= rough).unwrap_or(10.0 * power);
        let ticks = (0..7).map(|at| ((self.low / step).ceil() + f64::from(at)) * step);
        ticks.filter(|&tick| tick <= self.high).map(|tick| (tick, rounded(tick, 10))).collect()
    }
}

pub(crate) struct Plot {
    pub(crate) x: Span,
    pub(crate) y: Span,
    pub(crate) height: f64,
}

impl Plot {
    pub(crate) fn place(&self, x: f64, y: f64) -> (f64, f64) {
        let (width, height) = (WIDTH - LEFT - RIGHT, self.height - TOP - BOTTOM);
        (LEFT + self.x.fraction(x) * width, TOP + (1.0 - self.y.fraction(y)) * height)
    }

    /// A line with gaps where numbers are missing. Of the points in a pixel's column it keeps the extremes.
    pub(crate) fn line(&self, points: impl Iterator<Item = (f64, f64)>, color: usize) -> String {
        let points: Vec<_> = points.map(|(x, y)| self.place(x, y)).collect();
        let is_finite = |point: &(f64, f64)| point.0.is_finite() && point.1.is_finite();
        let mut path = String::new();
        for run in points.split(|point| !is_finite(point)) {
            let mut command = 'M';
            for column in run.chunk_by(|a, b| a.0.round() == b.0.round()) {
                let heights = column.iter().map(|point| point.1);
                let (top, bottom) =
                    (heights.clone().fold(f64::MAX, f64::min), heights.fold(0.0, f64::max));
                let rises = column[0].1 > column[column.len() - 1].1;
                let (first, last) = if rises { (bottom, top) } else { (top, bottom) };
                path += &format!("{command}{:.0} {first:.1}", column[0].0);
                if first != last || run.len() == column.len() {
                    path += &format!("V{last:.1}");
                }
                command = 'L';
            }
        }
        let mut line = format!("<path class=\"line c{color}\" d=\"{path}\"/>");
        if points.len() <= 50 {
            let dots = points.iter().filter(|point| is_finite(point));
            let dots: String = dots.map(|(x, y)| format!("M{x:.0} {y:.1}h0")).collect();
            line += &format!("<path class=\"line dots c{color}\" d=\"{dots}\"/>");
        }
        line
    }

    /// Path data for an upright stroke at each place. Those within half a pixel are drawn once.
    pub(crate) fn strokes(&self, places: &[f64], ends: [f64; 2]) -> String {
        let [from, to] = ends.map(|y| self.place(0.0, y).1);
        let finite = places.iter().filter(|x| x.is_finite());
        let mut places: Vec<_> =
            finite.map(|&x| (self.place(x, 0.0).0 * 2.0).round() / 2.0).collect();
        places.dedup();
        places.iter().map(|x| format!("M{x} {from:.0}V{to:.0}")).collect()
    }

    /// The drawing, with axes around `marks`.
    pub(crate) fn svg(&self, labels: [&str; 2], y_ticks: &[(f64, String)], marks: &str) -> String {
        let (height, base) = (self.height, self.height - BOTTOM);
        let (mut grid, mut text) = (String::new(), String::new());
        for (tick, label) in self.x.ticks() {
            let (x, _) = self.place(tick, 0.0);
            grid += &format!("M{x:.0} {TOP}V{}", base + 3.0);
            text += &format!("<text x=\"{x:.0}\" y=\"{}\">{label}</text>", base + 15.0);
        }
        for (tick, label) in y_ticks {
            let (_, y) = self.place(0.0, *tick);
            grid += &format!("M{} {y:.0}H{}", LEFT - 3.0, WIDTH - RIGHT);
            let (x, y, label) = (LEFT - 6.0, y + 3.0, escape(label));
            text += &format!("<text class=\"end\" x=\"{x}\" y=\"{y:.0}\">{label}</text>");
        }
        let [x_label, y_label] = labels.map(escape);
        format!(
            "<svg viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" aria-label=\"{y_label} against {x_label}\">\
             <path class=\"grid\" d=\"{grid}\"/>{marks}{text}<text x=\"{}\" y=\"{}\">{x_label}</text>\
             <text transform=\"translate(10 {:.0}) rotate(-90)\">{y_label}</text></svg>",
            (LEFT + WIDTH - RIGHT) / 2.0,
            height - 4.0,
            (TOP + base) / 2.0,
        )
    }
}
