//! Adding rows: each is checked as it comes, gathered in typed buffers, and stored with many others.

mod buffer;
mod dictionary;
mod growth;

use std::collections::{HashMap, HashSet};
use std::fmt;

use buffer::{Buffer, Prepared};
pub(super) use dictionary::Dictionary;
use growth::Growth;
use hdmf_build::{Array, Error, Result};

use super::row::Content;
use super::{DynamicTable, Row};

/// About the most bytes that wait in memory.
const BUFFER_BYTES: u64 = 16 << 20;

/// Adds rows to a stored table, in amortised constant time each.
///
/// Rows wait in memory, and readers of the table see them after [`Self::flush`] or [`Self::finish`].
/// Dropping the writer stores them too, but can't report an error.
///
/// ```
/// use hdmf_common::{DynamicTable, NewColumn, row};
///
/// let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
/// let squares = NewColumn::empty::<u32>("square", "The square of the id.");
/// let table = file.create(DynamicTable::builder("numbers", "Some numbers.").column(squares))?;
///
/// let mut rows = table.writer()?.unique_ids()?;
/// for number in 1..=100 {
///     rows.add_row(row! { id: number, square: number * number })?;
/// }
/// assert!(rows.add_row(row! { id: 7, square: 49 }).is_err());
/// rows.finish()?;
/// assert_eq!(table.len()?, 100);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub struct TableWriter {
    /// The table, then its categories.
    tables: Vec<DynamicTable>,
    columns: Vec<Buffer>,
    stored_rows: u64,
    ids: Vec<i64>,
    taken_ids: Option<HashSet<i64>>,
    targets: HashMap<String, DynamicTable>,
    bytes: u64,
    /// Kept between rows for its allocation.
    prepared: Vec<Option<Prepared>>,
}

impl TableWriter {
    pub(super) fn new(table: &DynamicTable) -> Result<Self> {
        table.file().sink()?;
        let (mut tables, stored_rows) = (vec![table.clone()], table.len()?);
        for category in table.category_names()? {
            tables.push(table.get(&category)?);
        }
        let paths = table.column_paths()?.into_iter();
        let columns =
            paths.map(|path| Buffer::stored(table, path, stored_rows)).collect::<Result<_>>()?;
        let (ids, taken_ids, targets, bytes, prepared) = Default::default();
        Ok(Self { tables, columns, stored_rows, ids, taken_ids, targets, bytes, prepared })
    }

    /// Refuses a row whose id the table has already.
    pub fn unique_ids(mut self) -> Result<Self> {
        self.taken_ids =
            Some(self.table().ids()?.into_iter().chain(self.ids.iter().copied()).collect());
        Ok(self)
    }

    /// Says which table a region column points into, for one that the type declares and the first row adds.
    #[must_use]
    pub fn target_table(mut self, column: &str, table: &DynamicTable) -> Self {
        self.targets.insert(column.to_owned(), table.clone());
        self
    }

    /// The table that the rows go to.
    pub fn table(&self) -> &DynamicTable {
        &self.tables[0]
    }

    /// The number of rows in the table, with those that wait. It is the position of the next row.
    pub fn rows(&self) -> u64 {
        self.stored_rows + self.ids.len() as u64
    }

    /// Checks a row and adds it. If it is refused, nothing changes.
    ///
    /// It needs a cell for every column. The first row of a table may also bring optional columns
    /// that the table's type declares. Without an `id`, the row's position is its id.
    pub fn add_row(&mut self, row: Row) -> Result<()> {
        let known = self.columns.len();
        let checked = self.prepare(row).and_then(|id| {
            self.columns[known..]
                .iter_mut()
                .try_for_each(|column| column.create(&self.tables[0]))
                .map(|()| id)
        });
        let id = checked.map_err(|error| {
            let created = self.columns[known..].iter().filter(|column| column.is_stored()).count();
            self.columns.truncate(known + created);
            error
                .context(format!("row {}", self.rows()))
                .at(self.table().path())
                .in_file(self.table().file().location())
        })?;
        for (column, cell) in self.columns.iter_mut().zip(self.prepared.drain(..).flatten()) {
            self.bytes += column.push(cell)?;
        }
        self.ids.push(id);
        self.bytes += 8;
        if let Some(taken) = &mut self.taken_ids {
            taken.insert(id);
        }
        if self.bytes >= BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    fn prepare(&mut self, row: Row) -> Result<i64> {
        let (position, table) = (self.rows(), &self.tables[0]);
        let mut id = position.cast_signed();
        self.prepared.clear();
        self.prepared.resize_with(self.columns.len(), || None);
        for (nth, (name, cell)) in row.0.into_iter().enumerate() {
            if name == "id" {
                let Content::Values(data) = cell.0 else {
                    return Err(Error::invalid("an id is one integer"));
                };
                id = data.into_array(table)?.scalar().map_err(|error| error.context("its id"))?;
                continue;
            }
            let is_named = |column: &Buffer| column.path() == name;
            let found = self.columns.get(nth).is_some_and(is_named).then_some(nth);
            let place = match found.or_else(|| self.columns.iter().position(is_named)) {
                Some(place) => place,
                None => {
                    self.columns.push(Buffer::declared(
                        table,
                        &name,
                        position,
                        self.targets.get(&*name),
                    )?);
                    self.prepared.push(None);
                    self.columns.len() - 1
                }
            };
            let cell = self.columns[place].prepare(cell, table, position);
            let cell = cell.map_err(|error| error.at(table.path().join(&name)))?;
            if self.prepared[place].replace(cell).is_some() {
                return Err(Error::invalid(format!("it has two cells for `{name}`")));
            }
        }
        if let Some(place) = self.prepared.iter().position(Option::is_none) {
            return Err(Error::invalid(format!(
                "it has no cell for `{}`",
                self.columns[place].path()
            )));
        }
        if self.taken_ids.as_ref().is_some_and(|taken| taken.contains(&id)) {
            return Err(Error::invalid(format!("the id {id} is taken")));
        }
        Ok(id)
    }

    /// Stores the rows that wait. If that fails they are lost, and the table keeps the rows that it had.
    pub fn flush(&mut self) -> Result<()> {
        if self.ids.is_empty() {
            return Ok(());
        }
        let (ids, table, mut growth) =
            (std::mem::take(&mut self.ids), self.table().clone(), Growth::default());
        let (added, ids) = (ids.len() as u64, Array::from(ids));
        self.bytes = 0;
        let mut store = || {
            if table.len()? != self.stored_rows || table.column_paths()?.len() != self.columns.len()
            {
                return Err(Error::invalid(
                    "the table was changed while a writer held rows for it",
                ));
            }
            self.columns.iter_mut().try_for_each(|column| column.store(&table, &mut growth))?;
            // The ids say how many rows there are, so the table's own come last.
            self.tables
                .iter()
                .rev()
                .try_for_each(|part| growth.append_integers(part, "id", ids.clone()))
        };
        if let Err(error) = store() {
            growth.undo();
            if let Ok(mut fresh) = Self::new(&table) {
                (self.stored_rows, self.columns) =
                    (fresh.stored_rows, std::mem::take(&mut fresh.columns));
            }
            for id in ids.into_vec::<i64>()? {
                self.taken_ids.as_mut().map(|taken| taken.remove(&id));
            }
            return table.locate(Err(error));
        }
        self.stored_rows += added;
        Ok(())
    }

    /// Stores the rows that wait, and reports the errors that dropping the writer would hide.
    pub fn finish(mut self) -> Result<()> {
        self.flush()
    }
}

impl Drop for TableWriter {
    fn drop(&mut self) {
        drop(self.flush());
    }
}

impl fmt::Debug for TableWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TableWriter({:?}, {} rows waiting)", self.table(), self.ids.len())
    }
}
