//! Batches behind Arrow's C interface.

use std::thread::{self, ThreadId};

use arrow_array::ffi_stream::FFI_ArrowArrayStream;
use arrow_array::{RecordBatch, RecordBatchReader};
use arrow_schema::{ArrowError, SchemaRef};
use hdmf::printable;
use pyo3::Python;

use crate::errors::without_panic;
use crate::table::Source;

pub(crate) struct Stream {
    source: Source,
    /// The thread that asked for the stream, which may read it with the GIL held.
    python_thread: ThreadId,
}

impl Stream {
    pub(crate) fn export(source: Source) -> FFI_ArrowArrayStream {
        FFI_ArrowArrayStream::new(Box::new(Self { source, python_thread: thread::current().id() }))
    }
}

impl Iterator for Stream {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut read = || without_panic(|| self.source.next());
        // Any other thread would wait forever for the GIL, if its holder is waiting for that thread.
        let batch = if thread::current().id() == self.python_thread {
            Python::attach(|py| py.detach(read))
        } else {
            read()
        };
        // The message becomes a C string, which can't hold a zero.
        let external = |error: hdmf::Error| {
            ArrowError::from(std::io::Error::other(printable(&error.to_string()).into_owned()))
        };
        batch.map_err(external).transpose()
    }
}

impl RecordBatchReader for Stream {
    fn schema(&self) -> SchemaRef {
        self.source.batches.schema()
    }
}
