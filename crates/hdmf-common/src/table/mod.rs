//! Tables that are stored column by column.

mod aligned;
mod cells;
mod column;
mod edit;
mod frame;
mod names;
mod new_column;
mod row;
mod writer;

use std::collections::HashMap;

pub use aligned::{AlignedDynamicTable, AlignedDynamicTableBuilder};
pub use cells::Cells;
pub use column::Column;
pub use edit::MeaningsTable;
pub use frame::Frame;
use hdmf_build::{Error, Index, Result};
use hdmf_container::{Container, Draft, builder, view};
pub use new_column::NewColumn;
pub use row::{Cell, Row};
pub use writer::TableWriter;

use crate::{DynamicTableRegionBuilder, NAMESPACE};

view! {
    /// A table with an id for each row, and a dataset for each column.
    ///
    /// Rows are picked by position, with an [`Index`]: a number, a range, a list or a mask.
    DynamicTable = "DynamicTable": Container
}
builder!(DynamicTableBuilder => DynamicTable: Container);

/// Gives the builder of a table type its methods for columns and ids.
#[macro_export]
macro_rules! table_builder {
    ($name:ident) => {
        impl $name {
            /// Adds a column. Those that the type requires are added empty if the table has no rows.
            pub fn column(self, column: $crate::NewColumn) -> Self {
                Self(column.add_to(self.0))
            }

            /// Sets the id of each row, in place of 0, 1, 2 and so on.
            pub fn ids(self, ids: impl Into<$crate::container::Data>) -> Self {
                Self(self.0.set("id", ids))
            }
        }
    };
}
table_builder!(DynamicTableBuilder);

impl DynamicTable {
    /// Starts a table with no columns.
    pub fn builder(name: &str, description: &str) -> DynamicTableBuilder {
        DynamicTableBuilder(
            Draft::new(NAMESPACE, "DynamicTable").named(name).set("@description", description),
        )
    }

    /// What the table holds.
    pub fn description(&self) -> Result<String> {
        self.value("@description")
    }

    /// The number of rows.
    pub fn len(&self) -> Result<u64> {
        Ok(self.id_column()?.len())
    }

    /// Whether it has no rows.
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }

    fn id_column(&self) -> Result<Column> {
        Column::alone(&self.get("id")?)
    }

    /// The id of each row.
    pub fn ids(&self) -> Result<Vec<i64>> {
        self.id_column()?.to_vec()
    }

    /// The position of the first row with each of these ids; an error if one isn't there.
    pub fn positions_of(&self, ids: &[i64]) -> Result<Vec<u64>> {
        let mut positions = HashMap::new();
        for (position, id) in (0..).zip(self.ids()?) {
            positions.entry(id).or_insert(position);
        }
        let find = |id| {
            positions
                .get(id)
                .copied()
                .ok_or_else(|| Error::not_found(format!("no row has the id {id}")))
        };
        self.locate(ids.iter().map(find).collect())
    }

    /// The column called `name`, if there is one. In an aligned table, `category/name` works too.
    pub fn find_column(&self, name: &str) -> Result<Option<Column>> {
        Column::find(self, name)
    }

    /// The column called `name`. In an aligned table, `category/name` works too.
    pub fn column(&self, name: &str) -> Result<Column> {
        self.find_column(name)?.map_or_else(
            || {
                self.locate(Err(Error::not_found(format!(
                    "no column `{name}`; there are {:?}",
                    self.column_names()?
                ))))
            },
            Ok,
        )
    }

    /// All its own columns, with none of their values read.
    pub fn columns(&self) -> Result<Vec<Column>> {
        self.column_names()?.iter().map(|name| self.column(name)).collect()
    }

    /// Reads some rows of every column, those of categories included.
    pub fn select(&self, rows: impl Into<Index>) -> Result<Frame> {
        self.select_columns(&self.column_paths()?, rows)
    }

    /// Reads some rows of some columns, touching only the chunks that hold them.
    pub fn select_columns(
        &self,
        names: &[impl AsRef<str>],
        rows: impl Into<Index>,
    ) -> Result<Frame> {
        let ids = self.id_column()?;
        let runs = self.locate(column::runs(&rows.into(), ids.len()))?;
        let mut frame = Frame::new(self.locate(ids.read_runs(&runs)?.into_vec())?);
        for name in names.iter().map(AsRef::as_ref) {
            frame.push(
                name.split('/').map(str::to_owned).collect(),
                self.column(name)?.read_runs(&runs)?,
            );
        }
        Ok(frame)
    }

    /// Reads the rows with these ids.
    pub fn select_ids(&self, ids: &[i64]) -> Result<Frame> {
        self.select(Index::List(self.positions_of(ids)?))
    }

    /// Picks rows for another object to point at, such as the electrodes of a recording.
    pub fn region(&self, rows: impl Into<Index>, description: &str) -> DynamicTableRegionBuilder {
        DynamicTableRegionBuilder::new(self, rows.into(), description)
    }

    /// The columns that point at rows of a table, those of categories included.
    pub fn region_columns(&self) -> Result<Vec<Column>> {
        let columns = self.column_paths()?.into_iter().map(|path| self.column(&path));
        columns.filter(|column| column.as_ref().map_or(true, Column::is_region)).collect()
    }

    /// Every other table that its region columns lead to, however indirectly, nearest first.
    pub fn linked_tables(&self) -> Result<Vec<Self>> {
        let (mut tables, mut next) = (vec![self.clone()], 0);
        while let Some(table) = tables.get(next) {
            for column in table.region_columns()? {
                let target = column.target_table()?.filter(|target| !tables.contains(target));
                tables.extend(target);
            }
            next += 1;
        }
        Ok(tables.split_off(1))
    }

    /// Starts a plain table whose ids and columns are links to this one's, so that no values are copied.
    pub fn share(&self, name: &str) -> Result<DynamicTableBuilder> {
        let ids: Container = self.get("id")?;
        let mut draft = Self::builder(name, &self.description()?).0.set("id", &ids);
        for column in self.column_names()? {
            for part in self.column(&column)?.parts() {
                draft = draft.set(part.name(), hdmf_container::Data::link(part));
            }
        }
        Ok(DynamicTableBuilder(draft))
    }
}
