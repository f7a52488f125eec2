//! Changing a stored table: its rows, its columns and their legends.

use hdmf_build::support::Claim;
use hdmf_build::{Error, ErrorKind, Result};
use hdmf_container::{Container, Data, Draft, support, view};

use super::{DynamicTable, NewColumn, Row, TableWriter};
use crate::{NAMESPACE, VectorData};

view! {
    /// A legend that explains each value that a column can take.
    MeaningsTable = "MeaningsTable": DynamicTable, Container
}

impl MeaningsTable {
    /// The column that it explains.
    ///
    /// # Errors
    ///
    /// `NotFound` if it has none, or the link to it is broken.
    pub fn target(&self) -> Result<VectorData> {
        let target = support::member(self, "target")?;
        self.locate(target.ok_or_else(|| Error::not_found("it has no target")))
    }
}

impl DynamicTable {
    /// Starts adding rows. This is the fast way to add many.
    ///
    /// # Errors
    ///
    /// `ReadOnly` if the file can't be changed. `Invalid` if the table is a category, shares a
    /// column with another table, or has parts that disagree in length.
    pub fn writer(&self) -> Result<TableWriter> {
        TableWriter::new(self)
    }

    /// Adds one row and stores it at once. If it is refused, nothing changes.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// cells.add_row(row! { depth: 410.0, genes: vec!["Vip"] })?;
    /// assert!(cells.add_row(row! { depth: 500.0 }).is_err());
    /// assert_eq!(cells.len()?, 3);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Self::writer`], [`TableWriter::add_row`] and [`TableWriter::finish`].
    pub fn add_row(&self, row: Row) -> Result<()> {
        let _claim = self.claim()?;
        self.add_rows([row])
    }

    /// Adds rows. If one is refused, those before it are kept.
    ///
    /// # Errors
    ///
    /// Those of [`Self::add_row`], for the first row that is refused.
    pub fn add_rows(&self, rows: impl IntoIterator<Item = Row>) -> Result<()> {
        let mut writer = self.writer()?;
        let added = rows.into_iter().try_for_each(|row| writer.add_row(row));
        writer.finish()?;
        added
    }

    /// Keeps other threads from changing the table, and stores the rows that wait for it.
    pub(crate) fn claim(&self) -> Result<Claim> {
        Claim::to_change(self.file(), std::slice::from_ref(self.path()))
    }

    /// Adds a column, which needs a cell for each row. Nothing else is rewritten.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// cells.add_column(NewColumn::new("healthy", "Whether it lasted.", vec![true, false]))?;
    /// assert_eq!(cells.column("healthy")?.to_vec::<bool>()?, [true, false]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `AlreadyExists` if its name is taken, and `Invalid` if it has another number of rows or
    /// breaks the schema.
    pub fn add_column(&self, mut column: NewColumn) -> Result<()> {
        let _claim = self.claim()?;
        let mut names = self.column_names()?;
        names.push(column.name().to_owned());
        if self.is_empty()? {
            for _ in column.depth()..self.declared_depth(column.name())? {
                column = column.ragged();
            }
        }
        let mut fields = vec![("@colnames".to_owned(), Data::from(names))];
        for (name, part) in column.into_parts() {
            self.check_free(&name)?;
            fields.push((name, part.into()));
        }
        self.set_all(fields)
    }

    pub(super) fn check_free(&self, name: &str) -> Result<()> {
        let Some(group) = self.as_group() else { return Ok(()) };
        if group.entry(name)?.is_none() {
            return Ok(());
        }
        let taken = Error::new(ErrorKind::AlreadyExists, "the name is taken");
        self.locate(Err(taken.at(self.path().join(name))))
    }

    /// How many indexes the table's type declares for a column.
    pub(super) fn declared_depth(&self, column: &str) -> Result<usize> {
        let Some(spec) = self.spec()? else { return Ok(0) };
        let is_declared = |&depth: &usize| {
            let declared = spec.child(&index_name(column, depth)).and_then(|slot| slot.data_type());
            declared.is_some_and(|found| found.is_a("VectorIndex"))
        };
        Ok((1..).take_while(is_declared).count())
    }

    /// Removes a column with its indexes, the elements of its enumeration, and its legend.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// cells.remove_column("genes")?;
    /// assert_eq!(cells.column_names()?, ["depth"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if there is none, and `Invalid` if the type needs it or anything points at it.
    pub fn remove_column(&self, name: &str) -> Result<()> {
        let _claim = self.claim()?;
        let column = self.column(name)?;
        let mut names = self.column_names()?;
        names.retain(|kept| kept != name);

        let mut fields = Vec::new();
        for depth in 0..=column.depth() {
            fields.push((index_name(name, depth), Data::absent()));
        }
        if column.elements().is_some() {
            fields.push((format!("{name}_elements"), Data::absent()));
        }
        let legend = format!("meanings_tables/{name}_meanings");
        if self.find(&legend)?.is_some() {
            fields.push((legend, Data::absent()));
        }
        fields.push(("@colnames".to_owned(), names.into()));
        self.set_all(fields)
    }

    /// The legend of a column, if it has one.
    ///
    /// # Errors
    ///
    /// `Invalid` if what has the legend's name is no `MeaningsTable`.
    pub fn meanings(&self, column: &str) -> Result<Option<MeaningsTable>> {
        self.collection("meanings_tables").find(&format!("{column}_meanings"))
    }

    /// Gives a column a legend: each value that it can take, and what that stands for.
    ///
    /// # Errors
    ///
    /// `NotFound` if there is no such column, or the file's schema is too old for legends.
    /// `AlreadyExists` if it has one, and `Invalid` if there isn't one meaning for each value.
    pub fn add_meanings(
        &self,
        column: &str,
        values: impl Into<Data>,
        meanings: impl Into<Data>,
    ) -> Result<MeaningsTable> {
        let legend = Draft::new(NAMESPACE, "MeaningsTable")
            .named(format!("{column}_meanings"))
            .set("description", format!("What the values of {column} mean."))
            .set("target", self.column(column)?.container())
            .set("value", values)
            .set("meaning", meanings);
        self.collection("meanings_tables").add(legend)?.cast()
    }
}

/// The name of a column's index at `depth`, where depth 0 is the column itself.
fn index_name(column: &str, depth: usize) -> String {
    format!("{column}{}", "_index".repeat(depth))
}
