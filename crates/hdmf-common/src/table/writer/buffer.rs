//! The cells of one column that wait to be stored.

use hdmf_build::{Array, DataType, Result, Values};
use hdmf_container::FieldRules;
use hdmf_container::support::{integers, rules};

use super::cell::{CellForm, PreparedCell};
use super::growth::Growth;
use crate::table::dictionary::Dictionary;
use crate::table::{Cell, DynamicTable};

/// The bytes of one end in an index, which is all that an empty list takes.
const END_BYTES: u64 = 8;
/// A guess at the bytes of an element that has no fixed size, such as a text.
const VARIABLE_BYTES: usize = 32;

pub(super) struct Buffer {
    /// Its name, after that of its category if it has one.
    path: String,
    rules: FieldRules,
    /// Until the first value comes, an empty column may have neither.
    dtype: Option<DataType>,
    element_shape: Option<Vec<u64>>,
    /// Whether the rules could refuse a value of its type.
    is_checked: bool,
    values: Option<Values>,
    /// How many elements of the first axis wait.
    waiting: u64,
    /// One for each index, outermost first.
    levels: Vec<Level>,
    target: Option<RegionTarget>,
    enumeration: Option<Enumeration>,
}

struct Level {
    waiting_ends: Vec<u64>,
    /// The length of what the index divides, with what waits.
    total: u64,
}

struct Enumeration {
    /// The path of its elements in the table.
    elements: String,
    dictionary: Dictionary,
}

/// The table that a region points into.
struct RegionTarget {
    table: DynamicTable,
    /// The rows that it had when it was last asked.
    rows: u64,
}

impl RegionTarget {
    /// Checks the positions in a cell of the row of `own_table` at `own_row`.
    fn check(&mut self, positions: &Values, own_table: &DynamicTable, own_row: u64) -> Result<()> {
        for position in integers(positions) {
            if position >= i128::from(self.rows) {
                self.rows = if self.table == *own_table {
                    // A row may point at itself.
                    own_row + u64::from(position == i128::from(own_row))
                } else {
                    self.table.len()?
                };
            }
            rules::check_position(position, self.rows, self.table.path())?;
        }
        Ok(())
    }
}

impl Buffer {
    /// A buffer for a plain column whose type and shape are still open.
    pub(super) fn new(path: &str, rules: FieldRules) -> Self {
        Self {
            path: path.to_owned(),
            rules,
            dtype: None,
            element_shape: None,
            is_checked: true,
            values: None,
            waiting: 0,
            levels: Vec::new(),
            target: None,
            enumeration: None,
        }
    }

    /// Adds an index inside the others, which divides `total` stored elements.
    pub(super) fn add_level(&mut self, total: u64) {
        self.levels.push(Level { waiting_ends: Vec::new(), total });
    }

    /// Makes it an enumeration, whose dataset at `elements` holds `stored`.
    pub(super) fn enumerate(&mut self, elements: &str, stored: &Array) -> Result<()> {
        let dictionary = Dictionary::new(stored.values(), stored.dtype())?;
        self.enumeration = Some(Enumeration { elements: elements.to_owned(), dictionary });
        Ok(())
    }

    pub(super) fn point_into(&mut self, table: DynamicTable) {
        self.target = Some(RegionTarget { table, rows: 0 });
    }

    pub(super) fn settle_type(&mut self, dtype: DataType) {
        self.is_checked = self.rules.looks_at(&dtype);
        self.dtype = Some(dtype);
    }

    pub(super) fn settle_shape(&mut self, element_shape: &[u64]) {
        self.element_shape.get_or_insert_with(|| element_shape.to_vec());
    }

    pub(super) fn placeholder_type(&self) -> DataType {
        self.rules.placeholder_type()
    }

    pub(super) fn path(&self) -> &str {
        &self.path
    }

    /// The table that its positions point into, if it is a region.
    pub(super) fn target(&self) -> Option<&DynamicTable> {
        self.target.as_ref().map(|target| &target.table)
    }

    /// Checks a cell of the row at `position`, changing nothing.
    pub(super) fn prepare(
        &mut self,
        cell: Cell,
        table: &DynamicTable,
        position: u64,
    ) -> Result<PreparedCell> {
        let form = CellForm {
            table,
            rules: &self.rules,
            depth: self.levels.len(),
            dtype: self.dtype.as_ref(),
            element_shape: self.element_shape.as_deref(),
        };
        let prepared = form.prepare(cell)?;
        let Some(elements) = &prepared.elements else { return Ok(prepared) };
        if self.is_checked {
            self.rules.check(elements.values())?;
        }
        if let Some(target) = &mut self.target {
            target.check(elements.values(), table, position)?;
        }
        Ok(prepared)
    }

    /// Takes a cell that was prepared, and gives about the bytes that it added.
    pub(super) fn push(&mut self, cell: PreparedCell) -> Result<u64> {
        for (level, lengths) in self.levels.iter_mut().zip(cell.lengths()) {
            for length in lengths {
                level.total += length;
                level.waiting_ends.push(level.total);
            }
        }
        let Some(elements) = cell.elements else { return Ok(END_BYTES) };
        if self.dtype.is_none() {
            self.settle_type(elements.array.dtype().clone());
        }
        self.settle_shape(elements.shape());
        self.waiting += elements.count();

        let array = elements.array;
        let element_bytes = array.dtype().size().unwrap_or(VARIABLE_BYTES);
        let bytes = array.values().len() as u64 * element_bytes as u64;
        let new = match &mut self.enumeration {
            Some(enumeration) => enumeration.dictionary.encode(array.values())?.into(),
            None => array.into_values(),
        };
        match &mut self.values {
            Some(values) => values.extend(&new)?,
            None => self.values = Some(new),
        }
        Ok(bytes)
    }

    /// Stores what waits: values before the indexes that point at them.
    pub(super) fn store(&mut self, table: &DynamicTable, growth: &mut Growth) -> Result<()> {
        self.store_values(table, growth)?;
        let mut name = self.path.clone();
        for level in self.levels.iter_mut().rev() {
            name.push_str("_index");
            let ends = std::mem::take(&mut level.waiting_ends);
            growth.append_integers(table, &name, ends.into())?;
        }
        Ok(())
    }

    fn store_values(&mut self, table: &DynamicTable, growth: &mut Growth) -> Result<()> {
        let Some(values) = self.values.take() else { return Ok(()) };
        let (Some(dtype), Some(element_shape)) = (&self.dtype, &self.element_shape) else {
            return Ok(());
        };
        let shape = [&[std::mem::take(&mut self.waiting)], &element_shape[..]].concat();
        let Some(Enumeration { elements, dictionary }) = &mut self.enumeration else {
            return growth.append(table, &self.path, Array::new(dtype.clone(), shape, values)?);
        };
        growth.append(table, elements, dictionary.take_new()?)?;
        growth.append_integers(table, &self.path, Array::new(DataType::UInt64, shape, values)?)
    }
}
