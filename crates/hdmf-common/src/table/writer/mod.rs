//! Adding rows: each is checked as it comes, gathered in typed buffers, and stored with many others.

mod buffer;
mod cell;
mod gathered;
mod growth;
mod opening;

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use gathered::Gathered;
use hdmf_build::Result;
use hdmf_build::support::{Claim, Gatherer, retire};

use super::{DynamicTable, Row};

/// Adds rows to a stored table, in amortised constant time each.
///
/// Rows wait in memory, and readers of the table see them after [`Self::flush`] or [`Self::finish`].
/// They are also stored when the file is flushed or closed, and before anything else changes the
/// table, so any number of writers and threads can add to one table. A writer and its [`Row`]s are
/// `Send`, so either can be handed to another thread.
///
/// Dropping the writer stores them too. If that fails, closing the file says so.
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
    table: DynamicTable,
    shared: Arc<Shared>,
}

/// The rows that wait, where the file can reach them too.
struct Shared(Mutex<Gathered>);

impl Shared {
    fn lock(&self) -> MutexGuard<'_, Gathered> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Gatherer for Shared {
    fn hand_over(&self) -> Result<()> {
        self.lock().hand_over()
    }

    fn discard(&self) {
        self.lock().discard();
    }
}

impl TableWriter {
    pub(super) fn new(table: &DynamicTable) -> Result<Self> {
        table.file().sink()?;
        let shared = Arc::new(Shared(Mutex::new(Gathered::new(table))));
        let writer = Self { table: table.clone(), shared };
        writer.in_turn(|_| Ok(()))?;
        Ok(writer)
    }

    /// Refuses a row whose id the table has already.
    ///
    /// # Errors
    ///
    /// Those of [`DynamicTable::ids`].
    pub fn unique_ids(self) -> Result<Self> {
        self.in_turn(Gathered::require_unique_ids)?;
        Ok(self)
    }

    /// Says which table a region column points into, for one that the type declares and the first row adds.
    ///
    /// If the column exists and points into another table, rows are refused.
    #[must_use]
    pub fn target_table(self, column: &str, table: &DynamicTable) -> Self {
        self.shared.lock().set_target(column, table);
        self
    }

    /// The table that the rows go to.
    pub fn table(&self) -> &DynamicTable {
        &self.table
    }

    /// The number of rows in the table, with those that wait. It is the position of the next row.
    pub fn rows(&self) -> u64 {
        let is_current = self.shared.lock().is_current();
        if !is_current {
            // If the table can't be opened again, the next row is refused for that reason.
            drop(self.in_turn(|_| Ok(())));
        }
        self.shared.lock().rows()
    }

    /// Checks a row and adds it. If it is refused, nothing changes.
    ///
    /// It needs a cell for every column. The first row of a table may also bring optional columns
    /// that the table's type declares. Without an `id`, the row's position is its id.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// let mut rows = cells.writer()?;
    /// let recorder = std::thread::spawn(move || {
    ///     rows.add_row(row! { depth: 410.0, genes: vec!["Vip"] })?;
    ///     rows.finish()
    /// });
    /// recorder.join().unwrap()?;
    /// assert_eq!(cells.len()?, 3);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Invalid` if a cell is missing, has no column, or doesn't suit its column, or if the id must
    /// be unique and is taken. When enough rows wait to be stored, also those of [`Self::flush`].
    pub fn add_row(&mut self, row: Row) -> Result<()> {
        let mut gathered = self.shared.lock();
        gathered.report_loss()?;
        // Only the first row can add columns, so later ones don't change the file.
        if !gathered.is_current() || gathered.rows() == 0 {
            drop(gathered);
            return self.in_turn(|gathered| {
                gathered.add(row)?;
                if gathered.is_full() { gathered.store() } else { Ok(()) }
            });
        }
        gathered.add(row)?;
        let is_full = gathered.is_full();
        drop(gathered);
        if is_full { self.flush() } else { Ok(()) }
    }

    /// Stores the rows that wait. If that fails they are lost, and the table keeps the rows that it had.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn, row};
    /// # let file = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory());
    /// # let depth = NewColumn::new("depth", "Micrometers.", vec![120.0, 340.0]);
    /// # let genes = NewColumn::from_lists("genes", "Genes found.", [vec!["Sst", "Calb2"], vec![]]);
    /// # let cells = file.create(DynamicTable::builder("cells", "Cells.").column(depth).column(genes))?;
    /// let mut rows = cells.writer()?;
    /// rows.add_row(row! { depth: 410.0, genes: vec!["Vip"] })?;
    /// assert_eq!(cells.len()?, 2);
    /// rows.flush()?;
    /// assert_eq!(cells.len()?, 3);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The file's error if storing fails, now or when something else had the rows stored.
    /// `Unsupported` if a large column has no room to grow, and `Invalid` if the table was changed
    /// beneath the writer.
    pub fn flush(&mut self) -> Result<()> {
        let has_waiting_rows = self.shared.lock().waiting_rows() > 0;
        if has_waiting_rows {
            self.in_turn(Gathered::store)?;
        }
        self.shared.lock().report_loss()
    }

    /// Stores the rows that wait, and reports the errors that dropping the writer would put off.
    ///
    /// # Errors
    ///
    /// Those of [`Self::flush`].
    pub fn finish(mut self) -> Result<()> {
        self.flush()
    }

    fn as_gatherer(&self) -> Arc<dyn Gatherer> {
        self.shared.clone()
    }

    /// Does `work` as the only writer of the table, knowing its present rows and columns.
    fn in_turn(&self, work: impl FnOnce(&mut Gathered) -> Result<()>) -> Result<()> {
        let _claim = Claim::to_gather(self.table.file(), self.table.path(), &self.as_gatherer())?;
        let mut gathered = self.shared.lock();
        if !gathered.is_current() {
            gathered.open()?;
        }
        work(&mut gathered)
    }
}

impl Drop for TableWriter {
    fn drop(&mut self) {
        let last_rows = self.flush();
        retire(self.table.file(), &self.as_gatherer(), last_rows);
    }
}

impl fmt::Debug for TableWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let waiting = self.shared.lock().waiting_rows();
        write!(f, "TableWriter({:?}, {waiting} rows waiting)", self.table)
    }
}
