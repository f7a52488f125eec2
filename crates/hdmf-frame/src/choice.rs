//! Working out which columns and rows of its table an export means.

use hdmf_build::Result;
use hdmf_common::{AlignedDynamicTable, DynamicTable};

use crate::error::ExportError;
use crate::export::Export;
use crate::rows::Rows;

impl Export {
    /// The names of the chosen columns, in the order in which they are given. No values are read.
    ///
    /// # Errors
    ///
    /// It fails if [the choice is wrong](Self#errors), or the table's columns can't be listed.
    pub fn column_names(&self) -> Result<Vec<String>> {
        self.chosen_columns()
    }

    /// The number of chosen rows.
    ///
    /// # Errors
    ///
    /// It fails if [the choice is wrong](Self#errors), or no column of the table can be opened.
    pub fn row_count(&self) -> Result<u64> {
        Ok(self.chosen_rows()?.len())
    }

    /// The paths of the chosen columns.
    pub(crate) fn chosen_columns(&self) -> Result<Vec<String>> {
        let available = self.available_columns()?;
        let mut chosen = Vec::new();
        for name in self.columns.as_ref().unwrap_or(&available) {
            for path in self.table.locate(columns_called(name, &available))? {
                push_if_new(&mut chosen, path);
            }
        }
        if !chosen.iter().any(|path| path == "id") {
            chosen.insert(0, "id".to_owned());
        }
        for name in &self.excluded {
            let excluded = self.table.locate(columns_called(name, &available))?;
            chosen.retain(|path| !excluded.contains(path));
        }
        if chosen.is_empty() {
            return self.table.locate(Err(ExportError::NoColumnLeft.into()));
        }
        Ok(chosen)
    }

    pub(crate) fn chosen_rows(&self) -> Result<Rows> {
        self.table.locate(Rows::new(&self.rows, self.table_length()?))
    }

    /// The paths that can be chosen, which are those of the columns and of the ids.
    fn available_columns(&self) -> Result<Vec<String>> {
        let mut available = vec!["id".to_owned()];
        for path in column_paths(&self.table)? {
            if self.has_category_ids
                && let Some((category, _)) = path.split_once('/')
            {
                push_if_new(&mut available, format!("{category}/id"));
            }
            push_if_new(&mut available, path);
        }
        Ok(available)
    }

    /// If the ids can't be opened, the first column that can tells the length.
    fn table_length(&self) -> Result<u64> {
        let error = match self.table.len() {
            Ok(length) => return Ok(length),
            Err(error) => error,
        };
        for path in column_paths(&self.table)? {
            if let Ok(column) = self.table.column(&path) {
                return Ok(column.len());
            }
        }
        Err(error)
    }
}

fn push_if_new(paths: &mut Vec<String>, path: String) {
    if !paths.contains(&path) {
        paths.push(path);
    }
}

/// The column of this name, or all columns of the category of this name.
fn columns_called(name: &str, available: &[String]) -> Result<Vec<String>> {
    let found: Vec<_> = available.iter().filter(|path| is_within(path, name)).cloned().collect();
    if found.is_empty() {
        let name = name.to_owned();
        return Err(ExportError::NoSuchColumn { name, available: available.to_vec() }.into());
    }
    Ok(found)
}

fn is_within(path: &str, name: &str) -> bool {
    path.strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The paths of the table's columns.
///
/// A category that can't be listed stands as one column, which gives that error when it is opened.
fn column_paths(table: &DynamicTable) -> Result<Vec<String>> {
    let mut paths = table.column_names()?;
    for category in categories(table)? {
        match columns_of_category(table, &category) {
            Ok(columns) => paths.extend(columns),
            Err(_) => paths.push(category),
        }
    }
    Ok(paths)
}

pub(crate) fn categories(table: &DynamicTable) -> Result<Vec<String>> {
    if table.attribute("categories")?.is_none() || !table.is_a("AlignedDynamicTable")? {
        return Ok(Vec::new());
    }
    table.cast::<AlignedDynamicTable>()?.categories()
}

pub(crate) fn columns_of_category(table: &DynamicTable, category: &str) -> Result<Vec<String>> {
    let names = table.get::<DynamicTable>(category)?.column_names()?;
    Ok(names.iter().map(|name| format!("{category}/{name}")).collect())
}
