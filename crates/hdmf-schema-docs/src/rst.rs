//! Pages as reStructuredText.

use crate::line::{Line, Span, escape};
use crate::page::{Block, Layout, Page, Row, join_parts};

const SPECIAL: &str = "\\`*_|<>";
/// The characters with which a list or a directive may start.
const BLOCK_MARKERS: &str = "-+.:#(=[";
/// What underlines a heading of each level.
const UNDERLINES: [&str; 3] = ["=", "-", "~"];
const SHORTEST_UNDERLINE: usize = 4;
const INDENT: &str = "   ";

pub(crate) fn render(page: &Page, layout: Layout) -> String {
    let mut parts = Vec::new();
    // Sphinx links files by name, and keeps the label `index` for itself.
    if layout == Layout::Single {
        parts.push(format!(".. _{}:", page.id));
    }
    parts.push(heading(&page.title, page.level(layout)));
    for block in &page.blocks {
        parts.push(render_block(block, page, layout));
    }
    if layout == Layout::Files && !page.subpages.is_empty() {
        let subpages = prefixed(INDENT, page.subpages.iter().cloned());
        parts.push(format!(".. toctree::\n{INDENT}:hidden:\n\n{subpages}"));
    }
    join_parts(parts)
}

fn render_block(block: &Block, page: &Page, layout: Layout) -> String {
    match block {
        Block::Heading(text) => heading(text, page.level(layout) + 1),
        Block::Paragraph(line) => render_line(line, layout),
        Block::List(items) => prefixed("- ", items.iter().map(|item| render_line(item, layout))),
        Block::Table { rows, .. } if rows.is_empty() => String::new(),
        Block::Table { columns, rows } => table(columns, rows, layout),
        Block::Hierarchy(hierarchy) => match layout {
            Layout::Files => format!(".. image:: {}.svg\n{INDENT}:alt: Type hierarchy", page.id),
            Layout::Single => format!("::\n\n{}", prefixed(INDENT, hierarchy.lines())),
        },
    }
}

fn heading(text: &str, level: usize) -> String {
    let text = escape(text, SPECIAL);
    // Bytes are never fewer than the columns that the title takes.
    let underline = UNDERLINES[level].repeat(text.len().max(SHORTEST_UNDERLINE));
    format!("{text}\n{underline}")
}

fn prefixed(prefix: &str, lines: impl IntoIterator<Item = String>) -> String {
    let with_prefix = |line| format!("{prefix}{line}").trim_end().to_owned();
    let lines: Vec<String> = lines.into_iter().map(with_prefix).collect();
    lines.join("\n")
}

fn table(columns: &[&str], rows: &[Row], layout: Layout) -> String {
    let mut lines = table_row(columns.iter().map(ToString::to_string));
    for row in rows {
        lines.extend(table_row(row.iter().map(|cell| render_line(cell, layout))));
    }
    format!(".. list-table::\n{INDENT}:header-rows: 1\n\n{}", prefixed(INDENT, lines))
}

/// A row is an item of a list, and holds a list of its cells.
fn table_row(cells: impl Iterator<Item = String>) -> Vec<String> {
    let mut lines = Vec::new();
    for cell in cells {
        let row_marker = if lines.is_empty() { '*' } else { ' ' };
        lines.push(format!("{row_marker} - {cell}"));
    }
    lines
}

fn render_line(line: &Line, layout: Layout) -> String {
    let rendered: String = line.iter().map(|span| render_span(span, layout)).collect();
    match line.first() {
        // Text that starts like a list or a directive must stay text.
        Some(Span::Text(text)) if text.starts_with(|c| BLOCK_MARKERS.contains(c)) => {
            format!("\\{rendered}")
        }
        _ => rendered.trim_start().to_owned(),
    }
}

fn render_span(span: &Span, layout: Layout) -> String {
    match span {
        Span::Text(text) => escape(text, SPECIAL).replace("::", ":\\:"),
        Span::Code(code) if code.is_empty() => String::new(),
        Span::Code(code) => format!("``{code}``"),
        Span::Link { text, page } => {
            let text = escape(text, SPECIAL);
            match layout {
                Layout::Files => format!(":doc:`{text} <{page}>`"),
                Layout::Single => format!("`{text} <{page}_>`__"),
            }
        }
    }
}
