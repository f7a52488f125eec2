//! Rows of a table in memory.

use hdmf_build::{Error, Index, Result};

use super::{Cells, DynamicTable, DynamicTableBuilder, NewColumn};

/// Rows that were read from a table: their ids, and [`Cells`] for each column.
///
/// A column's header has one level, or two in an aligned or joined table. Its name is the levels
/// joined by `/`.
#[derive(Debug, Clone, PartialEq)]
pub struct Frame {
    pub(super) ids: Vec<i64>,
    /// Each header with its cells.
    pub(super) columns: Vec<(Vec<String>, Cells)>,
}

impl Frame {
    pub(super) fn new(ids: Vec<i64>) -> Self {
        Self { ids, columns: Vec::new() }
    }

    pub(super) fn push(&mut self, header: Vec<String>, cells: Cells) {
        self.columns.push((header, cells));
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.ids.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// The id of each row.
    pub fn ids(&self) -> &[i64] {
        &self.ids
    }

    /// Each column's header and cells, in order.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = (&[String], &Cells)> {
        self.columns.iter().map(|(header, cells)| (&header[..], cells))
    }

    /// The name of each column.
    pub fn names(&self) -> Vec<String> {
        self.columns.iter().map(|(header, _)| header.join("/")).collect()
    }

    /// The cells of the first column called `name`.
    ///
    /// # Errors
    ///
    /// `NotFound` if there is none.
    pub fn column(&self, name: &str) -> Result<&Cells> {
        let found = self.columns.iter().find(|(header, _)| header.iter().eq(name.split('/')));
        let absent =
            || Error::not_found(format!("no column `{name}`; there are {:?}", self.names()));
        found.map(|(_, cells)| cells).ok_or_else(absent)
    }

    /// The rows at these positions, in their order.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// assert_eq!(cells.select(..)?.take(&[1, 1, 0])?.ids(), [1, 1, 0]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Invalid` if a position lies outside the rows.
    pub fn take(&self, rows: &[u64]) -> Result<Self> {
        let rows = Index::List(rows.to_vec()).positions(self.len() as u64)?;
        let mut taken = Self::new(rows.iter().map(|&row| self.ids[row as usize]).collect());
        for (header, cells) in &self.columns {
            taken.push(header.clone(), cells.take(&rows)?);
        }
        Ok(taken)
    }

    /// Leaves out the columns whose last level is one of `names`, such as `id` in a joined table.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// assert_eq!(cells.select(..)?.without(&["genes"]).names(), ["depth"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    #[must_use]
    pub fn without(mut self, names: &[&str]) -> Self {
        self.columns
            .retain(|(header, _)| header.last().is_none_or(|last| !names.contains(&last.as_str())));
        self
    }

    /// Keeps the last `levels` of each header.
    #[must_use]
    pub fn flattened(mut self, levels: usize) -> Self {
        for (header, _) in &mut self.columns {
            header.drain(..header.len().saturating_sub(levels.max(1)));
        }
        self
    }

    /// Starts a plain table with these rows. Each column's name is also its description.
    pub fn into_table(self, name: &str, description: &str) -> DynamicTableBuilder {
        let mut table = DynamicTable::builder(name, description).ids(self.ids);
        for (header, cells) in self.columns {
            let name = header.join("_");
            table = table.column(NewColumn::from_cells(&name, &name, cells));
        }
        table
    }
}
