//! Writing Parquet.

use std::io::Write;

use hdmf_build::{Error, Result};
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::errors::ParquetError;
use parquet::file::properties::WriterProperties;

use crate::Export;

/// A row group is held in memory until it is this large.
const GROUP_BYTES: usize = 64 << 20;

fn failure(error: ParquetError) -> Error {
    match error {
        ParquetError::External(cause) => match cause.downcast::<std::io::Error>() {
            Ok(cause) => (*cause).into(),
            Err(cause) => Error::unsupported(cause),
        },
        other => Error::unsupported(other),
    }
}

impl Export {
    /// Streams a Parquet file with the types of [`Self::to_arrow`], in bounded memory.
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
        Ok(writer.into_inner().map_err(failure)?.flush()?)
    }
}
