//! The rows that wait for a table, and what is known of the table to check them against.

use std::collections::{HashMap, HashSet};

use hdmf_build::support::FileId;
use hdmf_build::{Array, Error, Result};

use super::buffer::Buffer;
use super::cell::PreparedCell;
use super::growth::Growth;
use super::opening::{categories_of, declared_column, refuse_category, stored_column};
use crate::table::row::Content;
use crate::table::{Cell, DynamicTable, NewColumn, Row};

/// About the most bytes that wait in memory.
const BUFFER_BYTES: u64 = 16 << 20;

pub(super) struct Gathered {
    table: DynamicTable,
    /// False until it is opened, and once something else may have changed the table.
    is_current: bool,
    categories: Vec<DynamicTable>,
    columns: Vec<Buffer>,
    stored_rows: u64,
    ids: Vec<i64>,
    taken_ids: Option<HashSet<i64>>,
    targets: HashMap<String, DynamicTable>,
    bytes: u64,
    /// Kept between rows for its allocation.
    prepared: Vec<Option<PreparedCell>>,
    /// Why rows were lost when something else had them stored.
    loss: Option<Error>,
}

impl Gathered {
    pub(super) fn new(table: &DynamicTable) -> Self {
        Self {
            table: table.clone(),
            is_current: false,
            categories: Vec::new(),
            columns: Vec::new(),
            stored_rows: 0,
            ids: Vec::new(),
            taken_ids: None,
            targets: HashMap::new(),
            bytes: 0,
            prepared: Vec::new(),
            loss: None,
        }
    }

    /// Learns the table's rows and columns. No rows wait at this point.
    pub(super) fn open(&mut self) -> Result<()> {
        let table = &self.table;
        // It may have been removed since the last row.
        table.file().group(table.path())?;
        refuse_category(table)?;
        self.stored_rows = table.len()?;
        self.categories = categories_of(table, self.stored_rows)?;
        let open_column = |path| stored_column(table, path, self.stored_rows);
        self.columns = table.column_paths()?.into_iter().map(open_column).collect::<Result<_>>()?;
        if self.taken_ids.is_some() {
            self.require_unique_ids()?;
        }
        self.is_current = true;
        Ok(())
    }

    pub(super) fn discard(&mut self) {
        self.ids.clear();
        self.columns.clear();
        self.bytes = 0;
        self.loss = None;
        self.is_current = false;
    }

    pub(super) fn is_current(&self) -> bool {
        self.is_current
    }

    pub(super) fn is_full(&self) -> bool {
        self.bytes >= BUFFER_BYTES
    }

    pub(super) fn waiting_rows(&self) -> u64 {
        self.ids.len() as u64
    }

    pub(super) fn rows(&self) -> u64 {
        self.stored_rows.saturating_add(self.waiting_rows())
    }

    pub(super) fn require_unique_ids(&mut self) -> Result<()> {
        let stored = self.table.ids()?;
        self.taken_ids = Some(stored.into_iter().chain(self.ids.iter().copied()).collect());
        Ok(())
    }

    pub(super) fn set_target(&mut self, column: &str, table: &DynamicTable) {
        self.targets.insert(column.to_owned(), table.clone());
    }

    pub(super) fn add(&mut self, row: Row) -> Result<()> {
        let known_columns = self.columns.len();
        let mut new_columns = Vec::new();
        let id = match self.prepare(row, &mut new_columns) {
            Ok(id) => id,
            Err(error) => {
                self.columns.truncate(known_columns);
                return Err(self.locate_in_row(error));
            }
        };
        for (path, column) in new_columns {
            if let Err(error) = self.create(&path, column) {
                self.is_current = false;
                return Err(self.locate_in_row(error));
            }
        }
        for (column, cell) in self.columns.iter_mut().zip(self.prepared.drain(..).flatten()) {
            self.bytes += column.push(cell)?;
        }
        self.ids.push(id);
        self.bytes += size_of::<i64>() as u64;
        if let Some(taken) = &mut self.taken_ids {
            taken.insert(id);
        }
        Ok(())
    }

    fn locate_in_row(&self, error: Error) -> Error {
        let error = error.context(format!("row {}", self.rows()));
        error.at(self.table.path()).in_file(self.table.file().location())
    }

    fn create(&self, path: &str, column: NewColumn) -> Result<()> {
        let category = path.rsplit_once('/').map_or("", |(category, _)| category);
        self.table.get::<DynamicTable>(category)?.add_column(column)
    }

    /// Checks each cell, and gives the row's id.
    fn prepare(&mut self, row: Row, new_columns: &mut Vec<(String, NewColumn)>) -> Result<i64> {
        self.check_targets()?;
        let position = self.rows();
        let mut id = position.cast_signed();
        self.prepared.clear();
        self.prepared.resize_with(self.columns.len(), || None);
        for (nth, (name, cell)) in row.0.into_iter().enumerate() {
            if name == "id" {
                id = self.id_in(cell)?;
                continue;
            }
            let place = match self.find_column(&name, nth) {
                Some(place) => place,
                None => self.add_declared(&name, new_columns)?,
            };
            let cell = self.columns[place].prepare(cell, &self.table, position);
            let cell = cell.map_err(|error| error.at(self.table.path().join(&name)))?;
            if self.prepared[place].replace(cell).is_some() {
                return Err(Error::invalid(format!("it has two cells for `{name}`")));
            }
        }
        if let Some(place) = self.prepared.iter().position(Option::is_none) {
            let name = self.columns[place].path();
            return Err(Error::invalid(format!("it has no cell for `{name}`")));
        }
        if self.taken_ids.as_ref().is_some_and(|taken| taken.contains(&id)) {
            return Err(Error::invalid(format!("the id {id} is taken")));
        }
        Ok(id)
    }

    fn id_in(&self, cell: Cell) -> Result<i64> {
        let Content::Values(data) = cell.0 else {
            return Err(Error::invalid("an id is one integer"));
        };
        data.into_array(&self.table)?.scalar().map_err(|error| error.context("its id"))
    }

    /// The place of a column. Rows mostly come in the order of the table, so `likely` is tried first.
    fn find_column(&self, name: &str, likely: usize) -> Option<usize> {
        let is_named = |column: &Buffer| column.path() == name;
        if self.columns.get(likely).is_some_and(is_named) {
            return Some(likely);
        }
        self.columns.iter().position(is_named)
    }

    /// Starts gathering for an optional column that the table's type declares, and gives its place.
    fn add_declared(
        &mut self,
        name: &str,
        new_columns: &mut Vec<(String, NewColumn)>,
    ) -> Result<usize> {
        let target = self.targets.get(name);
        let (buffer, column) = declared_column(&self.table, name, self.rows(), target)?;
        new_columns.push((name.to_owned(), column));
        self.columns.push(buffer);
        self.prepared.push(None);
        Ok(self.columns.len() - 1)
    }

    /// Positions that are meant for one table mustn't be stored as rows of another.
    fn check_targets(&self) -> Result<()> {
        for (name, wanted) in &self.targets {
            let column = self.columns.iter().find(|column| column.path() == name);
            let Some(stored) = column.and_then(Buffer::target) else { continue };
            let is_same_file = FileId::of(stored.file()) == FileId::of(wanted.file());
            if !is_same_file || stored.path() != wanted.path() {
                let other = if is_same_file { "" } else { " of another file" };
                return Err(Error::invalid(format!(
                    "`{name}` points into {}, not into {}{other}",
                    stored.path(),
                    wanted.path()
                )));
            }
        }
        Ok(())
    }

    /// Stores the rows that wait. If that fails they are lost, and the table keeps the rows that it had.
    pub(super) fn store(&mut self) -> Result<()> {
        let count = self.waiting_rows();
        if count == 0 {
            return Ok(());
        }
        let ids = Array::from(std::mem::take(&mut self.ids));
        self.bytes = 0;
        let mut growth = Growth::default();
        if let Err(error) = self.grow(&ids, &mut growth) {
            growth.undo();
            self.is_current = false;
            let first = self.stored_rows;
            let lost = format!("the rows {:?} aren't stored", first..first.saturating_add(count));
            return self.table.locate(Err(error.context(lost)));
        }
        self.stored_rows += count;
        Ok(())
    }

    fn grow(&mut self, ids: &Array, growth: &mut Growth) -> Result<()> {
        let table = &self.table;
        // An edit beneath the containers, such as one of `colnames`, doesn't ask writers to hand over.
        if table.len()? != self.stored_rows || table.column_paths()?.len() != self.columns.len() {
            return Err(Error::invalid("the table was changed while a writer held rows for it"));
        }
        for column in &mut self.columns {
            column.store(table, growth)?;
        }
        // The ids say how many rows there are, so the table's own come last.
        for part in self.categories.iter().chain([table]) {
            growth.append_integers(part, "id", ids.clone())?;
        }
        Ok(())
    }

    /// Stores the rows for someone else. A failure is told to both them and the writer.
    pub(super) fn hand_over(&mut self) -> Result<()> {
        let stored = self.store();
        self.is_current = false;
        if let Err(error) = &stored {
            // An error can't be cloned, so the one who asked gets its source and the writer its text.
            let copy = Error::new(error.kind(), error.cause());
            self.loss = Some(copy.at(self.table.path()).in_file(self.table.file().location()));
        }
        stored
    }

    pub(super) fn report_loss(&mut self) -> Result<()> {
        self.loss.take().map_or(Ok(()), Err)
    }
}
