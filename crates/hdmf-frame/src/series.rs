//! The cells of a column as nested buffers, which every output form is made from.

use std::ops::Range;

use hdmf_build::{Array, DataType, Result, Values};

pub(crate) enum Series {
    /// Numbers, booleans, text or references.
    Plain(Values),
    /// Lists of any length, by where each ends among the items.
    List {
        ends: Vec<u64>,
        items: Box<Series>,
    },
    /// Lists of one length, which isn't zero.
    Fixed {
        width: usize,
        items: Box<Series>,
    },
    Struct(Vec<(String, Series)>),
    Dictionary {
        codes: Vec<usize>,
        elements: Box<Series>,
    },
}

/// The items of list `row`.
pub(crate) fn span(ends: &[u64], row: usize) -> Range<usize> {
    row.checked_sub(1).map_or(0, |before| ends[before] as usize)..ends[row] as usize
}

impl Series {
    /// One cell for each position on the first axis.
    pub(crate) fn of_rows(array: Array) -> Result<Self> {
        let (dtype, axes) = (array.dtype().clone(), array.shape().axes().to_vec());
        Ok(Self::of_elements(&dtype, array.into_values())?.with_axes(&axes))
    }

    /// One cell for each element.
    pub(crate) fn of_elements(dtype: &DataType, values: Values) -> Result<Self> {
        let len = values.len() as u64;
        Ok(match (dtype, values) {
            (DataType::Compound(fields), Values::Compound(columns)) => {
                let fields = fields.iter().zip(columns).map(|(field, values)| {
                    Ok((field.name.clone(), Self::of_elements(&field.dtype, values)?))
                });
                Self::Struct(fields.collect::<Result<_>>()?)
            }
            (DataType::Array { element, shape }, Values::Array { items, .. }) => {
                Self::of_elements(element, *items)?.with_axes(&[&[len], &shape[..]].concat())
            }
            (DataType::Sequence(element), Values::Sequence(lists)) => {
                let (mut items, mut ends) = (Values::zeros(element, 0)?, Vec::new());
                for list in &lists {
                    items.extend(list)?;
                    ends.push(items.len() as u64);
                }
                Self::of_elements(element, items)?.with_lists(vec![ends])
            }
            (_, values) => Self::Plain(values),
        })
    }

    /// Folds elements along every axis but the first.
    pub(crate) fn with_axes(self, axes: &[u64]) -> Self {
        (1..axes.len()).rev().fold(self, |items, axis| match axes[axis] {
            // Parquet has no lists that are fixed at no length.
            0 => items.with_lists(vec![vec![0; axes[..axis].iter().product::<u64>() as usize]]),
            width => Self::Fixed { width: width as usize, items: Box::new(items) },
        })
    }

    /// Folds cells into lists, with the outermost level first.
    pub(crate) fn with_lists(self, levels: Vec<Vec<u64>>) -> Self {
        let levels = levels.into_iter().rev();
        levels.fold(self, |items, ends| Self::List { ends, items: Box::new(items) })
    }
}
