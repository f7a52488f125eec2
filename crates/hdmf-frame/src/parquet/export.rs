//! Tables to Parquet files.

use std::io::Write;

use hdmf_build::Result;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use super::arrow_schema::ArrowSchema;
use super::error::failure;
use super::row_group::{self, Batch, FileWriter};
use super::schema;
use crate::description;
use crate::export::Export;
use crate::plan::Plan;
use crate::series::Series;

impl Export {
    /// Streams a Parquet file, in bounded memory. Arrow reads it with the types of `to_arrow`.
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
    /// It fails if [the choice is wrong](Self#errors), with [`Corrupt`](hdmf_build::ErrorKind::Corrupt)
    /// for a damaged column, with [`Limit`](hdmf_build::ErrorKind::Limit) if a column has more items
    /// or bytes in one batch than an `i32` can count, with
    /// [`Unsupported`](hdmf_build::ErrorKind::Unsupported) for a type that Parquet lacks, and with
    /// [`Io`](hdmf_build::ErrorKind::Io) if `out` can't be written.
    pub fn write_parquet(&self, mut out: impl Write + Send) -> Result<()> {
        self.write_parquet_to(&mut out)
    }

    /// This isn't generic, so that the writers of Parquet are compiled only once.
    fn write_parquet_to(&self, out: &mut (dyn Write + Send)) -> Result<()> {
        let plan = self.plan()?;
        let mut batches = plan.batches().map(|rows| Batch::read(&plan, &rows));
        // Nothing is written until the first rows have been read.
        let first = batches.next().unwrap_or_else(|| Batch::read(&plan, &[]))?;
        let mut file = self.start_parquet(out, &plan, &first.columns)?;
        // A table without rows has no row group.
        let first = (first.row_count > 0).then_some(Ok(first));
        let mut batches = first.into_iter().chain(batches).peekable();
        while batches.peek().is_some() {
            row_group::write(&mut file, &mut batches)?;
        }
        let out = file.into_inner().map_err(failure)?;
        Ok(out.flush()?)
    }

    /// Starts a file whose columns have the types of this batch.
    fn start_parquet<'a>(
        &self,
        out: &'a mut (dyn Write + Send),
        plan: &Plan,
        batch: &[Series],
    ) -> Result<FileWriter<'a>> {
        let mut arrow_schema = ArrowSchema::default();
        for (open, series) in plan.columns.iter().zip(batch) {
            let description = description::usable(open.column.description());
            let added = arrow_schema.add_column(&open.name, series, description.as_deref());
            open.column.dataset().locate(added)?;
        }
        let description = description::usable(self.table.description());
        let properties = WriterProperties::builder()
            .set_compression(Compression::SNAPPY)
            .set_key_value_metadata(Some(vec![arrow_schema.finish(description.as_deref())]))
            .build();
        let names = plan.columns.iter().map(|open| open.name.as_str());
        let schema = schema::of_columns(names.zip(batch)).map_err(failure)?;
        FileWriter::new(out, schema, properties.into()).map_err(failure)
    }
}
