//! A page in no particular markup.

use crate::hierarchy::Hierarchy;
use crate::line::{Line, Span, joined, plain};

/// Whether each page is a file, or a section of one document.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    Files,
    Single,
}

pub(crate) struct Page {
    /// Its file's stem and its anchor.
    pub(crate) id: String,
    pub(crate) title: String,
    /// How far its title is below the top level in a single document.
    pub(crate) depth: usize,
    pub(crate) blocks: Vec<Block>,
    /// The ids of the pages under it.
    pub(crate) subpages: Vec<String>,
}

impl Page {
    pub(crate) fn hierarchy(&self) -> Option<&Hierarchy> {
        self.blocks.iter().find_map(|block| match block {
            Block::Hierarchy(hierarchy) => Some(hierarchy),
            _ => None,
        })
    }

    /// The level of its title, from 0.
    pub(crate) fn level(&self, layout: Layout) -> usize {
        match layout {
            Layout::Files => 0,
            Layout::Single => self.depth,
        }
    }
}

/// The cells of one row of a table.
pub(crate) type Row = Vec<Line>;

pub(crate) enum Block {
    Heading(String),
    Paragraph(Line),
    List(Vec<Line>),
    Table { columns: &'static [&'static str], rows: Vec<Row> },
    Hierarchy(Hierarchy),
}

impl Block {
    pub(crate) fn paragraph(text: &str) -> Self {
        Self::Paragraph(plain(text.trim()))
    }
}

/// A list whose items are `label: content`. An item with no content is left out.
#[derive(Default)]
pub(crate) struct Facts {
    items: Vec<Line>,
}

impl Facts {
    pub(crate) fn add(&mut self, label: &str, content: impl IntoIterator<Item = Span>) {
        self.add_joined(label, content, "");
    }

    pub(crate) fn add_joined(
        &mut self,
        label: &str,
        content: impl IntoIterator<Item = Span>,
        separator: &str,
    ) {
        let mut line = joined(content, separator);
        if !line.is_empty() {
            line.insert(0, Span::text(format!("{label}: ")));
            self.items.push(line);
        }
    }

    pub(crate) fn into_block(self) -> Block {
        Block::List(self.items)
    }
}

/// The text of a page, with an empty line between those of its parts that have any text.
pub(crate) fn join_parts(mut parts: Vec<String>) -> String {
    parts.retain(|part| !part.is_empty());
    parts.join("\n\n") + "\n"
}
