//! Axes and lines as SVG.

use crate::html::escape;
use crate::span::{Span, Tick};

const WIDTH: f64 = 520.0;
// These are the margins around the area that is drawn in.
const LEFT: f64 = 62.0;
const RIGHT: f64 = 16.0;
const TOP: f64 = 8.0;
const BOTTOM: f64 = 34.0;
/// How far a line of the grid reaches into the margin.
const TICK_LENGTH: f64 = 3.0;
/// A line of no more points has each marked with a dot.
const MOST_DOTS: usize = 50;

/// A place in the drawing, counted from its upper left corner.
#[derive(Clone, Copy)]
struct Point {
    x: f64,
    y: f64,
}

impl Point {
    fn is_finite(&self) -> bool {
        self.x.is_finite() && self.y.is_finite()
    }
}

pub(crate) struct Plot {
    pub(crate) x: Span,
    pub(crate) y: Span,
    pub(crate) height: f64,
}

impl Plot {
    fn place_x(&self, x: f64) -> f64 {
        LEFT + self.x.fraction(x) * (WIDTH - LEFT - RIGHT)
    }

    fn place_y(&self, y: f64) -> f64 {
        TOP + (1.0 - self.y.fraction(y)) * (self.height - TOP - BOTTOM)
    }

    /// A line with gaps where numbers are missing.
    pub(crate) fn line(&self, points: impl Iterator<Item = (f64, f64)>, color: usize) -> String {
        let points: Vec<_> =
            points.map(|(x, y)| Point { x: self.place_x(x), y: self.place_y(y) }).collect();
        let path: String = points.split(|point| !point.is_finite()).map(unbroken_path).collect();
        let mut line = format!("<path class=\"line c{color}\" d=\"{path}\"/>");
        if points.len() <= MOST_DOTS {
            let finite = points.into_iter().filter(Point::is_finite);
            let dots: String = finite.map(|Point { x, y }| format!("M{x:.0} {y:.1}h0")).collect();
            line += &format!("<path class=\"line dots c{color}\" d=\"{dots}\"/>");
        }
        line
    }

    /// Path data for an upright stroke at each place. Those within half a pixel are drawn once.
    pub(crate) fn strokes(&self, places: &[f64], ends: [f64; 2]) -> String {
        let [from, to] = ends.map(|y| self.place_y(y));
        let finite = places.iter().filter(|x| x.is_finite());
        let mut places: Vec<_> = finite.map(|&x| (self.place_x(x) * 2.0).round() / 2.0).collect();
        places.dedup();
        places.iter().map(|x| format!("M{x} {from:.0}V{to:.0}")).collect()
    }

    /// The drawing, with axes around `marks`.
    pub(crate) fn svg(
        &self,
        x_label: &str,
        y_label: &str,
        y_ticks: &[Tick],
        marks: &str,
    ) -> String {
        let height = self.height;
        let base = height - BOTTOM;
        let mut grid = String::new();
        let mut text = String::new();
        for Tick { value, label } in self.x.ticks() {
            let x = self.place_x(value);
            grid += &format!("M{x:.0} {TOP}V{}", base + TICK_LENGTH);
            text += &format!("<text x=\"{x:.0}\" y=\"{}\">{label}</text>", base + 15.0);
        }
        for tick in y_ticks {
            let y = self.place_y(tick.value);
            grid += &format!("M{} {y:.0}H{}", LEFT - TICK_LENGTH, WIDTH - RIGHT);
            text += &format!(
                "<text class=\"end\" x=\"{}\" y=\"{:.0}\">{}</text>",
                LEFT - 2.0 * TICK_LENGTH,
                y + 3.0,
                escape(&tick.label),
            );
        }
        let x_label = escape(x_label);
        let y_label = escape(y_label);
        let center = (LEFT + WIDTH - RIGHT) / 2.0;
        let middle = (TOP + base) / 2.0;
        let last_line = height - 4.0;
        format!(
            "<svg viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" aria-label=\"{y_label} against {x_label}\">\
             <path class=\"grid\" d=\"{grid}\"/>{marks}{text}<text x=\"{center}\" y=\"{last_line}\">{x_label}</text>\
             <text transform=\"translate(10 {middle:.0}) rotate(-90)\">{y_label}</text></svg>"
        )
    }
}

/// The element that draws the path data of [`Plot::strokes`].
pub(crate) fn spikes(strokes: &str) -> String {
    format!("<path class=\"spikes\" d=\"{strokes}\"/>")
}

/// Path data for finite points. Of those in one column of pixels it keeps the extremes.
fn unbroken_path(points: &[Point]) -> String {
    let mut path = String::new();
    for column in points.chunk_by(|a, b| a.x.round() == b.x.round()) {
        let top = column.iter().map(|point| point.y).fold(f64::MAX, f64::min);
        let bottom = column.iter().map(|point| point.y).fold(0.0, f64::max);
        let rises = column[0].y > column[column.len() - 1].y;
        let [from, to] = if rises { [bottom, top] } else { [top, bottom] };
        let command = if path.is_empty() { 'M' } else { 'L' };
        path += &format!("{command}{:.0} {from:.1}", column[0].x);
        // A path that only moves would draw nothing.
        let is_only_column = column.len() == points.len();
        if from != to || is_only_column {
            path += &format!("V{to:.1}");
        }
    }
    path
}
