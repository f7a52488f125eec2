//! One self-contained HTML page about an HDMF or NWB file.
//!
//! ```
//! let file = hdmf_build::File::in_memory();
//! let speed = file.root().create_group("speed")?;
//! speed.put("data", vec![0.0, 0.4, 0.5])?;
//! speed.put("timestamps", vec![0.0, 0.1, 0.3])?;
//!
//! let page = hdmf_report::to_html(&hdmf_container::TypedFile::new(&file).root());
//! assert!(page.contains("<svg"));
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod findings;
mod html;
mod image;
mod inventory;
mod overview;
mod plot;
mod raster;
mod sample;
mod series;
mod storage;
mod tables;
mod time_axis;
mod tree;

use hdmf_container::Container;
use hdmf_validate::Validator;

use crate::html::{counted, escape};
use crate::inventory::{Inventory, Item, Role};

/// The most figures of one kind.
const MOST_FIGURES: usize = 400;
/// Validation reads the values of no larger dataset.
const MOST_VALIDATED: u64 = 1 << 17;

/// The page for a container and all within it. That of a file's root has the findings of validation too.
///
/// It reads a bounded sample of each dataset. What can't be read is told on the page, so it never fails.
pub fn to_html(top: &Container) -> String {
    let inventory = Inventory::of(top);
    let validate = || Validator::new().reading_at_most(MOST_VALIDATED).validate(top.file());
    let validation = top.path().is_root().then(validate);
    let figures = |role, draw| figures(&inventory, role, draw);
    let sections = [
        ("overview", "Overview", overview::render(top, &inventory, validation.as_ref())),
        ("series", "Time series", figures(Role::Series, series::draw)),
        ("units", "Units", figures(Role::Units, raster::draw)),
        ("images", "Images", figures(Role::Image, image::draw)),
        ("tables", "Tables", tables::render(&inventory)),
        ("contents", "Contents", tree::render(&inventory)),
        ("validation", "Validation", validation.as_ref().map(findings::render).unwrap_or_default()),
        ("storage", "Storage", storage::render(&inventory)),
    ];
    let (mut links, mut body) = (String::new(), String::new());
    for (id, title, content) in sections.iter().filter(|(.., content)| !content.is_empty()) {
        links += &format!("<a href=\"#{id}\">{title}</a>");
        body += &format!("<section id=\"{id}\"><h2>{title}</h2>\n{content}</section>\n");
    }
    let (name, title) = (escape(&overview::name(top)), escape(&overview::title(top)));
    let (style, script) = (include_str!("page.css"), include_str!("page.js"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; \
         style-src 'unsafe-inline'; script-src 'unsafe-inline'\">\n\
         <title>{name}</title>\n<style>{style}</style></head>\n\
         <body><nav><b>{name}</b>{links}</nav>\n<main><h1>{title}</h1>\n{body}</main>\n\
         <script>{script}</script></body></html>\n"
    )
}

/// A drawing, and a line about which part of the data it shows.
struct Figure {
    drawing: String,
    caption: String,
}

fn figures(
    inventory: &Inventory,
    role: Role,
    draw: fn(&Container) -> hdmf_build::Result<Figure>,
) -> String {
    let items: Vec<(&Item, &Container)> = inventory.with_role(role).collect();
    if items.is_empty() {
        return String::new();
    }
    let (mut drawn, mut others) = (String::new(), String::new());
    for (item, container) in items.iter().take(MOST_FIGURES) {
        let (drawing, text) = match draw(container) {
            Ok(Figure { drawing, caption }) => (drawing, format!("<p>{}</p>", escape(&caption))),
            Err(error) => (String::new(), html::problem(&error)),
        };
        let list = if drawing.is_empty() { &mut others } else { &mut drawn };
        *list += &format!(
            "<figure><figcaption>{}</figcaption>{drawing}{text}</figure>\n",
            item.heading()
        );
    }
    let mut html = format!("<div class=\"figures\">{drawn}{others}</div>");
    if items.len() > MOST_FIGURES {
        let more = counted((items.len() - MOST_FIGURES) as u64, "more object");
        html += &format!("<p class=\"note\">Not drawn: {more}, listed under Contents.</p>");
    }
    html
}
