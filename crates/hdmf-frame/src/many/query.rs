//! What is asked of the table in each file, and where the files come from.

use hdmf_build::{Error, File, Index, Result};
use hdmf_common::DynamicTable;

use crate::export::Export;
use crate::filter::Filter;

/// The rows and columns that are wanted of a table.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Query {
    /// Only these columns, after the ids. A category stands for all its columns.
    pub columns: Option<Vec<String>>,
    /// Columns to leave out, which may include `id`.
    pub exclude: Vec<String>,
    /// Only the rows at these positions, in each file.
    pub rows: Option<Index>,
    /// Only those of the rows that meet this condition.
    pub filter: Option<Filter>,
    /// Give the rows that region columns point at, in place of their positions.
    pub join: bool,
}

impl Query {
    /// The same choice from one table.
    pub fn export(&self, table: &DynamicTable) -> Export {
        let mut export = Export::new(table).without(&self.exclude);
        export.columns.clone_from(&self.columns);
        export.rows = self.rows.clone().unwrap_or(export.rows);
        export.filter.clone_from(&self.filter);
        export.joins_regions = self.join;
        export
    }
}

/// The files that a [`Combined`](crate::Combined) is made from, by their positions.
#[doc(hidden)]
pub trait Sources: Send + Sync {
    /// What the column `file` calls each.
    fn names(&self) -> Vec<String>;

    /// How many are worked on at once.
    fn threads(&self) -> usize;

    /// Opens one.
    ///
    /// # Errors
    ///
    /// Whatever keeps it from being opened.
    fn open(&self, position: usize) -> Result<File>;

    /// Is told of each file that has been looked at, and with `None` that the work goes on.
    ///
    /// # Errors
    ///
    /// An error ends the work.
    fn advance(&self, done: Option<usize>) -> Result<()>;

    /// Is told of a file that can't be read.
    ///
    /// # Errors
    ///
    /// An error ends the work, and otherwise the file is left out.
    fn fail(&self, error: Error) -> Result<()>;
}
