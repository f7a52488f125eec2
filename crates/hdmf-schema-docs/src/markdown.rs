//! Pages as Markdown.

use crate::hierarchy;
use crate::page::{Block, Layout, Line, Page, Span, escape};

const SPECIAL: &str = "\\`*_[]<>|#&~$";

pub(crate) fn render(page: &Page, layout: Layout) -> String {
    let heading = |level: usize, text: &str| {
        format!("{} {}", "#".repeat(page.level(layout) + level), escape(text, SPECIAL))
    };
    let mut parts = Vec::new();
    if layout == Layout::Single {
        parts.push(format!("<a id=\"{}\"></a>", page.id));
    }
    parts.push(heading(1, &page.title));
    parts.extend(page.blocks.iter().map(|block| match block {
        Block::Heading(text) => heading(2, text),
        Block::Paragraph(spans) => line(spans, layout),
        Block::List(items) => lines(items.iter().map(|item| format!("- {}", line(item, layout)))),
        Block::Table(columns, rows) => table(columns, rows, layout),
        Block::Hierarchy(_) if layout == Layout::Files => {
            format!("![Type hierarchy]({}.svg)", page.id)
        }
        Block::Hierarchy(rows) => lines(hierarchy::lines(rows).map(|line| format!("    {line}"))),
    }));
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n") + "\n"
}

fn lines(lines: impl Iterator<Item = String>) -> String {
    lines.collect::<Vec<_>>().join("\n")
}

fn table(columns: &[&str], rows: &[Vec<Line>], layout: Layout) -> String {
    let row = |cells: &Vec<Line>| {
        format!(
            "| {} |",
            cells.iter().map(|cell| line(cell, layout)).collect::<Vec<_>>().join(" | ")
        )
    };
    let head =
        [format!("| {} |", columns.join(" | ")), format!("|{}", "---|".repeat(columns.len()))];
    lines(head.into_iter().chain(rows.iter().map(row)))
}

fn line(spans: &Line, layout: Layout) -> String {
    let span = |span: &Span| match (span, layout) {
        (Span::Text(text), _) => escape(text, SPECIAL),
        (Span::Code(code), _) => format!("`{}`", escape(code, "|")),
        (Span::Link { text, page }, Layout::Files) => {
            format!("[{}]({page}.md)", escape(text, SPECIAL))
        }
        (Span::Link { text, page }, Layout::Single) => {
            format!("[{}](#{page})", escape(text, SPECIAL))
        }
    };
    spans.iter().map(span).collect()
}
