//! The object ids that the tables of a HERD list.

use std::collections::HashMap;

use hdmf_build::{Array, DataType, Dataset, Error, Result, Values};

use crate::{Container, TypedFile};

/// Each table that lists ids, and its field that has them.
const ID_FIELDS: [(&str, &str); 2] = [("files", "file_object_id"), ("objects", "object_id")];

/// A table of a HERD, and the rows that it is to have.
pub(crate) struct RenewedTable {
    table: Container,
    dataset: Dataset,
    rows: Array,
}

impl RenewedTable {
    /// The tables of the file that list any of the old ids, which are the keys of `new_ids`.
    pub(crate) fn all(file: &TypedFile, new_ids: &HashMap<String, String>) -> Result<Vec<Self>> {
        let root = file.root();
        let mut tables = Vec::new();
        for object in std::iter::once(Ok(root.clone())).chain(root.descendants()) {
            let object = object?;
            if !object.is_a("HERD")? && !object.is_a("ExternalResources")? {
                continue;
            }
            for (name, field) in ID_FIELDS {
                if let Some(table) = object.find(name)? {
                    tables.extend(table.locate(Self::of(&table, field, new_ids))?);
                }
            }
        }
        Ok(tables)
    }

    fn of(
        table: &Container,
        field: &str,
        new_ids: &HashMap<String, String>,
    ) -> Result<Option<Self>> {
        let dataset = table.dataset()?;
        let rows = dataset.select(..)?;
        // Python can give an empty table any type.
        if rows.values().is_empty() {
            return Ok(None);
        }
        let old = texts_in(&rows, field)?;
        let new: Vec<_> = old.iter().map(|id| new_ids.get(id).unwrap_or(id).clone()).collect();
        if new == old {
            return Ok(None);
        }
        let rows = with_texts(rows, field, new)?.cast(dataset.dtype().clone())?;
        Ok(Some(Self { table: table.clone(), dataset, rows }))
    }

    pub(crate) fn store(self) -> Result<()> {
        self.dataset.write(&[0], self.rows)?;
        self.table.mark_modified();
        Ok(())
    }
}

fn no_field(field: &str) -> Error {
    Error::corrupt(format!("the table has no column `{field}`"))
}

/// One field of compound rows.
///
/// # Errors
///
/// `Corrupt` if there is no such field, and `Invalid` if it isn't text.
pub fn texts_in(rows: &Array, field: &str) -> Result<Vec<String>> {
    rows.field(field).ok_or_else(|| no_field(field))?.into_vec()
}

/// Compound rows with other texts in one field, whose type changes only if it can't hold them.
///
/// # Errors
///
/// `Corrupt` if there is no such field, and `Invalid` if there isn't one text for each row.
pub fn with_texts(rows: Array, field: &str, texts: Vec<String>) -> Result<Array> {
    let shape = rows.shape().clone();
    let DataType::Compound(mut fields) = rows.dtype().clone() else { return Err(no_field(field)) };
    let Values::Compound(mut columns) = rows.into_values() else { return Err(no_field(field)) };
    let mut pairs = fields.iter_mut().zip(&mut columns);
    let (found, column) =
        pairs.find(|(found, _)| found.name == field).ok_or_else(|| no_field(field))?;
    *column = texts.into();
    if column.check(&found.dtype, column.len()).is_err() {
        found.dtype = DataType::UTF8;
    }
    Array::new(DataType::Compound(fields), shape, Values::Compound(columns))
}
