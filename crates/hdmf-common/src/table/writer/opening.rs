//! Learning the columns of a table, and refusing one that can't take rows.

use hdmf_build::{DataType, Dataset, Error, ErrorKind, ObjectPath, Result};
use hdmf_container::Data;
use hdmf_container::spec::Resolved;
use hdmf_container::support::empty_shape;

use super::buffer::Buffer;
use crate::table::{Column, DynamicTable, NewColumn};

/// Why a stored table can't take rows.
#[derive(Debug, thiserror::Error)]
enum CannotGrow {
    #[error("the column is shared with another table, so it can't take rows")]
    Shared,
    #[error("the {part} has {found} rows where its table has {rows}")]
    Rows { part: &'static str, found: u64, rows: u64 },
    #[error("its last row doesn't end at {0}, where its values do")]
    LastEnd(u64),
    #[error("a category can't grow alone; add rows to {holder}, with cells called `{name}/COLUMN`")]
    Category { name: String, holder: ObjectPath },
    #[error("the category has categories of its own, so its table can't take rows")]
    NestedCategories,
}

impl From<CannotGrow> for Error {
    fn from(cause: CannotGrow) -> Self {
        Self::wrap(ErrorKind::Invalid, cause)
    }
}

fn length(dataset: &Dataset) -> u64 {
    dataset.shape().first().copied().unwrap_or(0)
}

/// A buffer for a column of a table that has `rows` rows.
pub(super) fn stored_column(table: &DynamicTable, path: String, rows: u64) -> Result<Buffer> {
    let column = table.column(&path)?;
    let refuse = |cause| table.locate(Err(Error::from(cause).at(table.path().join(&path))));
    let is_own =
        |part: &Dataset| part.file().is_same(table.file()) && part.path().starts_with(table.path());
    if !column.parts().all(is_own) {
        return refuse(CannotGrow::Shared);
    }
    if column.len() != rows {
        return refuse(CannotGrow::Rows { part: "column", found: column.len(), rows });
    }

    let mut buffer = buffer_for(table, &path, &column)?;
    for (index, divided) in column.levels() {
        let total = length(divided);
        if last_end(index)? != total {
            return refuse(CannotGrow::LastEnd(total));
        }
        buffer.add_level(total);
    }
    take_type_and_shape(&mut buffer, &column)?;
    if let Some(target) = column.target_table()? {
        buffer.point_into(target);
    }
    Ok(buffer)
}

/// The values of an enumeration are held to the rules of its elements.
fn buffer_for(table: &DynamicTable, path: &str, column: &Column) -> Result<Buffer> {
    let values = column.elements().unwrap_or(column.dataset());
    let field = values.path().relative_to(table.path()).unwrap_or_default();
    let mut rules = table.field_rules(field)?;
    let Some(elements) = column.elements() else { return Ok(Buffer::new(path, rules)) };
    rules.add_checks_of(&table.field_rules(path)?);
    let mut buffer = Buffer::new(path, rules);
    buffer.enumerate(field, &elements.select(..)?)?;
    Ok(buffer)
}

fn last_end(index: &Dataset) -> Result<u64> {
    match length(index) {
        0 => Ok(0),
        rows => index.select(rows - 1..)?.scalar(),
    }
}

/// Settles what the stored column tells. What is only a placeholder is left to the first row.
fn take_type_and_shape(buffer: &mut Buffer, column: &Column) -> Result<()> {
    let data = column.dataset();
    let is_empty = length(data) == 0;
    let is_declared = column.container().spec()?.is_some_and(|spec| spec.name().is_some());
    let is_placeholder = is_empty && is_declared && *data.dtype() == buffer.placeholder_type();
    if let Some(elements) = column.elements() {
        buffer.settle_type(elements.dtype().clone());
    } else if !is_placeholder {
        buffer.settle_type(data.dtype().clone());
    }
    if !is_empty {
        buffer.settle_shape(&data.shape()[1..]);
    }
    Ok(())
}

/// A buffer for a column that the table's type declares and the table doesn't have yet, with what
/// to add to the table for it.
pub(super) fn declared_column(
    table: &DynamicTable,
    path: &str,
    rows: u64,
    target: Option<&DynamicTable>,
) -> Result<(Buffer, NewColumn)> {
    let (category, name) = path.rsplit_once('/').unwrap_or(("", path));
    let holder = table.find(category)?.and_then(|found| found.cast::<DynamicTable>().ok());
    let slot = match &holder {
        Some(holder) => column_slot(holder, name)?,
        None => None,
    };
    let (Some(holder), Some(slot)) = (&holder, slot) else {
        let paths = table.column_paths()?;
        return Err(Error::invalid(format!("no column `{path}`; there are {paths:?}")));
    };
    if rows > 0 {
        let cause = format!("the rows before it have no `{path}`; add that column first");
        return Err(Error::invalid(cause));
    }

    let mut buffer = Buffer::new(path, table.field_rules(path)?);
    for _ in 0..holder.declared_depth(name)? {
        buffer.add_level(0);
    }
    let column = if holds(slot, "DynamicTableRegion") {
        let target =
            target.ok_or_else(|| Error::invalid(format!("`{path}` needs a target table")))?;
        buffer.point_into(target.clone());
        buffer.settle_type(DataType::Int64);
        NewColumn::region(name, slot.doc(), target, Vec::new())
    } else {
        let empty = Data::declared(buffer.placeholder_type(), empty_shape(slot));
        NewColumn::new(name, slot.doc(), empty)
    };
    Ok((buffer, column))
}

/// The slot called `name` in the table's type, if that is for a column.
fn column_slot<'a>(table: &'a DynamicTable, name: &str) -> Result<Option<&'a Resolved>> {
    let slot = table.spec()?.and_then(|spec| spec.child(name));
    Ok(slot.filter(|slot| holds(slot, "VectorData") && !holds(slot, "VectorIndex")))
}

fn holds(slot: &Resolved, type_name: &str) -> bool {
    slot.data_type().is_some_and(|found| found.is_a(type_name))
}

/// An error if `table` is a category, which can only grow with its aligned table.
pub(super) fn refuse_category(table: &DynamicTable) -> Result<()> {
    let Some(holder) = table.parent()? else { return Ok(()) };
    let is_member = table.path().parent().as_ref() == Some(holder.path());
    if !is_member || !holder.is_a("AlignedDynamicTable")? {
        return Ok(());
    }
    let name = table.name();
    if !holder.cast::<DynamicTable>()?.category_names()?.iter().any(|listed| listed == name) {
        return Ok(());
    }
    let holder = holder.path().clone();
    table.locate(Err(CannotGrow::Category { name: name.to_owned(), holder }.into()))
}

/// The categories of `table`; an error unless each can grow in step with it.
pub(super) fn categories_of(table: &DynamicTable, rows: u64) -> Result<Vec<DynamicTable>> {
    let mut categories = Vec::new();
    for name in table.category_names()? {
        let category: DynamicTable = table.get(&name)?;
        let found = category.len()?;
        if found != rows {
            return category.locate(Err(CannotGrow::Rows { part: "category", found, rows }.into()));
        }
        if !category.category_names()?.is_empty() {
            return category.locate(Err(CannotGrow::NestedCategories.into()));
        }
        categories.push(category);
    }
    Ok(categories)
}
