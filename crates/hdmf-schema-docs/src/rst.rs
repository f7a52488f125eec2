//! Pages as reStructuredText.

use crate::hierarchy;
use crate::page::{Block, Layout, Line, Page, Span, escape};

const SPECIAL: &str = "\\`*_|<>";

pub(crate) fn render(page: &Page, layout: Layout) -> String {
    let heading = |level: usize, title: &str| {
        let (title, rule) = (escape(title, SPECIAL), ["=", "-", "~"][page.level(layout) + level]);
        // Bytes are never fewer than the columns that the title takes.
        format!("{title}\n{}", rule.repeat(title.len().max(4)))
    };
    let mut parts = Vec::new();
    // Sphinx links files by name, and keeps the label `index` for itself.
    if layout == Layout::Single {
        parts.push(format!(".. _{}:", page.id));
    }
    parts.push(heading(0, &page.title));
    parts.extend(page.blocks.iter().map(|block| match block {
        Block::Heading(text) => heading(1, text),
        Block::Paragraph(spans) => line(spans, layout),
        Block::List(items) => indented("- ", items.iter().map(|item| line(item, layout))),
        Block::Table(_, rows) if rows.is_empty() => String::new(),
        Block::Table(columns, rows) => table(columns, rows, layout),
        Block::Hierarchy(_) if layout == Layout::Files => {
            format!(".. image:: {}.svg\n   :alt: Type hierarchy", page.id)
        }
        Block::Hierarchy(rows) => format!("::\n\n{}", indented("   ", hierarchy::lines(rows))),
    }));
    if layout == Layout::Files && !page.subpages.is_empty() {
        parts.push(format!(
            ".. toctree::\n   :hidden:\n\n{}",
            indented("   ", page.subpages.iter().cloned())
        ));
    }
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n") + "\n"
}

fn indented(lead: &str, lines: impl Iterator<Item = String>) -> String {
    lines.map(|line| format!("{lead}{line}").trim_end().to_owned()).collect::<Vec<_>>().join("\n")
}

fn table(columns: &[&str], rows: &[Vec<Line>], layout: Layout) -> String {
    let head = columns.iter().map(|&column| column.to_owned()).collect();
    let body = rows.iter().map(|row| row.iter().map(|cell| line(cell, layout)).collect::<Vec<_>>());
    let cells = std::iter::once(head).chain(body).flat_map(|row| {
        let cell = |(nth, cell)| format!("{} - {cell}", if nth == 0 { '*' } else { ' ' });
        row.into_iter().enumerate().map(cell)
    });
    format!(".. list-table::\n   :header-rows: 1\n\n{}", indented("   ", cells))
}

fn line(spans: &Line, layout: Layout) -> String {
    let span = |span: &Span| match (span, layout) {
        (Span::Text(text), _) => escape(text, SPECIAL).replace("::", ":\\:"),
        (Span::Code(code), _) if code.is_empty() => String::new(),
        (Span::Code(code), _) => format!("``{code}``"),
        (Span::Link { text, page }, Layout::Files) => {
            format!(":doc:`{} <{page}>`", escape(text, SPECIAL))
        }
        (Span::Link { text, page }, Layout::Single) => {
            format!("`{} <{page}_>`__", escape(text, SPECIAL))
        }
    };
    let line: String = spans.iter().map(span).collect();
    // Text that starts like a list or a directive must stay text.
    let is_markup = |text: &str| text.starts_with(|c: char| "-+.:#(=[".contains(c));
    let guard = matches!(spans.first(), Some(Span::Text(text)) if is_markup(text));
    format!("{}{}", if guard { "\\" } else { "" }, line.trim_start())
}
