//! Sizes and compression.

use std::cmp::Reverse;

use hdmf_build::Dataset;

use crate::html::{self, escape, size};
use crate::inventory::Inventory;
use crate::sample;

/// Adding up the sizes of more chunks would make the report's cost grow with the data.
const MOST_CHUNKS_COUNTED: u64 = 1024;
/// Asking for a size can be a request to a server, which a tiny dataset isn't worth.
const SMALL_BYTES: u64 = 1024;
const MOST_ROWS: usize = 2000;

#[derive(Clone, Copy)]
pub(crate) enum Stored {
    Exactly(u64),
    About(u64),
    Unknown,
}

impl Stored {
    pub(crate) fn of(dataset: &Dataset) -> Self {
        // Text of any length lies outside the chunks in HDF5, so their size says nothing.
        if known_bytes(dataset).is_none_or(|bytes| bytes < SMALL_BYTES) {
            return Self::Unknown;
        }
        let chunks = dataset.info().storage.chunks.iter().flatten();
        let grid: Vec<_> = dataset
            .shape()
            .iter()
            .zip(chunks)
            .map(|(all, &one)| all.div_ceil(one.max(1)))
            .collect();
        if sample::product(grid.iter().copied()) > MOST_CHUNKS_COUNTED {
            return Self::estimate(dataset, &grid).map_or(Self::Unknown, Self::About);
        }
        dataset.reader().stored_bytes().ok().flatten().map_or(Self::Unknown, Self::Exactly)
    }

    /// From the first three chunks. To find a later one, libhdf5 walks the index of all before it.
    fn estimate(dataset: &Dataset, grid: &[u64]) -> Option<u64> {
        sample::chunks_within(dataset, 64 << 20).ok()?.filter(|&count| count >= 3)?;
        let position = |mut number: u64| {
            let mut cell = vec![0; grid.len()];
            for (at, count) in cell.iter_mut().zip(grid).rev() {
                (*at, number) = (number % count, number / count);
            }
            cell
        };
        let chunks = [0, 1, 2].map(position);
        let read = dataset.reader().encoded()?.read_chunks(&chunks).ok()?;
        let bytes: u64 = read.iter().flatten().map(|chunk| chunk.len() as u64).sum();
        Some((bytes / 3).saturating_mul(sample::product(grid.iter().copied())))
    }
}

/// The bytes of its values, unless only reading them all would tell.
fn known_bytes(dataset: &Dataset) -> Option<u64> {
    dataset.dtype().size().map(|_| dataset.info().bytes())
}

pub(crate) fn codecs(dataset: &Dataset) -> String {
    let codecs: Vec<_> = dataset.info().storage.codecs.iter().map(ToString::to_string).collect();
    if codecs.is_empty() { "none".to_owned() } else { codecs.join(", ") }
}

pub(crate) fn total_bytes(inventory: &Inventory) -> u64 {
    let datasets = inventory.items.iter().filter_map(|item| item.dataset.as_ref());
    datasets.filter_map(|(dataset, _)| known_bytes(dataset)).fold(0, u64::saturating_add)
}

pub(crate) fn render(inventory: &Inventory) -> String {
    let all = inventory.items.iter().filter_map(|item| Some((item, item.dataset.as_ref()?)));
    let mut all: Vec<_> = all.filter(|(_, (dataset, _))| !dataset.shape().is_empty()).collect();
    all.sort_by_key(|(_, (dataset, _))| Reverse(known_bytes(dataset)));
    let Some(largest) = all.first().map(|(_, (dataset, _))| dataset.info().bytes()) else {
        return String::new();
    };
    let mut rows = Vec::new();
    for (item, (dataset, stored)) in all.iter().take(MOST_ROWS) {
        let bytes = dataset.info().bytes();
        let known = |sign, stored: u64| {
            let ratio = (stored > 0).then(|| format!("{sign}{:.2}", bytes as f64 / stored as f64));
            (format!("{sign}{}", size(stored)), ratio.unwrap_or_default())
        };
        let (stored, ratio) = match *stored {
            Stored::Exactly(stored) => known("", stored),
            Stored::About(stored) => known("≈ ", stored),
            Stored::Unknown => Default::default(),
        };
        let bar =
            |bytes| format!("{} <meter max=\"{largest}\" value=\"{bytes}\"></meter>", size(bytes));
        rows.push(vec![
            item.link(),
            html::shape(dataset.shape()),
            escape(&html::shortened(&dataset.dtype().to_string(), 24)),
            dataset.info().storage.chunks.as_deref().map(html::shape).unwrap_or_default(),
            escape(&codecs(dataset)),
            known_bytes(dataset).map(bar).unwrap_or_default(),
            stored,
            ratio,
        ]);
    }
    let header = ["Dataset", "Shape", "Type", "Chunks", "Compression", "Values", "Stored", "Ratio"]
        .map(str::to_owned);
    let html = html::folded_table("dataset", "sizes", &header, &rows);
    format!(
        "<div class=\"card\">{html}<p class=\"note\">≈ marks an estimate from the first chunks. Text and \
         references aren't measured, nor is the stored size of a dataset under 1 kB.</p></div>"
    )
}
