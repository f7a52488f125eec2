//! Writing Parquet.

use std::io::Write;

use hdmf_build::{Error, ErrorKind, Result};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;

use crate::export::Export;

/// A row group is held in memory until it is this large.
const GROUP_BYTES: usize = 64 << 20;

fn failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => match cause.downcast::<std::io::Error>() {
            Ok(cause) => (*cause).into(),
            Err(cause) => Error::wrap(ErrorKind::Unsupported, cause),
        },
        other => Error::wrap(ErrorKind::Unsupported, other),
    }
}

impl Export {
    /// Streams a Parquet file with the types of [`Self::to_arrow`], in bounded memory.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # let table = DynamicTable::builder("t", "A table.").column(NewColumn::new("area", "Where.", vec!["CA1", "CA3"]));
    /// # let table = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory()).create(table)?;
    /// let mut parquet = Vec::new();
    /// hdmf_frame::Export::new(&table).write_parquet(&mut parquet)?;
    /// assert!(parquet.starts_with(b"PAR1"));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails as [`Self::to_arrow`] does, with [`Unsupported`](ErrorKind::Unsupported) for a type
    /// that Parquet lacks, and with [`Io`](ErrorKind::Io) if `out` can't be written.
    pub fn write_parquet(&self, out: impl Write + Send) -> Result<()> {
        let plan = self.plan()?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let schema = self.batch(&plan, &[])?.schema();
        let mut batches = plan.batches().map(|rows| self.batch(&plan, &rows));
        // Nothing is written until the first rows have been read.
        let first = batches.next().transpose()?;
        let mut writer = ArrowWriter::try_new(out, schema, Some(properties)).map_err(failure)?;
        for batch in first.map(Ok).into_iter().chain(batches) {
            writer.write(&batch?).map_err(failure)?;
            if writer.memory_size() > GROUP_BYTES {
                writer.flush().map_err(failure)?;
            }
        }
        let mut out = writer.into_inner().map_err(failure)?;
        Ok(out.flush()?)
    }
}
