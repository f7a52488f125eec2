//! The names of the files that hold chunks.

use crate::json::Json;

#[derive(Debug, Clone)]
pub(super) struct Keys {
    /// Whether a key starts with `c`, as by default in Zarr v3.
    has_prefix: bool,
    separator: &'static str,
}

impl Keys {
    /// The keys of Zarr v2 with a folder for each axis but the last.
    pub(super) const NESTED: Self = Self { has_prefix: false, separator: "/" };

    /// `separator` is a period, a slash, or null for the default.
    pub(super) fn new(has_prefix: bool, separator: &Json) -> Self {
        let is_nested = separator.text().map_or(has_prefix, |given| given == "/");
        Self { has_prefix, separator: if is_nested { "/" } else { "." } }
    }

    pub(super) fn key(&self, cell: &[u64]) -> String {
        let prefix = self.has_prefix.then(|| "c".to_owned());
        let parts: Vec<_> = prefix.into_iter().chain(cell.iter().map(u64::to_string)).collect();
        if parts.is_empty() { "0".to_owned() } else { parts.join(self.separator) }
    }

    /// The cell whose file has this key, if it is one of this rank.
    pub(super) fn cell(&self, key: &str, rank: usize) -> Option<Vec<u64>> {
        let numbers = key.split(self.separator).skip(self.has_prefix.into()).take(rank);
        let cell: Vec<_> = numbers.map(|number| number.parse().ok()).collect::<Option<_>>()?;
        (cell.len() == rank && self.key(&cell) == key).then_some(cell)
    }
}
