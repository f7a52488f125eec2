//! Tables to record batches.

use std::collections::HashMap;

use arrow_array::RecordBatch;
use arrow_schema::Schema;
use hdmf_build::{Error, Result};
use hdmf_common::Frame;

use super::batches::Batches;
use super::error::refused;
use super::to_arrow;
use crate::columnar::DESCRIPTION;
use crate::export::Export;
use crate::many::Combined;
use crate::series::Series;
use crate::sheet::{Batch, Head, Sheet, usable};

impl Export {
    /// The rows as one record batch.
    ///
    /// Ragged columns are lists, further axes are fixed-size lists, compounds and joined rows are
    /// structs, enumerations are dictionaries, and references are paths. Descriptions are in the
    /// metadata, under `description`.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # let table = DynamicTable::builder("t", "A table.").column(NewColumn::new("area", "Where.", vec!["CA1", "CA3"]));
    /// # let table = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory()).create(table)?;
    /// let batch = hdmf_frame::Export::new(&table).to_arrow()?;
    /// assert_eq!(batch.num_rows(), 2);
    /// assert_eq!(batch.schema().field(1).name(), "area");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails if [the choice is wrong](Self#errors), with [`Corrupt`](hdmf_build::ErrorKind::Corrupt)
    /// for a damaged column, and with [`Limit`](hdmf_build::ErrorKind::Limit) if the rows, or the
    /// items or bytes of one column, are more than an `i32` can count.
    pub fn to_arrow(&self) -> Result<RecordBatch> {
        let plan = self.plan()?;
        if plan.rows.len() > i32::MAX as u64 {
            return self.table.locate(Err(Error::limit("the rows of one batch", i32::MAX)));
        }
        let columns = plan.read(&plan.rows.part(0, u64::MAX))?;
        self.table.locate(record_batch(&plan.heads(), usable(self.table.description()), columns))
    }

    /// Shows `visit` the rows as record batches of about 16 MiB, one in memory at a time.
    ///
    /// # Errors
    ///
    /// It fails as [`Self::to_arrow`] does, with the limits applying to each batch. An error of
    /// `visit` ends the export, and is passed on.
    pub fn for_each_batch(&self, mut visit: impl FnMut(RecordBatch) -> Result<()>) -> Result<()> {
        for batch in self.batches()? {
            visit(batch?)?;
        }
        Ok(())
    }

    /// The same batches as an iterator, which reads each when it is asked for. There is at least one.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # let table = DynamicTable::builder("t", "A table.").column(NewColumn::new("area", "Where.", vec!["CA1", "CA3"]));
    /// # let table = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory()).create(table)?;
    /// let mut batches = hdmf_frame::Export::new(&table).batches()?;
    /// assert_eq!(batches.schema().field(1).name(), "area");
    /// assert_eq!(batches.next().unwrap()?.num_rows(), 2);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails if [the choice is wrong](Self#errors) or a column can't be opened. A batch fails as
    /// [`Self::to_arrow`] does.
    pub fn batches(&self) -> Result<Batches> {
        batches_of(self.sheet()?)
    }
}

impl Combined {
    /// The rows as record batches, in the types that [`Export::to_arrow`] gives. There is at least one.
    ///
    /// # Errors
    ///
    /// A batch fails if a file can't be read, unless such files are to be left out.
    pub fn batches(self) -> Result<Batches> {
        batches_of(self.sheet)
    }
}

fn batches_of(sheet: Sheet) -> Result<Batches> {
    let Sheet { heads, description, blanks, batches } = sheet;
    let schema = record_batch(&heads, description.clone(), blanks)?.schema();
    let convert =
        move |batch: Result<Batch>| record_batch(&heads, description.clone(), batch?.columns);
    Ok(Batches::new(schema, batches.map(convert)))
}

fn record_batch(
    heads: &[Head],
    description: Option<String>,
    columns: Vec<Series>,
) -> Result<RecordBatch> {
    let mut fields = Vec::new();
    let mut arrays = Vec::new();
    for (head, series) in heads.iter().zip(columns) {
        let array = head.locate(to_arrow::array(series))?;
        let metadata = to_metadata(head.description.clone());
        fields.push(to_arrow::field(&head.name, &array).with_metadata(metadata));
        arrays.push(array);
    }
    let schema = Schema::new(fields).with_metadata(to_metadata(description));
    RecordBatch::try_new(schema.into(), arrays).map_err(refused)
}

fn to_metadata(description: Option<String>) -> HashMap<String, String> {
    description.map(|text| (DESCRIPTION.to_owned(), text)).into_iter().collect()
}

/// Rows that are already in memory, such as those of a hierarchy of tables, as a record batch.
///
/// # Errors
///
/// The kind is [`Limit`](hdmf_build::ErrorKind::Limit) if a column has more items or bytes than an
/// `i32` can count, and [`Invalid`](hdmf_build::ErrorKind::Invalid) if the columns differ in length.
pub fn frame_to_arrow(frame: &Frame) -> Result<RecordBatch> {
    let ids = Series::Plain(frame.ids().to_vec().into());
    let mut columns = vec![("id".to_owned(), to_arrow::array(ids)?)];
    for (header, cells) in frame.columns() {
        let series = Series::of_rows(cells.values().clone())?.with_lists(cells.ends().to_vec());
        columns.push((header.join("/"), to_arrow::array(series)?));
    }
    RecordBatch::try_from_iter(columns).map_err(refused)
}
