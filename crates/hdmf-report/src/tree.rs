//! Every object, as nested `<details>`.

use crate::html::{self, counted, escape, fact, shortened};
use crate::inventory::Inventory;
use crate::item::Item;
use crate::storage;

const TYPE_CHARACTERS: usize = 60;
/// A longer value is cut short beside the name, and given whole among the facts.
const VALUE_CHARACTERS: usize = 80;
const TOOLS: &str = "<p class=\"tools\"><input id=\"search\" type=\"search\" aria-label=\"Search the contents\" \
    placeholder=\"Search names, types, attributes and values\"> <button id=\"expand\">Expand all</button> \
    <button id=\"collapse\">Collapse all</button> <span id=\"matches\" class=\"note\" role=\"status\"></span></p>";

pub(crate) fn render(inventory: &Inventory) -> String {
    let mut html = format!("{TOOLS}\n<div id=\"tree\" class=\"card\">");
    let mut unclosed = 0;
    for item in &inventory.items {
        html += &"</details>".repeat(unclosed - item.depth);
        let state = if item.depth == 0 { " open" } else { "" };
        html += &format!("\n<details id=\"o{}\"{state}>", item.number);
        html += &format!("<summary>{}</summary><dl>{}</dl>", summary(item), facts(item));
        unclosed = item.depth + 1;
    }
    html + &"</details>".repeat(unclosed) + "</div>"
}

fn summary(item: &Item) -> String {
    let name = item.path.rsplit('/').next().filter(|name| !name.is_empty()).unwrap_or("/");
    let mut html = format!("<b>{}</b>{}", escape(name), item.badge());
    if let Some(dataset) = item.array() {
        let dtype = escape(&shortened(&dataset.dtype().to_string(), TYPE_CHARACTERS));
        html += &format!(" <span class=\"note\">{} {dtype}</span>", html::shape(dataset.shape()));
    }
    if let Some(value) = &item.value {
        let value = escape(&shortened(value, VALUE_CHARACTERS));
        html += &format!(" <span class=\"value\">{value}</span>");
    }
    if !item.problems.is_empty() {
        html += " <span class=\"problem\">unreadable</span>";
    }
    html
}

fn facts(item: &Item) -> String {
    let mut facts = fact("path", &item.path);
    if let Some(dataset) = &item.dataset {
        facts += &fact("dtype", &dataset.dtype().to_string());
        if let Some(chunks) = &dataset.info().storage.chunks {
            facts += &fact("chunks", &html::shape(chunks));
            facts += &fact("compression", &storage::codecs(dataset));
        }
    }
    if let Some(value) = &item.value
        && value.len() > VALUE_CHARACTERS
    {
        facts += &fact("value", value);
    }
    for (name, value) in &item.attributes {
        facts += &fact(&format!("@{name}"), value);
    }
    for cause in &item.problems {
        facts += &fact("problem", cause);
    }
    if item.unlisted_members > 0 {
        facts += &fact("not listed", &counted(item.unlisted_members as u64, "more member"));
    }
    facts
}
