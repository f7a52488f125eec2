//! A page in no particular markup.

use crate::hierarchy::Row;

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

pub(crate) enum Block {
    Heading(String),
    Paragraph(Line),
    List(Vec<Line>),
    Table(&'static [&'static str], Vec<Vec<Line>>),
    Hierarchy(Vec<Row>),
}

pub(crate) type Line = Vec<Span>;

pub(crate) enum Span {
    Text(String),
    Code(String),
    Link { text: String, page: String },
}

impl Span {
    pub(crate) fn text(text: impl AsRef<str>) -> Self {
        Self::Text(one_line(text.as_ref()))
    }

    pub(crate) fn code(text: impl AsRef<str>) -> Self {
        // Neither markup can escape a backtick inside code.
        Self::Code(one_line(text.as_ref()).trim().replace('`', "'"))
    }
}

pub(crate) fn one_line(text: &str) -> String {
    text.replace(|c: char| c.is_whitespace() || c.is_control(), " ")
}

/// `text` with a backslash before each of the `special` characters.
pub(crate) fn escape(text: &str, special: &str) -> String {
    text.chars().flat_map(|c| special.contains(c).then_some('\\').into_iter().chain([c])).collect()
}

impl Page {
    pub(crate) fn hierarchy(&self) -> Option<&[Row]> {
        self.blocks.iter().find_map(|block| match block {
            Block::Hierarchy(rows) => Some(&rows[..]),
            _ => None,
        })
    }

    /// The level of its title, from 0.
    pub(crate) fn level(&self, layout: Layout) -> usize {
        if layout == Layout::Single { self.depth } else { 0 }
    }
}
