//! Tables, for Arrow's consumers and for pandas.

use std::sync::{Arc, Mutex, Weak};

use hdmf::frame::{self, Export, find_table};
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
    join: bool,
}

impl Choice {
    pub(crate) fn export(self, session: &Session, path: &str) -> Result<Export> {
        let mut export = Export::new(&find_table(&session.typed, path)?).without(self.exclude);
        if let Some(columns) = self.columns {
            export = export.columns(columns);
        }
        if let Some(rows) = self.rows {
            export = export.rows(rows.0);
        }
        Ok(if self.join { export.joined() } else { export })
    }
}

/// Batches that end with an error once their file is closed.
pub(crate) struct Source {
    pub(crate) batches: frame::Batches,
    file: Option<Weak<Session>>,
}

impl Source {
    pub(crate) fn next(&mut self) -> Result<Option<arrow_array::RecordBatch>> {
        if self.file.as_ref().is_some_and(|session| session.strong_count() == 0) {
            return Err(Error::invalid("the file of this table is closed"));
        }
        self.batches.next().transpose()
    }
}

/// The rows of a table, which can be taken once.
#[pyclass(frozen, module = "hdmf_rs._native")]
pub(crate) struct Batches(Mutex<Option<Source>>);

impl Batches {
    pub(crate) fn of_file(batches: frame::Batches, session: &Arc<Session>) -> Self {
        Self(Mutex::new(Some(Source { batches, file: Some(Arc::downgrade(session)) })))
    }

    fn take(&self) -> PyResult<Source> {
        lock(&self.0).take().ok_or_else(|| PyValueError::new_err("these rows were already taken"))
    }
}

#[pymethods]
impl Batches {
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
