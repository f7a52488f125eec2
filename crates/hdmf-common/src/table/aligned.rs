//! Tables whose columns are sorted into categories.

use hdmf_build::Result;
use hdmf_container::{Container, Data, Draft, Makes, builder, view};

use super::DynamicTable;
use crate::NAMESPACE;

view! {
    /// A table with further columns in categories, each a table with the same rows.
    ///
    /// Wherever a column is named, in rows too, `category/name` is a column of a category.
    AlignedDynamicTable = "AlignedDynamicTable": DynamicTable, Container
}
builder!(AlignedDynamicTableBuilder => AlignedDynamicTable: DynamicTable, Container);
crate::table_builder!(AlignedDynamicTableBuilder);

impl AlignedDynamicTable {
    /// Starts a table with no columns and no categories.
    ///
    /// ```
    /// use hdmf_common::{AlignedDynamicTable, DynamicTable, NewColumn};
    ///
    /// let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// let speed = NewColumn::new("speed", "Meters a second.", vec![0.4]);
    /// let running = DynamicTable::builder("running", "Behaviour.").column(speed);
    /// let trials = file.create(AlignedDynamicTable::builder("trials", "Trials.").category(running))?;
    /// assert_eq!(trials.column_paths()?, ["running/speed"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn builder(name: &str, description: &str) -> AlignedDynamicTableBuilder {
        let draft = Draft::new(NAMESPACE, "AlignedDynamicTable").named(name);
        AlignedDynamicTableBuilder(draft.set("@description", description))
    }

    /// The names of the categories, in order.
    ///
    /// # Errors
    ///
    /// `Invalid` if the attribute `categories` isn't text.
    pub fn categories(&self) -> Result<Vec<String>> {
        self.category_names()
    }

    /// The table of one category. It takes new columns, but rows only through the aligned table.
    ///
    /// # Errors
    ///
    /// `NotFound` if there is none, and `Invalid` if that member is no table.
    pub fn category(&self, name: &str) -> Result<DynamicTable> {
        self.get(name)
    }

    /// Adds a plain table with as many rows as this one, as the category `name`.
    ///
    /// # Errors
    ///
    /// `AlreadyExists` if the name is taken, and `Invalid` if the table has another number of rows
    /// or would not validate.
    pub fn add_category(
        &self,
        name: &str,
        table: impl Makes<DynamicTable>,
    ) -> Result<DynamicTable> {
        let _claim = self.claim()?;
        self.check_free(name)?;
        let mut names = self.categories()?;
        names.push(name.to_owned());
        self.set_all([(name, Data::from(table.into_draft())), ("@categories", names.into())])?;
        self.category(name)
    }
}

impl AlignedDynamicTableBuilder {
    /// Adds a plain table as a category, under the table's name.
    pub fn category(self, table: impl Makes<DynamicTable>) -> Self {
        Self(self.0.with(table))
    }
}
