//! Working out which columns and rows of its table an export means.

use hdmf_build::{Result, Values};
use hdmf_common::{AlignedDynamicTable, DynamicTable};

use crate::error::ExportError;
use crate::export::Export;
use crate::filter::Filter;
use crate::many::FILE;
use crate::plan::Plan;
use crate::rows::Rows;
use crate::series::Series;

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
            for path in self.find_columns(name, &available)? {
                push_if_new(&mut chosen, path);
            }
        }
        if !chosen.iter().any(|path| path == "id") {
            chosen.insert(0, "id".to_owned());
        }
        for name in &self.excluded {
            let excluded = self.find_columns(name, &available)?;
            chosen.retain(|path| !excluded.contains(path));
        }
        if chosen.is_empty() {
            return self.table.locate(Err(ExportError::NoColumnLeft.into()));
        }
        Ok(chosen)
    }

    pub(crate) fn chosen_rows(&self) -> Result<Rows> {
        let rows = self.table.locate(Rows::new(&self.rows, self.table_length()?))?;
        match &self.filter {
            Some(filter) => self.matching(filter, rows),
            None => Ok(rows),
        }
    }

    fn matching(&self, filter: &Filter, rows: Rows) -> Result<Rows> {
        let available = self.available_columns()?;
        let mut plan = Plan { columns: Vec::new(), rows };
        for name in &filter.columns {
            if !self.find_columns(name, &available)?.is_empty() {
                plan.columns.push(self.open_stored_column(name)?);
            }
        }
        let mut matching = Vec::new();
        for rows in plan.batches() {
            let mut stored = plan.columns.iter().zip(plan.read(&rows)?).peekable();
            let mut cells_of = |name: &String| match stored.next_if(|(open, _)| open.name == *name)
            {
                Some((_, cells)) => Some(cells),
                None => {
                    let file = self.file_name.as_ref().filter(|_| name == FILE)?;
                    Some(Series::Plain(Values::Text(
                        std::iter::repeat_n(file, rows.len()).collect(),
                    )))
                }
            };
            let columns = filter.columns.iter().map(&mut cells_of).collect();
            let are_met = self.table.locate(filter.evaluate(columns, rows.len()))?;
            matching
                .extend(rows.iter().zip(are_met).filter(|(_, is_met)| *is_met).map(|(row, _)| row));
        }
        Ok(Rows::Listed(matching))
    }

    /// The columns that a name stands for. One of many files may have none.
    fn find_columns(&self, name: &str, available: &[String]) -> Result<Vec<String>> {
        if self.file_name.is_some() && !available.iter().any(|path| is_within(path, name)) {
            return Ok(Vec::new());
        }
        self.table.locate(columns_called(name, available))
    }

    /// The paths that can be chosen, which are those of the columns and of the ids.
    pub(crate) fn available_columns(&self) -> Result<Vec<String>> {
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
pub(crate) fn columns_called(name: &str, available: &[String]) -> Result<Vec<String>> {
    let found: Vec<_> = available.iter().filter(|path| is_within(path, name)).cloned().collect();
    if found.is_empty() {
        let name = name.to_owned();
        return Err(ExportError::NoSuchColumn { name, available: available.to_vec() }.into());
    }
    Ok(found)
}

pub(crate) fn is_within(path: &str, name: &str) -> bool {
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
