//! Elements as a person would write them.

use std::ops::Range;

use super::buffer::match_numbers;
use super::time::show_time;
use crate::{DataType, Reference, Region, Values};

impl Values {
    /// One element as a person would write it, with text in quotes.
    ///
    /// ```
    /// use hdmf_build::Array;
    ///
    /// let values = Array::from(vec!["CA1", "CA3"]).into_values();
    /// assert_eq!(values.show(1).as_deref(), Some(r#""CA3""#));
    /// ```
    pub fn show(&self, index: usize) -> Option<String> {
        match_numbers!(self, |vec, _| vec.get(index).map(|number| format!("{number:?}")),
            Self::Bool(vec) => vec.get(index).map(bool::to_string),
            Self::Text(texts) => texts.get(index).map(quoted),
            Self::Reference(vec) => vec.get(index).map(Reference::to_string),
            Self::Region(vec) => vec.get(index).map(Region::to_string),
            Self::Compound(columns) => show_row(columns.iter().map(|column| column.show(index))),
            Self::Array { width, items } => items.show_list(index * width..(index + 1) * width),
            Self::Sequence(lists) => {
                let items = lists.get(index)?;
                items.show_list(0..items.len())
            }
        )
    }

    /// One element of these values, whose type is `dtype`, as a person would write it.
    ///
    /// Unlike [`Self::show`], it gives NumPy's dates and durations as such, and not as their bytes.
    ///
    /// ```
    /// use hdmf_build::{DataType, Values};
    ///
    /// let dates = DataType::Opaque { size: 8, tag: "NUMPY:<M8[D]".into() };
    /// let values = Values::Text([18_322_i64.to_le_bytes()].into_iter().collect());
    /// assert_eq!(values.show_as(&dates, 0).as_deref(), Some("2020-03-01"));
    /// ```
    #[doc(hidden)]
    pub fn show_as(&self, dtype: &DataType, index: usize) -> Option<String> {
        match (self, dtype) {
            (Self::Compound(columns), DataType::Compound(fields)) => {
                let cells = columns.iter().zip(fields);
                show_row(cells.map(|(column, field)| column.show_as(&field.dtype, index)))
            }
            (Self::Text(texts), _) if dtype.numpy_time().is_some() => {
                let bytes = texts.get(index)?.try_into().ok()?;
                Some(show_time(dtype.numpy_time()?, bytes))
            }
            _ => self.show(index),
        }
    }

    fn show_list(&self, positions: Range<usize>) -> Option<String> {
        let items: Option<Vec<_>> = positions.map(|at| self.show(at)).collect();
        Some(format!("[{}]", items?.join(", ")))
    }
}

fn show_row(cells: impl Iterator<Item = Option<String>>) -> Option<String> {
    let cells: Option<Vec<_>> = cells.collect();
    Some(format!("({})", cells?.join(", ")))
}

fn quoted(bytes: &[u8]) -> String {
    match std::str::from_utf8(bytes) {
        Ok(text) => format!("{text:?}"),
        Err(_) => format!("\"{}\"", bytes.escape_ascii()),
    }
}
