//! Tables, for Arrow's consumers and for pandas.

use std::sync::{Arc, Mutex, Weak};

use hdmf::frame::{self, Export, Query, find_table};
use hdmf::support::lock;
use hdmf::{Error, Result};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use crate::columns;
use crate::errors::Sought;
use crate::index::PyIndex;
use crate::session::Session;
use crate::stream::Stream;

/// The rows and columns of a table that are wanted.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Choice {
    columns: Option<Vec<String>>,
    exclude: Vec<String>,
    rows: Option<PyIndex>,
    condition: Option<String>,
    join: bool,
}

impl Choice {
    pub(crate) fn query(self) -> Result<Query> {
        let mut query = Query::default();
        query.columns = self.columns;
        query.exclude = self.exclude;
        query.rows = self.rows.map(|rows| rows.0);
        query.filter = self.condition.map(|condition| condition.parse()).transpose()?;
        query.join = self.join;
        Ok(query)
    }

    pub(crate) fn export(self, session: &Session, path: &str) -> Result<Export> {
        Ok(self.query()?.export(&find_table(&session.typed, path)?))
    }
}

/// Batches that end with an error once their file is closed.
pub(crate) struct Source {
    pub(crate) batches: frame::Batches,
    file: Option<Weak<Session>>,
    /// The files that were left out, of which nobody has been told yet.
    failures: Arc<Mutex<Vec<String>>>,
}

impl Source {
    pub(crate) fn next(&mut self) -> Result<Option<arrow_array::RecordBatch>> {
        if self.file.as_ref().is_some_and(|session| session.strong_count() == 0) {
            return Err(Error::invalid("the file of this table is closed"));
        }
        let batch = self.batches.next().transpose()?;
        // Some of its rows may be out already, and a consumer of Arrow has no way to be warned.
        match lock(&self.failures).pop() {
            Some(failure) => Err(Error::corrupt(failure)),
            None => Ok(batch),
        }
    }
}

/// The rows of a table, which can be taken once.
#[pyclass(frozen, module = "hdmf_rs._native")]
pub(crate) struct Batches {
    source: Mutex<Option<Source>>,
    /// The names of the columns.
    #[pyo3(get)]
    names: Vec<String>,
    process: u32,
}

impl Batches {
    fn new(source: Source) -> Self {
        let names =
            source.batches.schema().fields().iter().map(|field| field.name().clone()).collect();
        Self { source: Mutex::new(Some(source)), names, process: std::process::id() }
    }

    pub(crate) fn of_file(batches: frame::Batches, session: &Arc<Session>) -> Self {
        Self::new(Source { batches, file: Some(Arc::downgrade(session)), failures: Arc::default() })
    }

    pub(crate) fn of_many(batches: frame::Batches, failures: Arc<Mutex<Vec<String>>>) -> Self {
        Self::new(Source { batches, file: None, failures })
    }

    fn take(&self) -> PyResult<Source> {
        lock(&self.source)
            .take()
            .ok_or_else(|| PyValueError::new_err("these rows were already taken"))
    }
}

impl Drop for Batches {
    /// A parent's rows are never dropped, as its threads and locks aren't ours.
    fn drop(&mut self) {
        if self.process != std::process::id() {
            std::mem::forget(lock(&self.source).take());
        }
    }
}

#[pymethods]
impl Batches {
    /// The errors of the files that were left out so far.
    fn take_failures(&self) -> Vec<String> {
        let source = lock(&self.source);
        source
            .as_ref()
            .map(|source| std::mem::take(&mut *lock(&source.failures)))
            .unwrap_or_default()
    }

    /// The rows as a stream of Arrow's C interface.
    fn take_stream<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyCapsule>> {
        PyCapsule::new_with_value(py, Stream::export(self.take()?), c"arrow_array_stream")
    }

    /// For each batch, each column's name, its values, and where they are null if they ever are.
    fn take_arrays<'py>(&self, py: Python<'py>) -> PyResult<Vec<Vec<columns::Column<'py>>>> {
        let mut source = self.take()?;
        let mut batches = Vec::new();
        while let Some(batch) = Sought::Either.run(py, || source.next())? {
            batches.push(columns::of_batch(py, batch)?);
            py.check_signals()?;
        }
        Ok(batches)
    }
}
