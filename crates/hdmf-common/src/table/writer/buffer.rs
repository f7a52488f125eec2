//! The cells of one column that wait to be stored.

use hdmf_build::{Array, DataType, Dataset, Error, Result, Values};
use hdmf_container::{Data, FieldRules};

use super::Dictionary;
use super::growth::Growth;
use crate::table::row::{Cell, Content};
use crate::table::{DynamicTable, NewColumn};

pub(super) struct Buffer {
    /// Its name, after that of its category if it has one.
    path: String,
    rules: FieldRules,
    /// Until the first value comes, an empty column may have neither.
    dtype: Option<DataType>,
    cell_shape: Option<Vec<u64>>,
    is_checked: bool,
    values: Option<Values>,
    /// For each index, outermost first: the ends that wait, and the length of what it divides.
    levels: Vec<(Vec<u64>, u64)>,
    /// How many elements of the first axis wait.
    waiting: u64,
    /// The table that a region points into, and the rows that it had when last asked.
    target: Option<(DynamicTable, u64)>,
    /// The path of an enumeration's elements, and their codes.
    dictionary: Option<(String, Dictionary)>,
}

/// A cell that passed its checks.
pub(super) struct Prepared {
    /// With the shape of one element; `None` for an empty list.
    values: Option<(Array, usize)>,
    /// The length of the outermost list, and of the lists at each deeper level.
    length: u64,
    deeper: Vec<Vec<u64>>,
}

fn length(dataset: &Dataset) -> u64 {
    dataset.shape().first().copied().unwrap_or(0)
}

impl Buffer {
    fn new(path: String, rules: FieldRules, depth: usize) -> Self {
        Self {
            path,
            rules,
            dtype: None,
            cell_shape: None,
            is_checked: true,
            values: None,
            levels: vec![(Vec::new(), 0); depth],
            waiting: 0,
            target: None,
            dictionary: None,
        }
    }

    pub(super) fn stored(table: &DynamicTable, path: String, rows: u64) -> Result<Self> {
        let column = table.column(&path)?;
        let refuse =
            |cause: String| table.locate(Err(Error::invalid(cause).at(table.path().join(&path))));
        if column.parts().any(|part| {
            !part.file().is_same(table.file()) || !part.path().starts_with(table.path())
        }) {
            return refuse(
                "the column is shared with another table, so it can't take rows".to_owned(),
            );
        }
        if column.len() != rows {
            return refuse(format!(
                "the column has {} rows where its table has {rows}",
                column.len()
            ));
        }
        let data = column.elements().unwrap_or(column.dataset());
        let field = data.path().relative_to(table.path()).unwrap_or_default();
        let mut buffer = Self::new(path.clone(), table.field_rules(field)?, column.depth());
        if column.elements().is_some() {
            buffer.rules.add_checks_of(&table.field_rules(&path)?);
            let stored = data.select(..)?;
            buffer.dictionary =
                Some((field.to_owned(), Dictionary::new(stored.values(), stored.dtype())?));
        }
        let divided = column.indexes().iter().skip(1).chain([column.dataset()]);
        for ((_, total), (index, divided)) in
            buffer.levels.iter_mut().zip(column.indexes().iter().zip(divided))
        {
            *total = length(divided);
            let last = length(index)
                .checked_sub(1)
                .map(|last| index.select(last..)?.scalar::<u64>())
                .transpose()?;
            if last.unwrap_or(0) != *total {
                return refuse(format!("its last row doesn't end at {total}, where its values do"));
            }
        }
        let is_empty = length(column.dataset()) == 0;
        let is_declared = column.container().spec()?.is_some_and(|spec| spec.name().is_some());
        let is_placeholder =
            is_empty && is_declared && *data.dtype() == buffer.rules.placeholder_type();
        if !is_placeholder || column.elements().is_some() {
            buffer.settle_type(data.dtype().clone());
        }
        buffer.cell_shape = (!is_empty).then(|| column.dataset().shape()[1..].to_vec());
        buffer.target = column.target_table()?.map(|target| (target, 0));
        Ok(buffer)
    }

    /// A column that the table's type declares, and that the table doesn't have yet, with what to
    /// add to the table for it.
    pub(super) fn declared(
        table: &DynamicTable,
        path: &str,
        rows: u64,
        target: Option<&DynamicTable>,
    ) -> Result<(Self, NewColumn)> {
        let (category, name) = path.rsplit_once('/').unwrap_or(("", path));
        let holder: Option<DynamicTable> =
            table.find(category)?.and_then(|found| found.cast().ok());
        let slot = holder
            .as_ref()
            .map(|holder| holder.spec())
            .transpose()?
            .flatten()
            .and_then(|spec| spec.child(name));
        let is_a = |type_name| {
            slot.and_then(|slot| slot.data_type()).is_some_and(|found| found.is_a(type_name))
        };
        let (Some(holder), Some(slot), true) =
            (&holder, slot, is_a("VectorData") && !is_a("VectorIndex"))
        else {
            return Err(Error::invalid(format!(
                "no column `{path}`; there are {:?}",
                table.column_paths()?
            )));
        };
        if rows > 0 {
            return Err(Error::invalid(format!(
                "the rows before it have no `{path}`; add that column first"
            )));
        }
        let mut buffer =
            Self::new(path.to_owned(), table.field_rules(path)?, holder.declared_depth(name)?);
        let column = if is_a("DynamicTableRegion") {
            let target =
                target.ok_or_else(|| Error::invalid(format!("`{path}` needs a target table")))?;
            buffer.target = Some((target.clone(), 0));
            buffer.settle_type(DataType::Int64);
            NewColumn::region(name, slot.doc(), target, Vec::new())
        } else {
            let inner =
                slot.shapes().first().into_iter().flat_map(|shape| shape.axes.iter().skip(1));
            let shape: Vec<_> =
                std::iter::once(0).chain(inner.map(|axis| axis.length.unwrap_or(1))).collect();
            NewColumn::new(name, slot.doc(), Data::declared(buffer.rules.placeholder_type(), shape))
        };
        Ok((buffer, column))
    }

    fn settle_type(&mut self, dtype: DataType) {
        self.is_checked = self.rules.looks_at(&dtype);
        self.dtype = Some(dtype);
    }

    pub(super) fn path(&self) -> &str {
        &self.path
    }

    /// The table that its positions point into, if it is a region.
    pub(super) fn target(&self) -> Option<&DynamicTable> {
        self.target.as_ref().map(|(table, _)| table)
    }

    /// Checks a cell of the row at `position`, changing nothing.
    pub(super) fn prepare(
        &mut self,
        cell: Cell,
        table: &DynamicTable,
        position: u64,
    ) -> Result<Prepared> {
        let depth = self.levels.len();
        let mut prepared =
            Prepared { values: None, length: 0, deeper: vec![Vec::new(); depth.saturating_sub(1)] };
        self.gather(cell, 0, table, &mut prepared)?;
        let Some((values, _)) = &prepared.values else { return Ok(prepared) };
        if self.is_checked {
            self.rules.check(values.values())?;
        }
        if let Some((target, rows)) = &mut self.target {
            for found in
                (0..values.values().len()).filter_map(|at| values.values().number(at)?.to_i128())
            {
                if found >= i128::from(*rows) {
                    *rows = if target == table {
                        position + u64::from(found == i128::from(position))
                    } else {
                        target.len()?
                    };
                }
                if !(0..i128::from(*rows)).contains(&found) {
                    let target = target.path();
                    return Err(Error::invalid(format!(
                        "expected one of the {rows} rows of {target}, counted from 0; found {found}"
                    )));
                }
            }
        }
        Ok(prepared)
    }

    /// Flattens the lists of a cell from `level` down.
    fn gather(
        &self,
        cell: Cell,
        level: usize,
        table: &DynamicTable,
        into: &mut Prepared,
    ) -> Result<()> {
        let depth = self.levels.len();
        let note = |into: &mut Prepared, level: usize, length: u64, times: u64| match level
            .checked_sub(1)
        {
            None => into.length = length,
            Some(deeper) => into.deeper[deeper].extend(std::iter::repeat_n(length, times as usize)),
        };
        let mut array = match cell.0 {
            Content::Values(data) => data.into_array(table)?,
            Content::Lists(_) if level == depth => {
                return Err(Error::invalid("the column isn't ragged that deeply"));
            }
            Content::Lists(lists) => {
                note(into, level, lists.len() as u64, 1);
                return lists
                    .into_iter()
                    .try_for_each(|list| self.gather(list, level + 1, table, into));
            }
        };
        let (mut list_axes, mut count) = (depth - level, 1);
        if list_axes == 1
            && array.shape().axes().len() == self.cell_shape.as_ref().map_or(0, Vec::len)
            && !array.values().is_empty()
        {
            note(into, level, 1, 1);
            list_axes = 0;
        }
        for axis in 0..list_axes {
            let length = array.shape().axes().get(axis).copied().or((count == 0).then_some(0));
            let length = length
                .ok_or_else(|| Error::invalid(format!("expected lists nested {depth} deep")))?;
            note(into, level + axis, length, count);
            count *= length;
        }
        if count == 0 {
            return Ok(());
        }
        let shape = &array.shape().axes()[list_axes..];
        let earlier = into.values.as_ref().map(|(values, skip)| &values.shape().axes()[*skip..]);
        match earlier.or(self.cell_shape.as_deref()) {
            Some(expected) if expected != shape => {
                let hint = if expected.is_empty() {
                    "; a list for each row needs a ragged column"
                } else {
                    ""
                };
                return Err(Error::invalid(format!(
                    "expected elements of shape {expected:?}, found {shape:?}{hint}"
                )));
            }
            Some(_) => {}
            None => self.rules.check_shape(&[&[count], shape].concat())?,
        }
        match self.dtype.as_ref().or(into.values.as_ref().map(|(values, _)| values.dtype())) {
            Some(dtype) if dtype == array.dtype() => {}
            Some(dtype) => array = cast(array, dtype.clone())?,
            None => {
                let dtype = self.rules.stored_type(array.dtype())?;
                array = array.cast(dtype)?;
            }
        }
        into.values = Some(match into.values.take() {
            None => (array, list_axes),
            Some((earlier, skip)) => {
                let mut shape = [&[count], &earlier.shape().axes()[skip..]].concat();
                shape[0] += earlier.shape().axes()[..skip].iter().product::<u64>();
                let mut values = earlier.into_values();
                values.extend(array.values())?;
                (Array::new(array.dtype().clone(), shape, values)?, 1)
            }
        });
        Ok(())
    }

    /// Takes a cell that was prepared, and gives about the bytes that it added.
    pub(super) fn push(&mut self, cell: Prepared) -> Result<u64> {
        let lengths = std::iter::once(std::slice::from_ref(&cell.length))
            .chain(cell.deeper.iter().map(Vec::as_slice));
        for ((ends, total), lengths) in self.levels.iter_mut().zip(lengths) {
            for length in lengths {
                *total += length;
                ends.push(*total);
            }
        }
        let Some((array, list_axes)) = cell.values else { return Ok(8) };
        if self.dtype.is_none() {
            self.settle_type(array.dtype().clone());
        }
        let (lists, shape) = array.shape().axes().split_at(list_axes);
        self.cell_shape.get_or_insert_with(|| shape.to_vec());
        self.waiting += lists.iter().product::<u64>();
        let bytes = array.values().len() as u64 * array.dtype().size().unwrap_or(32) as u64;
        let new = match &mut self.dictionary {
            Some((_, dictionary)) => dictionary.encode(array.values())?.into(),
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
        if let (Some(values), Some(dtype), Some(cell_shape)) =
            (self.values.take(), &self.dtype, &self.cell_shape)
        {
            let shape = [&[std::mem::take(&mut self.waiting)], &cell_shape[..]].concat();
            if let Some((elements, dictionary)) = &mut self.dictionary {
                growth.append(table, elements, dictionary.take_new()?)?;
                growth.append_integers(
                    table,
                    &self.path,
                    Array::new(DataType::UInt64, shape, values)?,
                )?;
            } else {
                growth.append(table, &self.path, Array::new(dtype.clone(), shape, values)?)?;
            }
        }
        let mut name = self.path.clone();
        for (ends, _) in self.levels.iter_mut().rev() {
            name.push_str("_index");
            growth.append_integers(table, &name, std::mem::take(ends).into())?;
        }
        Ok(())
    }
}

/// The fields of a compound go by position, so their names must agree.
fn cast(array: Array, dtype: DataType) -> Result<Array> {
    match (array.dtype(), &dtype) {
        (DataType::Compound(given), DataType::Compound(stored))
            if !given
                .iter()
                .map(|field| &field.name)
                .eq(stored.iter().map(|field| &field.name)) =>
        {
            Err(Error::invalid(format!("expected {dtype}, found {}", array.dtype())))
        }
        _ => array.cast(dtype),
    }
}
