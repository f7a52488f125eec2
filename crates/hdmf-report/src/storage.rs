//! The section on sizes and compression.

use std::cmp::Reverse;

use hdmf_build::Dataset;

use crate::html::{self, escape, shortened};
use crate::inventory::Inventory;
use crate::item::Item;
use crate::size::{StoredSize, known_bytes};

const MOST_ROWS: usize = 2000;
const TYPE_CHARACTERS: usize = 24;
const HEADER: [&str; 8] =
    ["Dataset", "Shape", "Type", "Chunks", "Compression", "Values", "Stored", "Ratio"];
const FOOTNOTE: &str = "≈ marks an estimate from the first chunks. Text and references aren't \
    measured, nor is the stored size of a dataset under 1 kB.";

pub(crate) fn codecs(dataset: &Dataset) -> String {
    let codecs: Vec<_> = dataset.info().storage.codecs.iter().map(ToString::to_string).collect();
    if codecs.is_empty() { "none".to_owned() } else { codecs.join(", ") }
}

pub(crate) fn total_bytes(inventory: &Inventory) -> u64 {
    let datasets = inventory.items.iter().filter_map(|item| item.dataset.as_ref());
    datasets.filter_map(known_bytes).fold(0, u64::saturating_add)
}

pub(crate) fn render(inventory: &Inventory) -> String {
    let mut arrays: Vec<_> =
        inventory.items.iter().filter_map(|item| Some((item, item.array()?))).collect();
    arrays.sort_by_key(|(_, dataset)| Reverse(known_bytes(dataset)));
    arrays.truncate(MOST_ROWS);
    let Some((_, largest)) = arrays.first() else { return String::new() };
    let most_bytes = largest.info().bytes();
    let rows: Vec<_> =
        arrays.iter().map(|(item, dataset)| row(item, dataset, most_bytes)).collect();
    let table = html::folded_table("dataset", "sizes", &HEADER, &rows);
    format!("<div class=\"card\">{table}{}</div>", html::note(FOOTNOTE))
}

/// The cells of one dataset, whose bar would be full at `most_bytes`.
fn row(item: &Item, dataset: &Dataset, most_bytes: u64) -> Vec<String> {
    let bar = |bytes| {
        format!("{} <meter max=\"{most_bytes}\" value=\"{bytes}\"></meter>", html::size(bytes))
    };
    let [stored, ratio] = stored_and_ratio(item.stored_size, dataset.info().bytes());
    vec![
        item.link(),
        html::shape(dataset.shape()),
        escape(&shortened(&dataset.dtype().to_string(), TYPE_CHARACTERS)),
        dataset.info().storage.chunks.as_deref().map(html::shape).unwrap_or_default(),
        escape(&codecs(dataset)),
        known_bytes(dataset).map(bar).unwrap_or_default(),
        stored,
        ratio,
    ]
}

fn stored_and_ratio(size: StoredSize, value_bytes: u64) -> [String; 2] {
    let (StoredSize::Exactly(stored) | StoredSize::About(stored)) = size else {
        return Default::default();
    };
    let sign = if matches!(size, StoredSize::About(_)) { "≈ " } else { "" };
    let ratio = match stored {
        0 => String::new(),
        _ => format!("{sign}{:.2}", value_bytes as f64 / stored as f64),
    };
    [format!("{sign}{}", html::size(stored)), ratio]
}
