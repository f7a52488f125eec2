//! The first rows of each table.

use std::collections::HashMap;

use hdmf_build::Result;
use hdmf_common::DynamicTable;
use hdmf_container::{Container, View};
use hdmf_frame::{Export, Preview};

use crate::figure::MOST_FIGURES;
use crate::html::{self, counted, escape, shortened};
use crate::inventory::Inventory;
use crate::item::Role;
use crate::sample;

const ROWS: u64 = 4;
/// Later tables start folded.
const OPEN_TABLES: usize = 8;
const DESCRIPTION_CHARACTERS: usize = 500;

pub(crate) fn render(inventory: &Inventory) -> String {
    let mut html = String::new();
    for (nth, (item, table)) in inventory.with_role(Role::Table).enumerate() {
        if nth == MOST_FIGURES {
            html += &html::note("Further tables are listed under Contents.");
            break;
        }
        let excerpt = Excerpt::read(table);
        let size = excerpt.as_ref().map(Excerpt::size).unwrap_or_default();
        let body = excerpt.as_ref().map_or_else(html::problem, Excerpt::to_html);
        let state = if nth < OPEN_TABLES { " open" } else { "" };
        let heading = item.heading();
        let description = html::note(&escape(item.attribute("description").unwrap_or_default()));
        html += &format!(
            "<details class=\"card\"{state}><summary>{heading} <span class=\"note\">{size}</span></summary>\
             {description}{body}</details>\n"
        );
    }
    html
}

/// What is shown of one table.
struct Excerpt {
    preview: Preview,
    descriptions: HashMap<String, String>,
    /// The columns that are left out, as their chunks are too large.
    costly: Vec<String>,
}

impl Excerpt {
    fn read(container: &Container) -> Result<Self> {
        let table = DynamicTable::wrap(container.clone());
        let mut descriptions = HashMap::new();
        let mut costly = Vec::new();
        for name in table.column_paths().or_else(|_| table.column_names())? {
            // The preview names whatever can't be opened here.
            let Ok(column) = table.column(&name) else { continue };
            if sample::chunks_within(column.dataset(), 0).is_err() {
                costly.push(name.clone());
            }
            descriptions.insert(name, column.description().unwrap_or_default());
        }
        let preview = Export::new(&table).without(&costly).preview(ROWS)?;
        Ok(Self { preview, descriptions, costly })
    }

    fn size(&self) -> String {
        let rows = self.preview.rows.len() as u64 + self.preview.remaining;
        // The ids don't count as a column.
        let columns = self.preview.names.len() + self.costly.len() - 1;
        format!("{}, {}", counted(rows, "row"), counted(columns as u64, "column"))
    }

    fn to_html(&self) -> String {
        let Preview { names, rows, remaining, problems, .. } = &self.preview;
        let header: Vec<_> = names.iter().map(|name| self.heading(name)).collect();
        let rows: Vec<Vec<_>> =
            rows.iter().map(|row| row.iter().map(|cell| escape(cell)).collect()).collect();
        let mut html = html::table("data", &header, &rows);
        if *remaining > 0 {
            html += &html::note(&format!("… and {}", counted(*remaining, "more row")));
        }
        if !self.costly.is_empty() {
            let names = escape(&self.costly.join(", "));
            html += &html::note(&format!("Not shown, as their chunks are too large: {names}"));
        }
        html.extend(problems.iter().map(html::problem));
        html
    }

    fn heading(&self, name: &str) -> String {
        let description = self.descriptions.get(name).map_or("", String::as_str);
        let description = escape(&shortened(description, DESCRIPTION_CHARACTERS));
        format!("<span title=\"{description}\">{}</span>", escape(name))
    }
}
