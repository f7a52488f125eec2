//! Flattening the lists of one cell into lengths and values that suit its column.

use hdmf_build::{Array, DataType, Error, Result, Values};
use hdmf_container::FieldRules;

use crate::table::DynamicTable;
use crate::table::row::{Cell, Content};

/// A cell that has the shape and the type of its column.
pub(super) struct PreparedCell {
    /// An empty list has none.
    pub(super) elements: Option<Elements>,
    /// The length of the outermost list. It stands apart so that most cells allocate nothing.
    length: u64,
    /// The lengths of the lists at each deeper level.
    deeper: Vec<Vec<u64>>,
}

impl PreparedCell {
    /// The lengths of its lists at each level, outermost first.
    pub(super) fn lengths(&self) -> impl Iterator<Item = &[u64]> {
        std::iter::once(std::slice::from_ref(&self.length))
            .chain(self.deeper.iter().map(Vec::as_slice))
    }

    /// Notes `count` lists of one length.
    fn note_lists(&mut self, level: usize, length: u64, count: u64) {
        match level {
            0 => self.length = length,
            _ => self.deeper[level - 1].extend(std::iter::repeat_n(length, count as usize)),
        }
    }
}

/// What the innermost lists of a cell hold.
pub(super) struct Elements {
    pub(super) array: Array,
    /// How many of the array's first axes run over lists. The others are the shape of one element.
    list_axes: usize,
}

impl Elements {
    pub(super) fn count(&self) -> u64 {
        self.array.shape().axes()[..self.list_axes].iter().product()
    }

    pub(super) fn shape(&self) -> &[u64] {
        &self.array.shape().axes()[self.list_axes..]
    }

    pub(super) fn values(&self) -> &Values {
        self.array.values()
    }

    fn followed_by(self, later: &Self) -> Result<Self> {
        let shape = [&[self.count() + later.count()], self.shape()].concat();
        let mut values = self.array.into_values();
        values.extend(later.values())?;
        Ok(Self { array: Array::new(later.array.dtype().clone(), shape, values)?, list_axes: 1 })
    }
}

/// What a column asks of its cells. Until the first value comes, its type and shape may be open.
pub(super) struct CellForm<'a> {
    pub(super) table: &'a DynamicTable,
    pub(super) rules: &'a FieldRules,
    /// How deeply each cell nests lists.
    pub(super) depth: usize,
    pub(super) dtype: Option<&'a DataType>,
    pub(super) element_shape: Option<&'a [u64]>,
}

impl CellForm<'_> {
    pub(super) fn prepare(&self, cell: Cell) -> Result<PreparedCell> {
        let deeper = vec![Vec::new(); self.depth.saturating_sub(1)];
        let mut prepared = PreparedCell { elements: None, length: 0, deeper };
        self.gather(cell, 0, &mut prepared)?;
        Ok(prepared)
    }

    /// Flattens the lists of a cell from `level` down.
    fn gather(&self, cell: Cell, level: usize, into: &mut PreparedCell) -> Result<()> {
        match cell.0 {
            Content::Values(data) => self.gather_array(data.into_array(self.table)?, level, into),
            Content::Lists(_) if level == self.depth => {
                Err(Error::invalid("the column isn't ragged that deeply"))
            }
            Content::Lists(lists) => {
                into.note_lists(level, lists.len() as u64, 1);
                for list in lists {
                    self.gather(list, level + 1, into)?;
                }
                Ok(())
            }
        }
    }

    fn gather_array(&self, array: Array, level: usize, into: &mut PreparedCell) -> Result<()> {
        let Some(list_axes) = self.measure_lists(&array, level, into)? else { return Ok(()) };
        let mut elements = Elements { array, list_axes };
        let earlier = into.elements.take();
        self.check_shape(&elements, earlier.as_ref())?;
        elements.array = self.with_stored_type(elements.array, earlier.as_ref())?;
        into.elements = Some(match earlier {
            Some(earlier) => earlier.followed_by(&elements)?,
            None => elements,
        });
        Ok(())
    }

    /// Notes the lists that the first axes of `array` stand for, and gives the number of those
    /// axes; `None` if the lists hold nothing.
    fn measure_lists(
        &self,
        array: &Array,
        level: usize,
        into: &mut PreparedCell,
    ) -> Result<Option<usize>> {
        let axes = array.shape().axes();
        let list_axes = self.depth - level;
        let is_list_of_one = list_axes == 1
            && axes.len() == self.element_shape.map_or(0, <[u64]>::len)
            && !array.values().is_empty();
        if is_list_of_one {
            into.note_lists(level, 1, 1);
            return Ok(Some(0));
        }

        let mut count = 1;
        for axis in 0..list_axes {
            let Some(&length) = axes.get(axis) else {
                return Err(Error::invalid(format!("expected lists nested {} deep", self.depth)));
            };
            into.note_lists(level + axis, length, count);
            if length == 0 {
                return Ok(None);
            }
            count *= length;
        }
        Ok(Some(list_axes))
    }

    fn check_shape(&self, elements: &Elements, earlier: Option<&Elements>) -> Result<()> {
        let found = elements.shape();
        let Some(expected) = earlier.map(Elements::shape).or(self.element_shape) else {
            return self.rules.check_shape(&[&[elements.count()], found].concat());
        };
        if expected == found {
            return Ok(());
        }
        let hint =
            if expected.is_empty() { "; a list for each row needs a ragged column" } else { "" };
        Err(Error::invalid(format!(
            "expected elements of shape {expected:?}, found {found:?}{hint}"
        )))
    }

    fn with_stored_type(&self, array: Array, earlier: Option<&Elements>) -> Result<Array> {
        let Some(dtype) = self.dtype.or(earlier.map(|earlier| earlier.array.dtype())) else {
            let dtype = self.rules.stored_type(array.dtype())?;
            return array.cast(dtype);
        };
        if dtype == array.dtype() {
            return Ok(array);
        }
        if !field_names_agree(array.dtype(), dtype) {
            return Err(Error::invalid(format!("expected {dtype}, found {}", array.dtype())));
        }
        array.cast(dtype.clone())
    }
}

/// The fields of a compound are cast by position, so their names must agree.
fn field_names_agree(given: &DataType, stored: &DataType) -> bool {
    let (DataType::Compound(given), DataType::Compound(stored)) = (given, stored) else {
        return true;
    };
    given.iter().map(|field| &field.name).eq(stored.iter().map(|field| &field.name))
}
