//! Pages as Markdown.

use crate::line::{Line, Span, escape};
use crate::page::{Block, Layout, Page, Row, join_parts};

const SPECIAL: &str = "\\`*_[]<>|#&~$";

pub(crate) fn render(page: &Page, layout: Layout) -> String {
    let mut parts = Vec::new();
    if layout == Layout::Single {
        parts.push(format!("<a id=\"{}\"></a>", page.id));
    }
    parts.push(heading(&page.title, page.level(layout)));
    for block in &page.blocks {
        parts.push(render_block(block, page, layout));
    }
    join_parts(parts)
}

fn render_block(block: &Block, page: &Page, layout: Layout) -> String {
    match block {
        Block::Heading(text) => heading(text, page.level(layout) + 1),
        Block::Paragraph(line) => render_line(line, layout),
        Block::List(items) => prefixed("- ", items.iter().map(|item| render_line(item, layout))),
        Block::Table { columns, rows } => table(columns, rows, layout),
        Block::Hierarchy(hierarchy) => match layout {
            Layout::Files => format!("![Type hierarchy]({}.svg)", page.id),
            Layout::Single => prefixed("    ", hierarchy.lines()),
        },
    }
}

fn heading(text: &str, level: usize) -> String {
    format!("{} {}", "#".repeat(level + 1), escape(text, SPECIAL))
}

fn prefixed(prefix: &str, lines: impl Iterator<Item = String>) -> String {
    let lines: Vec<String> = lines.map(|line| format!("{prefix}{line}")).collect();
    lines.join("\n")
}

fn table(columns: &[&str], rows: &[Row], layout: Layout) -> String {
    let header = format!("| {} |", columns.join(" | "));
    let rule = format!("|{}", "---|".repeat(columns.len()));
    let mut lines = vec![header, rule];
    for row in rows {
        let cells: Vec<String> = row.iter().map(|cell| render_line(cell, layout)).collect();
        lines.push(format!("| {} |", cells.join(" | ")));
    }
    lines.join("\n")
}

fn render_line(line: &Line, layout: Layout) -> String {
    line.iter().map(|span| render_span(span, layout)).collect()
}

fn render_span(span: &Span, layout: Layout) -> String {
    match span {
        Span::Text(text) => escape(text, SPECIAL),
        Span::Code(code) => format!("`{}`", escape(code, "|")),
        Span::Link { text, page } => {
            let text = escape(text, SPECIAL);
            match layout {
                Layout::Files => format!("[{text}]({page}.md)"),
                Layout::Single => format!("[{text}](#{page})"),
            }
        }
    }
}
