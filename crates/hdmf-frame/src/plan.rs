//! An export with its columns opened and its rows cut into batches.

use hdmf_build::{Array, Dataset, Error, Index, Node, Result};
use hdmf_common::{Column, DynamicTable};

use crate::choice::{categories, columns_of_category};
use crate::error::ExportError;
use crate::export::Export;
use crate::rows::Rows;
use crate::series::Series;
use crate::sheet::{Batch, BatchStream, Head, usable};

/// About the most bytes of stored values in a batch.
const BATCH_BYTES: u64 = 16 << 20;
/// Each row of a batch also takes the room of its position.
const POSITION_BYTES: u64 = size_of::<u64>() as u64;

impl Export {
    /// Each chosen column that can't be read in the chosen rows, with the cause. It reads them all.
    ///
    /// An export stops at the first such column. Leave them out with [`Self::without`] to get the rest.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # let table = DynamicTable::builder("t", "A table.").column(NewColumn::new("area", "Where.", vec!["CA1"]));
    /// # let table = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory()).create(table)?;
    /// table.file().root().remove("area")?;
    /// let unreadable = hdmf_frame::Export::new(&table).unreadable_columns()?;
    /// assert_eq!(unreadable[0].0, "area");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails if [the choice is wrong](Self#errors), or the table's columns can't be listed.
    pub fn unreadable_columns(&self) -> Result<Vec<(String, Error)>> {
        let names = self.chosen_columns()?;
        let rows = self.chosen_rows()?;
        let mut unreadable = Vec::new();
        for name in names {
            if let Err(error) = self.read_through(&name, rows.clone()) {
                unreadable.push((name, error));
            }
        }
        Ok(unreadable)
    }

    /// Reads one column, only to learn whether that can be done.
    fn read_through(&self, name: &str, rows: Rows) -> Result<()> {
        let plan = Plan { columns: vec![self.open_column(name)?], rows };
        for rows in plan.batches() {
            plan.read(&rows)?;
        }
        Ok(())
    }

    /// A column whose regions stay positions.
    pub(crate) fn open_stored_column(&self, name: &str) -> Result<OpenColumn> {
        Ok(OpenColumn {
            name: name.to_owned(),
            column: column_of(&self.table, name)?,
            joined: None,
        })
    }

    pub(crate) fn open_column(&self, name: &str) -> Result<OpenColumn> {
        let column = column_of(&self.table, name)?;
        let mut joined = None;
        if self.joins_regions
            && let Some(target) = column.target_table()?
        {
            joined = Some(Self::new(&target).plan()?.columns);
        }
        Ok(OpenColumn { name: name.to_owned(), column, joined })
    }

    pub(crate) fn plan(&self) -> Result<Plan> {
        let mut columns = Vec::new();
        for name in self.chosen_columns()? {
            columns.push(self.open_column(&name)?);
        }
        Ok(Plan { columns, rows: self.chosen_rows()? })
    }
}

fn column_of(table: &DynamicTable, name: &str) -> Result<Column> {
    let column = table.column(name);
    if column.is_err() && categories(table)?.iter().any(|category| category == name) {
        // It stands for a category that can't be listed, and this gives the real cause.
        columns_of_category(table, name)?;
    }
    column
}

pub(crate) struct Plan {
    pub(crate) columns: Vec<OpenColumn>,
    pub(crate) rows: Rows,
}

impl Plan {
    pub(crate) fn heads(&self) -> Vec<Head> {
        let head = |open: &OpenColumn| Head {
            name: open.name.clone(),
            description: usable(open.column.description()),
            origin: Some(Node::clone(open.column.dataset())),
        };
        self.columns.iter().map(head).collect()
    }

    /// About the bytes of all its cells.
    pub(crate) fn bytes(&self) -> u64 {
        total_row_bytes(&self.columns).saturating_mul(self.rows.len())
    }

    pub(crate) fn into_batches(self) -> BatchStream {
        let positions = self.batches();
        let read =
            move |rows: Vec<u64>| Ok(Batch { columns: self.read(&rows)?, row_count: rows.len() });
        Box::new(positions.map(read))
    }

    pub(crate) fn read(&self, rows: &[u64]) -> Result<Vec<Series>> {
        self.columns.iter().map(|column| column.read(rows)).collect()
    }

    /// The positions of each batch. There is one even with no rows, to tell the types.
    pub(crate) fn batches(&self) -> impl Iterator<Item = Vec<u64>> + use<> {
        let row_bytes = total_row_bytes(&self.columns).saturating_add(POSITION_BYTES);
        let batch_rows = (BATCH_BYTES / row_bytes).max(1);
        let count = self.rows.len().div_ceil(batch_rows).max(1);
        let rows = self.rows.clone();
        (0..count).map(move |nth| rows.part(nth * batch_rows, batch_rows))
    }
}

fn total_row_bytes(columns: &[OpenColumn]) -> u64 {
    columns.iter().map(OpenColumn::row_bytes).fold(0, u64::saturating_add)
}

pub(crate) struct OpenColumn {
    pub(crate) name: String,
    pub(crate) column: Column,
    /// The columns of the table that it is joined with.
    joined: Option<Vec<OpenColumn>>,
}

impl OpenColumn {
    /// The average bytes of a row.
    fn row_bytes(&self) -> u64 {
        let dataset = self.column.dataset();
        let rows = self.column.len().max(1);
        let values_in_row = dataset.shape().first().map_or(1, |values| values.div_ceil(rows));
        let joined_bytes = self.joined.as_deref().map_or(0, total_row_bytes);
        (dataset.info().bytes() / rows).saturating_add(joined_bytes.saturating_mul(values_in_row))
    }

    pub(crate) fn read(&self, rows: &[u64]) -> Result<Series> {
        let dataset = self.column.dataset();
        let length = self.column.len();
        if let Some(&row) = rows.iter().find(|&&row| row >= length) {
            return dataset.locate(Err(ExportError::ColumnTooShort { row, length }.into()));
        }
        let cells = self.column.read_codes(Index::List(rows.to_vec()))?;
        let ends = cells.ends().to_vec();
        let stored = cells.into_values();
        let axes = stored.shape().axes().to_vec();
        let items = dataset.locate(self.resolve(stored))?;
        Ok(items.with_axes(&axes).with_lists(ends))
    }

    /// One cell for each stored element, which may stand for a joined row or an enumerated value.
    fn resolve(&self, stored: Array) -> Result<Series> {
        if let Some(columns) = &self.joined {
            read_joined(columns, &stored.into_vec()?)
        } else if let Some(elements) = self.column.elements() {
            read_enumerated(elements, &stored.into_vec()?)
        } else {
            let dtype = stored.dtype().clone();
            Series::of_elements(&dtype, stored.into_values())
        }
    }
}

fn read_joined(columns: &[OpenColumn], rows: &[u64]) -> Result<Series> {
    let mut fields = Vec::new();
    for column in columns {
        fields.push((column.name.clone(), column.read(rows)?));
    }
    Ok(Series::Struct(fields))
}

/// Only the elements in use are read, as there may be as many as rows.
fn read_enumerated(elements: &Dataset, codes: &[u64]) -> Result<Series> {
    let mut used = codes.to_vec();
    used.sort_unstable();
    used.dedup();
    let codes = codes.iter().map(|code| used.partition_point(|other| other < code)).collect();
    let elements = Series::of_rows(elements.select(Index::List(used))?)?;
    Ok(Series::Dictionary { codes, elements: Box::new(elements) })
}
