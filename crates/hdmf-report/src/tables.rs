//! The first rows of each table.

use hdmf_build::Result;
use hdmf_common::DynamicTable;
use hdmf_container::{Container, View};
use hdmf_frame::Export;

use crate::MOST_FIGURES;
use crate::html::{self, counted, escape, shortened};
use crate::inventory::{Inventory, Role};
use crate::sample;

const ROWS: u64 = 4;
/// Later tables start folded.
const OPEN_TABLES: usize = 8;

fn preview(container: &Container) -> Result<(String, String)> {
    let table = DynamicTable::wrap(container.clone());
    let (mut descriptions, mut costly) = (std::collections::HashMap::new(), Vec::new());
    // The preview names whatever can't be opened here.
    for name in table.column_paths().or_else(|_| table.column_names())? {
        let Ok(column) = table.column(&name) else { continue };
        costly.extend(sample::chunks_within(column.dataset(), 0).is_err().then(|| name.clone()));
        descriptions.insert(name, column.description().unwrap_or_default());
    }
    let preview = Export::new(&table).without(&costly).preview(ROWS)?;
    let heading = |name: &String| {
        let description = descriptions.get(name).map(|text| escape(&shortened(text, 500)));
        format!("<span title=\"{}\">{}</span>", description.unwrap_or_default(), escape(name))
    };
    let header: Vec<_> = preview.names.iter().map(heading).collect();
    let escaped = |row: &Vec<String>| row.iter().map(|cell| escape(cell)).collect();
    let mut body =
        html::table("data", &header, &preview.rows.iter().map(escaped).collect::<Vec<_>>());
    if preview.remaining > 0 {
        body += &format!("<p class=\"note\">… and {}</p>", counted(preview.remaining, "more row"));
    }
    if !costly.is_empty() {
        let names = escape(&costly.join(", "));
        body += &format!("<p class=\"note\">Not shown, as their chunks are too large: {names}</p>");
    }
    body.extend(preview.problems.iter().map(html::problem));
    let columns = counted((preview.names.len() + costly.len() - 1) as u64, "column");
    let rows = counted(preview.rows.len() as u64 + preview.remaining, "row");
    Ok((format!("{rows}, {columns}"), body))
}

pub(crate) fn render(inventory: &Inventory) -> String {
    let mut html = String::new();
    for (at, (item, table)) in inventory.with_role(Role::Table).enumerate() {
        if at == MOST_FIGURES {
            return html + "<p class=\"note\">Further tables are listed under Contents.</p>";
        }
        let (size, body) =
            preview(table).unwrap_or_else(|error| (String::new(), html::problem(&error)));
        html += &format!(
            "<details class=\"card\"{}><summary>{} <span class=\"note\">{size}</span></summary>\
             <p class=\"note\">{}</p>{body}</details>\n",
            if at < OPEN_TABLES { " open" } else { "" },
            item.heading(),
            escape(item.attribute("description").unwrap_or_default()),
        );
    }
    html
}
