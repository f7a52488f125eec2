//! Tables to Parquet files.

use std::io::Write;

use hdmf_build::Result;
use parquet::basic::Compression;
use parquet::file::properties::WriterProperties;

use super::arrow_schema::ArrowSchema;
use super::columns::check_size;
use super::error::failure;
use super::row_group::{self, FileWriter};
use super::schema;
use crate::export::Export;
use crate::many::Combined;
use crate::sheet::{Batch, Head, Sheet};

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
        write(self.sheet()?, &mut out)
    }
}

impl Combined {
    /// Writes the rows as [`Export::write_parquet`] does.
    ///
    /// # Errors
    ///
    /// It fails if `out` does, and if a file can't be read, unless such files are to be left out.
    pub fn write_parquet(self, mut out: impl Write + Send) -> Result<()> {
        write(self.sheet, &mut out)
    }
}

/// It isn't generic, so that the writer of Parquet is compiled once, and in this crate.
fn write(mut sheet: Sheet, out: &mut (dyn Write + Send)) -> Result<()> {
    let properties = properties(&sheet)?;
    let names = sheet.heads.iter().map(|head| head.name.as_str());
    let schema = schema::of_columns(names.zip(&sheet.blanks)).map_err(failure)?;
    let checked = sheet.batches.by_ref().map(|batch| check_sizes(batch?, &sheet.heads));
    // A table without rows has no row group.
    let mut batches =
        checked.filter(|batch| !matches!(batch, Ok(Batch { row_count: 0, .. }))).peekable();
    // Nothing is written until the first rows have been read.
    batches.next_if(Result::is_err).transpose()?;
    let mut file = FileWriter::new(out, schema, properties.into()).map_err(failure)?;
    while batches.peek().is_some() {
        row_group::write(&mut file, &mut batches)?;
    }
    let out = file.into_inner().map_err(failure)?;
    Ok(out.flush()?)
}

fn check_sizes(batch: Batch, heads: &[Head]) -> Result<Batch> {
    for (head, series) in heads.iter().zip(&batch.columns) {
        head.locate(check_size(series))?;
    }
    Ok(batch)
}

fn properties(sheet: &Sheet) -> Result<WriterProperties> {
    let mut arrow_schema = ArrowSchema::default();
    for (head, blank) in sheet.heads.iter().zip(&sheet.blanks) {
        head.locate(arrow_schema.add_column(&head.name, blank, head.description.as_deref()))?;
    }
    Ok(WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_key_value_metadata(Some(vec![arrow_schema.finish(sheet.description.as_deref())]))
        .build())
}
