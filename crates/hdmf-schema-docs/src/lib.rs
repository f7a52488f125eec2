//! The reference for HDMF namespaces, as Markdown or reStructuredText.
//!
//! Each type gets a page of its members, with what it inherits and links to the types that it
//! uses. Each namespace gets a list of its types and a figure of their hierarchy.
//!
//! This crate only turns specs into text, and knows nothing of data files. Start at [`write()`] for
//! a folder of pages, or at [`document`] for one text.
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

mod hierarchy;
mod line;
mod markdown;
mod namespace_page;
mod page;
mod rst;
mod site;
mod svg;
mod type_page;

use std::path::{Path, PathBuf};
use std::{fs, io};

use hdmf_spec::Namespace;

use crate::namespace_page::{index_page, namespace_page};
use crate::page::{Layout, Page};
use crate::site::Site;
use crate::type_page::type_page;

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
    fn file_ending(self) -> &'static str {
        match self {
            Self::Markdown => "md",
            Self::ReStructuredText => "rst",
        }
    }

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
///
/// ```
/// use hdmf_schema_docs::{Markup, pages};
///
/// let files = pages(hdmf_spec::Catalog::common().namespaces(), Markup::ReStructuredText);
/// assert_eq!(files[0].0, "index.rst");
/// ```
pub fn pages(namespaces: &[Namespace], markup: Markup) -> Vec<(String, String)> {
    let site = Site::new(namespaces);
    let mut pages = vec![index_page(&site)];
    pages.extend(chapter_pages(&site));

    let mut files = Vec::new();
    for page in pages {
        let name = format!("{}.{}", page.id, markup.file_ending());
        files.push((name, markup.render(&page, Layout::Files)));
        if let Some(hierarchy) = page.hierarchy() {
            files.push((format!("{}.svg", page.id), svg::render(hierarchy)));
        }
    }
    files
}

/// The reference as one text that needs no other file. Its hierarchies are drawn in characters.
///
/// ```
/// use hdmf_schema_docs::{Markup, document};
///
/// let text = document(hdmf_spec::Catalog::common().namespaces(), Markup::Markdown);
/// assert!(text.contains("## DynamicTable\n"));
/// ```
pub fn document(namespaces: &[Namespace], markup: Markup) -> String {
    let pages = chapter_pages(&Site::new(namespaces));
    let texts: Vec<String> = pages.iter().map(|page| markup.render(page, Layout::Single)).collect();
    texts.join("\n")
}

/// Writes [`pages`] into `folder`, which is created if need be.
///
/// # Errors
///
/// It fails if the folder can't be made or a page can't be written. The error has the operating
/// system's kind, and names the path. The pages before that one stay.
pub fn write(namespaces: &[Namespace], markup: Markup, folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder).map_err(|source| WriteError { path: folder.to_owned(), source })?;
    for (name, text) in pages(namespaces, markup) {
        let path = folder.join(name);
        fs::write(&path, text).map_err(|source| WriteError { path, source })?;
    }
    Ok(())
}

/// Each namespace's page, followed by those of its types.
fn chapter_pages(site: &Site) -> Vec<Page> {
    let mut pages = Vec::new();
    for chapter in &site.chapters {
        pages.push(namespace_page(site, chapter));
        for defined in chapter.namespace.types() {
            pages.push(type_page(site, chapter, defined));
        }
    }
    pages
}

/// A failure to write, with the path that it concerns.
#[derive(Debug, thiserror::Error)]
#[error("{}: {source}", .path.display())]
struct WriteError {
    path: PathBuf,
    source: io::Error,
}

impl From<WriteError> for io::Error {
    fn from(error: WriteError) -> Self {
        Self::new(error.source.kind(), error)
    }
}
