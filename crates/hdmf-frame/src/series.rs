//! The cells of a column as nested buffers, which every output form is made from.

use std::borrow::Cow;
use std::ops::Range;

use hdmf_build::{Array, DataType, Result, Values};

use crate::text::text_of;

pub(crate) enum Series {
    /// Numbers, booleans, text or references.
    Plain(Values),
    /// Lists of any length, by where each ends among the items.
    List { ends: Vec<u64>, items: Box<Series> },
    /// Lists of one length, which isn't zero.
    Fixed { width: usize, items: Box<Series> },
    /// Records, by the name and the cells of each field.
    Struct(Vec<(String, Series)>),
    /// Cells that repeat, by their positions among the elements.
    Dictionary { codes: Vec<usize>, elements: Box<Series> },
    /// Cells of a column that their file lacks. `blank` has no rows, and tells the type.
    Null { blank: Box<Series>, count: usize },
}

/// The items of list `row`, among lists of any length.
pub(crate) fn list_span(ends: &[u64], row: usize) -> Range<usize> {
    let start = if row == 0 { 0 } else { ends[row - 1] };
    start as usize..ends[row] as usize
}

/// The items of list `row`, among lists of one length.
pub(crate) fn fixed_span(width: usize, row: usize) -> Range<usize> {
    row * width..(row + 1) * width
}

impl Series {
    /// About how much memory it takes.
    pub(crate) fn bytes(&self) -> u64 {
        let positions = |count: usize| (count * size_of::<u64>()) as u64;
        match self {
            Self::Plain(values) => match values.as_bytes() {
                Some(bytes) => bytes.len() as u64,
                None => (values.len() * values.longest_text()) as u64 + 2 * positions(values.len()),
            },
            Self::List { ends, items } => positions(ends.len()) + items.bytes(),
            Self::Fixed { items, .. } => items.bytes(),
            Self::Struct(fields) => fields.iter().map(|(_, field)| field.bytes()).sum(),
            Self::Dictionary { codes, elements } => positions(codes.len()) + elements.bytes(),
            // Each takes a flag once it is written.
            Self::Null { count, .. } => *count as u64,
        }
    }

    /// One cell for each position on the first axis.
    pub(crate) fn of_rows(array: Array) -> Result<Self> {
        let dtype = array.dtype().clone();
        let axes = array.shape().axes().to_vec();
        Ok(Self::of_elements(&dtype, array.into_values())?.with_axes(&axes))
    }

    /// One cell for each element.
    pub(crate) fn of_elements(dtype: &DataType, values: Values) -> Result<Self> {
        let len = values.len() as u64;
        match (dtype, values) {
            (DataType::Compound(fields), Values::Compound(columns)) => {
                let mut parts = Vec::new();
                for (field, values) in fields.iter().zip(columns) {
                    parts.push((field.name.clone(), Self::of_elements(&field.dtype, values)?));
                }
                Ok(Self::Struct(parts))
            }
            (DataType::Array { element, shape }, Values::Array { items, .. }) => {
                let axes = [&[len], &shape[..]].concat();
                Ok(Self::of_elements(element, *items)?.with_axes(&axes))
            }
            (DataType::Sequence(element), Values::Sequence(lists)) => {
                let mut items = Values::zeros(element, 0)?;
                let mut ends = Vec::new();
                for list in &lists {
                    items.extend(list)?;
                    ends.push(items.len() as u64);
                }
                Ok(Self::of_elements(element, items)?.into_lists(ends))
            }
            (_, values) => Ok(Self::Plain(values)),
        }
    }

    /// Folds elements along every axis but the first.
    pub(crate) fn with_axes(mut self, axes: &[u64]) -> Self {
        for axis in (1..axes.len()).rev() {
            self = match axes[axis] {
                // Parquet has no lists that are fixed at no length.
                0 => {
                    let lists: u64 = axes[..axis].iter().product();
                    self.into_lists(vec![0; lists as usize])
                }
                width => Self::Fixed { width: width as usize, items: Box::new(self) },
            };
        }
        self
    }

    /// Folds cells into lists, with the outermost level first.
    pub(crate) fn with_lists(self, levels: Vec<Vec<u64>>) -> Self {
        levels.into_iter().rev().fold(self, Self::into_lists)
    }

    pub(crate) fn into_lists(self, ends: Vec<u64>) -> Self {
        Self::List { ends, items: Box::new(self) }
    }

    /// The cell, if it is one piece of text.
    pub(crate) fn text(&self, row: usize) -> Option<Cow<'_, str>> {
        match self {
            Self::Plain(values) => text_of(values, row),
            Self::Dictionary { codes, elements } => elements.text(codes[row]),
            _ => None,
        }
    }
}
