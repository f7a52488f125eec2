//! The reference for HDMF namespaces, as Markdown or reStructuredText.
//!
//! Each type gets a page of its members, with what it inherits and links to the types that it
//! uses. Each namespace gets a list of its types and a figure of their hierarchy.
//!
//! ```
//! use hdmf_schema_docs::{Markup, document, pages};
//! use hdmf_spec::Catalog;
//!
//! let catalog = Catalog::common();
//! let files = pages(catalog.namespaces(), Markup::Markdown);
//! assert!(files.iter().any(|(name, _)| name == "hdmf-common.DynamicTable.md"));
//! assert!(document(catalog.namespaces(), Markup::ReStructuredText).contains("VectorIndex"));
//! ```

mod content;
mod hierarchy;
mod markdown;
mod page;
mod rst;

use std::path::Path;
use std::{fs, io};

use hdmf_spec::Namespace;

use crate::content::Site;
use crate::page::{Layout, Page};

/// The language that pages are written in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Markup {
    /// Markdown with GitHub's tables.
    #[default]
    Markdown,
    /// reStructuredText. Separate pages link to each other as Sphinx does.
    ReStructuredText,
}

impl Markup {
    fn render(self, page: &Page, layout: Layout) -> String {
        match self {
            Self::Markdown => markdown::render(page, layout),
            Self::ReStructuredText => rst::render(page, layout),
        }
    }
}

/// The reference as pairs of file name and text: `index`, and a page for each namespace and type.
///
/// Each namespace's hierarchy is an SVG file. Types of other namespaces are named but not linked.
pub fn pages(namespaces: &[Namespace], markup: Markup) -> Vec<(String, String)> {
    let site = Site::new(namespaces);
    let ending = if markup == Markup::Markdown { "md" } else { "rst" };
    let pages = std::iter::once(site.index()).chain(site.pages());
    let mut files = Vec::new();
    for page in pages {
        files.push((format!("{}.{ending}", page.id), markup.render(&page, Layout::Files)));
        files.extend(
            page.hierarchy().map(|rows| (format!("{}.svg", page.id), hierarchy::svg(rows))),
        );
    }
    files
}

/// The reference as one text that needs no other file. Its hierarchies are drawn in characters.
pub fn document(namespaces: &[Namespace], markup: Markup) -> String {
    let pages = Site::new(namespaces).pages();
    pages.iter().map(|page| markup.render(page, Layout::Single)).collect::<Vec<_>>().join("\n")
}

/// Writes [`pages`] into `folder`, which is created if need be.
pub fn write(namespaces: &[Namespace], markup: Markup, folder: &Path) -> io::Result<()> {
    let named = |path: &Path, error: io::Error| {
        io::Error::new(error.kind(), format!("{}: {error}", path.display()))
    };
    fs::create_dir_all(folder).map_err(|error| named(folder, error))?;
    pages(namespaces, markup).into_iter().try_for_each(|(name, text)| {
        let path = folder.join(name);
        fs::write(&path, text).map_err(|error| named(&path, error))
    })
}
