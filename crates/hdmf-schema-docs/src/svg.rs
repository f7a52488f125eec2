//! The tree of a namespace's types as a figure. All lengths are in pixels.

use hdmf_spec::Kind;

use crate::hierarchy::{Entry, Hierarchy};

const MARGIN: usize = 12;
const INDENT: usize = 32;
const ROW_HEIGHT: usize = 28;
const BOX_HEIGHT: usize = 22;
/// The room on each side of a label.
const PADDING: usize = 7;
/// How far below the top of its box a label stands.
const BASELINE: usize = 15;
/// The advance of a 13-pixel monospaced font, rounded up.
const CHARACTER_WIDTH: usize = 8;

const GRAY: &str = "#eee";
const BLUE: &str = "#dbeafe";
const GREEN: &str = "#dcfce7";
const LINE_COLOR: &str = "#889";

/// The place of one type's box.
struct Frame {
    x: usize,
    y: usize,
    width: usize,
}

impl Frame {
    fn new(row: usize, entry: &Entry) -> Self {
        Self {
            x: MARGIN + entry.depth * INDENT,
            y: MARGIN + row * ROW_HEIGHT,
            width: entry.label.chars().count() * CHARACTER_WIDTH + 2 * PADDING,
        }
    }
}

/// Boxes joined by lines: blue for groups, green for datasets, and gray for other namespaces.
pub(crate) fn render(hierarchy: &Hierarchy) -> String {
    let entries = &hierarchy.entries;
    let frames: Vec<Frame> =
        entries.iter().enumerate().map(|(row, entry)| Frame::new(row, entry)).collect();
    let mut body = String::new();
    for (entry, frame) in entries.iter().zip(&frames) {
        if let Some(parent) = entry.parent {
            body += &connector(&frames[parent], frame);
        }
        body += &labelled_box(entry, frame);
    }
    let width = frames.iter().map(|frame| frame.x + frame.width + MARGIN).max().unwrap_or(0);
    let height = entries.len() * ROW_HEIGHT + 2 * MARGIN;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         font-family=\"monospace\" font-size=\"13\">\n\
         <title>Type hierarchy: groups in blue, datasets in green, other namespaces in gray</title>\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{body}</svg>\n"
    )
}

/// A line down from the parent, and then across to the child.
fn connector(parent: &Frame, child: &Frame) -> String {
    let start = format!("M{} {}", parent.x + INDENT / 2, parent.y + BOX_HEIGHT);
    let down = format!("V{}", child.y + BOX_HEIGHT / 2);
    let across = format!("H{}", child.x);
    format!("<path d=\"{start}{down}{across}\" fill=\"none\" stroke=\"{LINE_COLOR}\"/>\n")
}

fn labelled_box(entry: &Entry, frame: &Frame) -> String {
    let Frame { x, y, width } = frame;
    let fill = match entry.kind {
        _ if entry.is_foreign => GRAY,
        Kind::Group => BLUE,
        _ => GREEN,
    };
    let label = entry.label.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!(
        "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{BOX_HEIGHT}\" rx=\"4\" \
         fill=\"{fill}\" stroke=\"{LINE_COLOR}\"/>\n\
         <text x=\"{}\" y=\"{}\">{label}</text>\n",
        x + PADDING,
        y + BASELINE,
    )
}
