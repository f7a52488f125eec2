//! The choice of a table's rows and columns.

use hdmf_build::Index;
use hdmf_common::DynamicTable;

use crate::filter::Filter;

/// Some rows and columns of a table, to print or to hand to another tool. Nothing else is read.
///
/// The ids come first, as the column `id`. The columns of an aligned table's categories are called
/// `category/name`.
///
/// # Errors
///
/// The choice is checked when the table is read. The kind is
/// [`NotFound`](hdmf_build::ErrorKind::NotFound) for a column that the table lacks, and
/// [`Invalid`](hdmf_build::ErrorKind::Invalid) for a row outside it or a choice that leaves no column.
#[derive(Debug, Clone)]
#[must_use]
pub struct Export {
    pub(crate) table: DynamicTable,
    pub(crate) columns: Option<Vec<String>>,
    pub(crate) excluded: Vec<String>,
    pub(crate) rows: Index,
    pub(crate) joins_regions: bool,
    pub(crate) has_category_ids: bool,
    pub(crate) filter: Option<Filter>,
    /// It is set for one of many files, which may lack columns that are named.
    pub(crate) file_name: Option<String>,
}

impl Export {
    /// Chooses every row and column, with regions as positions.
    pub fn new(table: &DynamicTable) -> Self {
        Self {
            table: table.clone(),
            columns: None,
            excluded: Vec::new(),
            rows: Index::from(..),
            joins_regions: false,
            has_category_ids: false,
            filter: None,
            file_name: None,
        }
    }

    /// Chooses only these columns, in this order. The name of a category stands for all its columns.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # let table = DynamicTable::builder("t", "A table.").column(NewColumn::new("area", "Where.", vec!["CA1", "CA3"]));
    /// # let table = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory()).create(table)?;
    /// let preview = hdmf_frame::Export::new(&table).columns(["area", "id"]).preview(5)?;
    /// assert_eq!(preview.names, ["area", "id"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn columns(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Leaves out these columns or categories, which may include `id`.
    pub fn without(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.excluded.extend(names.into_iter().map(Into::into));
        self
    }

    /// Chooses only the rows at these positions.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # let table = DynamicTable::builder("t", "A table.").column(NewColumn::new("area", "Where.", vec!["CA1", "CA3"]));
    /// # let table = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory()).create(table)?;
    /// let preview = hdmf_frame::Export::new(&table).rows(1..).preview(5)?;
    /// assert_eq!(preview.rows, [["1", "CA3"]]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn rows(self, rows: impl Into<Index>) -> Self {
        Self { rows: rows.into(), ..self }
    }

    /// Keeps only those of the chosen rows that meet a condition.
    ///
    /// The columns that it names are read first, and then only the matching rows of the others.
    pub fn filter(self, filter: Filter) -> Self {
        Self { filter: Some(filter), ..self }
    }

    /// Gives each position in a region column as the row that it points at.
    ///
    /// Regions within those rows stay positions, as tables may point at each other.
    pub fn joined(self) -> Self {
        Self { joins_regions: true, ..self }
    }

    /// Also gives the ids of each category, as `category/id`.
    pub fn with_category_ids(self) -> Self {
        Self { has_category_ids: true, ..self }
    }
}
