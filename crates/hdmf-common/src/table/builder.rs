//! Starting a table.

use hdmf_build::Result;
use hdmf_container::{Container, Data, Draft};

use super::{DynamicTable, DynamicTableBuilder};
use crate::NAMESPACE;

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
    ///
    /// ```
    /// use hdmf_common::{DynamicTable, NewColumn};
    ///
    /// let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// let depth = NewColumn::new("depth", "Micrometers below the pia.", vec![120.0, 340.0]);
    /// let cells = file.create(DynamicTable::builder("cells", "Patched cells.").column(depth))?;
    /// assert_eq!(cells.ids()?, [0, 1]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn builder(name: &str, description: &str) -> DynamicTableBuilder {
        let draft = Draft::new(NAMESPACE, "DynamicTable").named(name);
        DynamicTableBuilder(draft.set("@description", description))
    }

    /// Starts a plain table whose ids and columns are links to this one's, so that no values are copied.
    ///
    /// # Errors
    ///
    /// `NotFound` if the table lacks its ids, its description or a column that it lists.
    pub fn share(&self, name: &str) -> Result<DynamicTableBuilder> {
        let ids: Container = self.get("id")?;
        let mut draft = Self::builder(name, &self.description()?).0.set("id", &ids);
        for column in self.column_names()? {
            for part in self.column(&column)?.parts() {
                draft = draft.set(part.name(), Data::link(part));
            }
        }
        Ok(DynamicTableBuilder(draft))
    }
}
