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
    pub fn target(&self) -> Result<VectorData> {
        self.locate(
            support::member(self, "target")?.ok_or_else(|| Error::not_found("it has no target")),
        )
    }
}

impl DynamicTable {
    /// Starts adding rows. This is the fast way to add many.
    pub fn writer(&self) -> Result<TableWriter> {
        TableWriter::new(self)
    }

    /// Adds one row and stores it at once. If it is refused, nothing changes.
    pub fn add_row(&self, row: Row) -> Result<()> {
        let _claim = self.claim()?;
        self.add_rows([row])
    }

    /// Adds rows. If one is refused, those before it are kept.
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
        let taken =
            || Error::new(ErrorKind::AlreadyExists, "the name is taken").at(self.path().join(name));
        let entry = self.as_group().map(|group| group.entry(name)).transpose()?.flatten();
        self.locate(entry.map_or(Ok(()), |_| Err(taken())))
    }

    /// How many indexes the table's type declares for a column.
    pub(super) fn declared_depth(&self, column: &str) -> Result<usize> {
        let spec = self.spec()?;
        let is_declared = |depth: &usize| {
            let slot =
                spec.and_then(|spec| spec.child(&format!("{column}{}", "_index".repeat(*depth))));
            slot.and_then(|slot| slot.data_type()).is_some_and(|found| found.is_a("VectorIndex"))
        };
        Ok((1..).take_while(is_declared).count())
    }

    /// Removes a column with its indexes. It is an error if the type needs it, or anything points at it.
    pub fn remove_column(&self, name: &str) -> Result<()> {
        let _claim = self.claim()?;
        let column = self.column(name)?;
        let mut names = self.column_names()?;
        names.retain(|kept| kept != name);
        let indexes = (0..=column.depth()).map(|depth| format!("{name}{}", "_index".repeat(depth)));
        let elements = Some(format!("{name}_elements")).filter(|_| column.elements().is_some());
        let parts = indexes.chain(elements).map(|part| (part, Data::absent()));
        self.set_all(parts.chain([("@colnames".to_owned(), names.into())]))
    }

    /// The legend of a column, if it has one.
    pub fn meanings(&self, column: &str) -> Result<Option<MeaningsTable>> {
        self.collection("meanings_tables").find(&format!("{column}_meanings"))
    }

    /// Gives a column a legend: each value that it can take, and what that stands for.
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
