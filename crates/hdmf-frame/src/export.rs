//! The choice of a table's rows and columns.

use hdmf_build::Index;
use hdmf_common::DynamicTable;

/// Some rows and columns of a table, to print or to hand to another tool. Nothing else is read.
///
/// The ids come first, as the column `id`. The columns of an aligned table's categories are called
/// `category/name`.
#[derive(Debug, Clone)]
#[must_use]
pub struct Export {
    pub(crate) table: DynamicTable,
    pub(crate) columns: Option<Vec<String>>,
    pub(crate) excluded: Vec<String>,
    pub(crate) rows: Index,
    pub(crate) joins_regions: bool,
    pub(crate) has_category_ids: bool,
}

impl Export {
    /// Every row and column, with regions as positions.
    pub fn new(table: &DynamicTable) -> Self {
        Self {
            table: table.clone(),
            columns: None,
            excluded: Vec::new(),
            rows: Index::from(..),
            joins_regions: false,
            has_category_ids: false,
        }
    }

    /// Only these columns, in this order. The name of a category stands for all its columns.
    pub fn columns(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { columns: Some(names.into_iter().map(Into::into).collect()), ..self }
    }

    /// Leaves out these columns or categories, which may include `id`.
    pub fn without(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.excluded.extend(names.into_iter().map(Into::into));
        self
    }

    /// Only the rows at these positions.
    pub fn rows(self, rows: impl Into<Index>) -> Self {
        Self { rows: rows.into(), ..self }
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
