//! Record batches to tables.

use std::collections::HashMap;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::Field;
use hdmf_build::{Array, Result};
use hdmf_common::{
    AlignedDynamicTable, AlignedDynamicTableBuilder, Cells, DynamicTable, DynamicTableBuilder,
    NewColumn,
};

use super::error::ImportError;
use super::from_arrow::{Unnested, values};

/// A record batch on its way to becoming a table.
///
/// Lists become ragged columns, fixed-size lists further axes, structs compounds, and dictionaries
/// enumerations. A missing float becomes NaN; any other missing value is an error.
///
/// ```
/// use std::sync::Arc;
///
/// use hdmf_frame::Import;
/// use hdmf_frame::arrow_array::{ArrayRef, Float64Array, Int64Array, RecordBatch};
///
/// let cell: ArrayRef = Arc::new(Int64Array::from(vec![7, 9]));
/// let depth: ArrayRef = Arc::new(Float64Array::from(vec![120.0, 340.0]));
/// let batch = RecordBatch::try_from_iter([("cell", cell), ("depth", depth)])?;
///
/// let table = Import::new(&batch).ids_from("cell").table("cells", "Cells that were patched.")?;
/// let table = hdmf_container::TypedFile::new(&hdmf_build::File::in_memory()).create(table)?;
/// assert_eq!(table.ids()?, [7, 9]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct Import {
    batch: RecordBatch,
    ids: Option<String>,
    excluded: Vec<String>,
    descriptions: HashMap<String, String>,
    regions: HashMap<String, DynamicTable>,
}

impl Import {
    /// Takes every column, with the ids from the column `id` if there is one.
    pub fn new(batch: &RecordBatch) -> Self {
        Self {
            batch: batch.clone(),
            ids: batch.column_by_name("id").map(|_| "id".to_owned()),
            excluded: Vec::new(),
            descriptions: HashMap::new(),
            regions: HashMap::new(),
        }
    }

    /// Takes the ids from this column.
    pub fn ids_from(self, column: &str) -> Self {
        Self { ids: Some(column.to_owned()), ..self }
    }

    /// Leaves out these columns.
    pub fn without(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.excluded.extend(names.into_iter().map(Into::into));
        self
    }

    /// Describes a column, in place of its metadata or else its name.
    pub fn describe(mut self, column: &str, description: &str) -> Self {
        self.descriptions.insert(column.to_owned(), description.to_owned());
        self
    }

    /// Takes a column as positions in `table`.
    pub fn region(mut self, column: &str, table: &DynamicTable) -> Self {
        self.regions.insert(column.to_owned(), table.clone());
        self
    }

    /// Starts a plain table.
    ///
    /// # Errors
    ///
    /// The kind is [`NotFound`](hdmf_build::ErrorKind::NotFound) if a column that was named isn't in
    /// the batch, [`Invalid`](hdmf_build::ErrorKind::Invalid) for a missing value that isn't a float,
    /// and [`Unsupported`](hdmf_build::ErrorKind::Unsupported) for a type that a table can't hold.
    pub fn table(&self, name: &str, description: &str) -> Result<DynamicTableBuilder> {
        let mut table = DynamicTable::builder(name, description).ids(self.ids()?);
        for column in self.wanted_columns()? {
            table = table.column(self.new_column(column.field.name(), &column)?);
        }
        Ok(table)
    }

    /// Starts an aligned table, in which a column `category/name` belongs to that category.
    ///
    /// # Errors
    ///
    /// It fails as [`Self::table`] does.
    pub fn aligned_table(
        &self,
        name: &str,
        description: &str,
    ) -> Result<AlignedDynamicTableBuilder> {
        let ids = self.ids()?;
        let columns = self.wanted_columns()?;
        let mut table = AlignedDynamicTable::builder(name, description).ids(ids.clone());
        let mut categories = Vec::new();
        for column in &columns {
            match column.field.name().split_once('/') {
                Some((category, _)) if categories.contains(&category) => {}
                Some((category, _)) => categories.push(category),
                None => table = table.column(self.new_column(column.field.name(), column)?),
            }
        }
        for category in categories {
            table = table.category(self.category(category, &ids, &columns)?);
        }
        Ok(table)
    }

    /// The table of one category, which has `ids` unless the batch gives it its own.
    fn category(
        &self,
        category: &str,
        ids: &[i64],
        columns: &[BatchColumn<'_>],
    ) -> Result<DynamicTableBuilder> {
        let prefix = format!("{category}/");
        let mut table = DynamicTable::builder(category, category).ids(ids.to_vec());
        for column in columns {
            match column.field.name().strip_prefix(&prefix) {
                Some("id") => table = table.ids(values(column.array)?.into_vec::<i64>()?),
                Some(name) => table = table.column(self.new_column(name, column)?),
                None => {}
            }
        }
        Ok(table)
    }

    fn array_named(&self, name: &str) -> Result<&ArrayRef> {
        let absent = || ImportError::NoSuchColumn(name.to_owned()).into();
        self.batch.column_by_name(name).ok_or_else(absent)
    }

    fn ids(&self) -> Result<Vec<i64>> {
        let Some(name) = &self.ids else { return Ok((0..self.batch.num_rows() as i64).collect()) };
        let ids = values(self.array_named(name)?).and_then(Array::into_vec);
        ids.map_err(|error| error.context(format!("the ids in the column `{name}`")))
    }

    fn wanted_columns(&self) -> Result<Vec<BatchColumn<'_>>> {
        // A name that matches nothing is a slip, which would otherwise go unnoticed.
        for name in self.excluded.iter().chain(self.descriptions.keys()).chain(self.regions.keys())
        {
            self.array_named(name)?;
        }
        let mut columns = Vec::new();
        for (field, array) in self.batch.schema_ref().fields().iter().zip(self.batch.columns()) {
            let is_ids = self.ids.as_ref() == Some(field.name());
            if !is_ids && !self.excluded.contains(field.name()) {
                columns.push(BatchColumn { field, array });
            }
        }
        Ok(columns)
    }

    fn new_column(&self, name: &str, column: &BatchColumn<'_>) -> Result<NewColumn> {
        let label = column.field.name();
        let description = self
            .descriptions
            .get(label)
            .or(column.field.metadata().get(crate::columnar::DESCRIPTION));
        let description = description.map_or(name, String::as_str);
        let converted = convert(name, description, column.array, self.regions.get(label));
        converted.map_err(|error| error.context(format!("the column `{label}`")))
    }
}

struct BatchColumn<'a> {
    field: &'a Field,
    array: &'a ArrayRef,
}

/// A column with the values of `array`, which are positions in `target` if there is one.
fn convert(
    name: &str,
    description: &str,
    array: &ArrayRef,
    target: Option<&DynamicTable>,
) -> Result<NewColumn> {
    let Unnested { ends, items } = Unnested::of(array)?;
    let cells = Cells::new(values(&items)?, ends.clone())?;
    if let Some(target) = target {
        let region = NewColumn::region(name, description, target, cells.into_vec()?);
        return Ok(ends.into_iter().rev().fold(region, NewColumn::indexed));
    }
    let column = NewColumn::from_cells(name, description, cells);
    Ok(if items.as_any_dictionary_opt().is_some() { column.enumerated() } else { column })
}
