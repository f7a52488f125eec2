//! Every object, as nested `<details>`.

use crate::html::{self, counted, escape, shortened};
use crate::inventory::{Inventory, Item};
use crate::storage;

fn summary(item: &Item) -> String {
    let name = item.path.rsplit('/').next().filter(|name| !name.is_empty()).unwrap_or("/");
    let mut html = format!("<b>{}</b>{}", escape(name), item.badge());
    if let Some((dataset, _)) = item.dataset.as_ref().filter(|(found, _)| !found.shape().is_empty())
    {
        let dtype = escape(&shortened(&dataset.dtype().to_string(), 60));
        html += &format!(" <span class=\"note\">{} {dtype}</span>", html::shape(dataset.shape()));
    }
    if let Some(value) = &item.value {
        html += &format!(" <span class=\"value\">{}</span>", escape(&shortened(value, 80)));
    }
    if !item.problems.is_empty() {
        html += " <span class=\"problem\">unreadable</span>";
    }
    html
}

fn facts(item: &Item) -> String {
    let mut facts = vec![("path".to_owned(), item.path.clone())];
    let mut add = |name: &str, value: String| facts.push((name.to_owned(), value));
    if let Some((dataset, _)) = &item.dataset {
        add("dtype", dataset.dtype().to_string());
        if let Some(chunks) = &dataset.info().storage.chunks {
            add("chunks", html::shape(chunks));
            add("compression", storage::codecs(dataset));
        }
    }
    item.value
        .iter()
        .filter(|value| value.len() > 80)
        .for_each(|value| add("value", value.clone()));
    item.attributes.iter().for_each(|(name, value)| add(&format!("@{name}"), value.clone()));
    item.problems.iter().for_each(|cause| add("problem", cause.clone()));
    if item.unlisted_members > 0 {
        add("not listed", counted(item.unlisted_members as u64, "more member"));
    }
    let fact =
        |(name, value): &(String, String)| format!("<dt>{}<dd>{}", escape(name), escape(value));
    format!("<dl>{}</dl>", facts.iter().map(fact).collect::<String>())
}

pub(crate) fn render(inventory: &Inventory) -> String {
    let mut html = "<p class=\"tools\"><input id=\"search\" type=\"search\" aria-label=\"Search the contents\" \
        placeholder=\"Search names, types, attributes and values\"> <button id=\"expand\">Expand all</button> \
        <button id=\"collapse\">Collapse all</button> <span id=\"matches\" class=\"note\" role=\"status\"></span></p>\n\
        <div id=\"tree\" class=\"card\">"
        .to_owned();
    let mut open = 0;
    for item in &inventory.items {
        html += &"</details>".repeat(open - item.depth);
        let state = if item.depth == 0 { " open" } else { "" };
        let (number, summary, facts) = (item.number, summary(item), facts(item));
        html += &format!("\n<details id=\"o{number}\"{state}><summary>{summary}</summary>{facts}");
        open = item.depth + 1;
    }
    html + &"</details>".repeat(open) + "</div>"
}
