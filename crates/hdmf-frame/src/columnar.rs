//! What Arrow and Parquet have in common.

use std::borrow::Cow;

use hdmf_build::{Result, Values};

use crate::series::{Series, fixed_span, list_span};
use crate::text::text_of;

/// The name of the field that holds the items of a list.
#[cfg(any(feature = "arrow", feature = "write-parquet"))]
pub(crate) const ITEM: &str = "item";

/// The key of a description in the metadata.
#[cfg(any(feature = "arrow", feature = "write-parquet"))]
pub(crate) const DESCRIPTION: &str = "description";

/// A count of items or bytes, as Arrow holds it.
#[cfg(any(feature = "arrow", feature = "write-parquet"))]
pub(crate) fn to_i32(count: impl TryInto<i32, Error = std::num::TryFromIntError>) -> Result<i32> {
    count.try_into().map_err(|error| {
        hdmf_build::Error::limit("the size of a column in one batch", i32::MAX).caused_by(error)
    })
}

/// The element as text, whatever it is.
pub(crate) fn text_or_shown(values: &Values, index: usize) -> Cow<'_, str> {
    text_of(values, index).unwrap_or_else(|| values.show(index).unwrap_or_default().into())
}

impl Series {
    /// Whether these can be the elements of a dictionary. Parquet has none of lists, structs or
    /// booleans, so those are spelt out.
    #[cfg(any(feature = "arrow", feature = "write-parquet"))]
    pub(crate) fn can_be_dictionary(&self) -> bool {
        matches!(self, Self::Plain(values) if !matches!(values, Values::Bool(_)))
    }

    /// The cells of these rows, in their order.
    pub(crate) fn gather(self, rows: &[usize]) -> Result<Self> {
        match self {
            Self::Plain(values) => values.gather(rows).map(Self::Plain),
            Self::List { ends, items } => {
                let mut item_rows = Vec::new();
                let mut gathered_ends = Vec::with_capacity(rows.len());
                for &row in rows {
                    item_rows.extend(list_span(&ends, row));
                    gathered_ends.push(item_rows.len() as u64);
                }
                Ok(items.gather(&item_rows)?.into_lists(gathered_ends))
            }
            Self::Fixed { width, items } => {
                let item_rows: Vec<_> =
                    rows.iter().flat_map(|&row| fixed_span(width, row)).collect();
                Ok(Self::Fixed { width, items: Box::new(items.gather(&item_rows)?) })
            }
            Self::Struct(fields) => {
                let mut gathered = Vec::new();
                for (name, field) in fields {
                    gathered.push((name, field.gather(rows)?));
                }
                Ok(Self::Struct(gathered))
            }
            Self::Dictionary { codes, elements } => {
                let codes = rows.iter().map(|&row| codes[row]).collect();
                Ok(Self::Dictionary { codes, elements })
            }
            Self::Null { blank, .. } => Ok(Self::Null { blank, count: rows.len() }),
        }
    }

    /// The same cells, with the elements of an enumeration in place of their codes.
    pub(crate) fn spelled_out(self) -> Result<Self> {
        match self {
            Self::Dictionary { codes, elements } => elements.gather(&codes),
            other => Ok(other),
        }
    }
}
