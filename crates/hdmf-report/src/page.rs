//! Putting the sections together as one page.

use hdmf_container::Container;
use hdmf_validate::Validator;

use crate::html::escape;
use crate::inventory::Inventory;
use crate::item::Role;
use crate::{figure, findings, image, overview, practices, raster, series, storage, tables, tree};

/// Validation reads the values of no larger dataset.
const MOST_VALIDATED: u64 = 1 << 17;
const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

/// The page for a container and all within it. That of a file's root has the findings of validation too.
///
/// It reads a bounded sample of each dataset. What can't be read is told on the page, so it never fails.
///
/// ```
/// let file = hdmf_build::File::in_memory();
/// file.root().put("session_description", "Wheel running.")?;
///
/// let page = hdmf_report::to_html(&hdmf_container::TypedFile::new(&file).root());
/// assert!(page.contains("<h1>Wheel running.</h1>"));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub fn to_html(top: &Container) -> String {
    let inventory = Inventory::of(top);
    let validate = || Validator::new().reading_at_most(MOST_VALIDATED).validate(top.file());
    let validation = if top.path().is_root() { Some(validate()) } else { None };

    let mut page = Page::default();
    page.add("overview", "Overview", &overview::render(top, &inventory, validation.as_ref()));
    page.add("series", "Time series", &figure::render(&inventory, Role::Series, series::draw));
    page.add("units", "Units", &figure::render(&inventory, Role::Units, raster::draw));
    page.add("images", "Images", &figure::render(&inventory, Role::Image, image::draw));
    page.add("tables", "Tables", &tables::render(&inventory));
    page.add("contents", "Contents", &tree::render(&inventory));
    if let Some(validation) = &validation {
        page.add("validation", "Validation", &findings::render(validation));
    }
    if top.path().is_root() && matches!(top.is_a("NWBFile"), Ok(true)) {
        page.add("practice", "Best practice", &practices::render(top.file(), MOST_VALIDATED));
    }
    page.add("storage", "Storage", &storage::render(&inventory));
    page.finish(&overview::name(top), &overview::title(top))
}

#[derive(Default)]
struct Page {
    links: String,
    sections: String,
}

impl Page {
    /// Adds a section and the link to it, unless it is empty.
    fn add(&mut self, id: &str, title: &str, content: &str) {
        if content.is_empty() {
            return;
        }
        self.links += &format!("<a href=\"#{id}\">{title}</a>");
        self.sections += &format!("<section id=\"{id}\"><h2>{title}</h2>\n{content}</section>\n");
    }

    fn finish(self, name: &str, title: &str) -> String {
        let Self { links, sections } = self;
        let name = escape(name);
        let title = escape(title);
        format!(
            "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; \
             style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
             <title>{name}</title>\n<style>{STYLE}</style></head>\n\
             <body><nav><b>{name}</b>{links}</nav>\n<main><h1>{title}</h1>\n{sections}</main>\n\
             <script>{SCRIPT}</script></body></html>\n"
        )
    }
}
