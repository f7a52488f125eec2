//! Record batches to tables.

use std::collections::HashMap;

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Float16Type, Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type,
    UInt16Type, UInt32Type, UInt64Type,
};
use arrow_array::{ArrayRef, GenericListArray, OffsetSizeTrait, RecordBatch};
use arrow_schema::{DataType, Field};
use hdmf_build::{Array, Error, Result, f16};
use hdmf_common::{
    AlignedDynamicTable, AlignedDynamicTableBuilder, Cells, DynamicTable, DynamicTableBuilder,
    NewColumn,
};

use super::{DESCRIPTION, failure};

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
    /// Every column, with the ids from the column `id` if there is one.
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
    pub fn table(&self, name: &str, description: &str) -> Result<DynamicTableBuilder> {
        let mut table = DynamicTable::builder(name, description).ids(self.ids()?);
        for (field, array) in self.columns()? {
            table = table.column(self.column(field.name(), field, array)?);
        }
        Ok(table)
    }

    /// Starts an aligned table, in which a column `category/name` belongs to that category.
    pub fn aligned_table(
        &self,
        name: &str,
        description: &str,
    ) -> Result<AlignedDynamicTableBuilder> {
        let ids = self.ids()?;
        let mut table = AlignedDynamicTable::builder(name, description).ids(ids.clone());
        let (columns, mut categories) = (self.columns()?, Vec::new());
        for (field, array) in &columns {
            match field.name().split_once('/') {
                Some((category, _)) if categories.contains(&category) => {}
                Some((category, _)) => categories.push(category),
                None => table = table.column(self.column(field.name(), field, array)?),
            }
        }
        for name in categories {
            let mut category = DynamicTable::builder(name, name).ids(ids.clone());
            for (field, array) in &columns {
                category = match field.name().split_once('/').filter(|(owner, _)| *owner == name) {
                    Some((_, "id")) => category.ids(values(array)?.into_vec::<i64>()?),
                    Some((_, column)) => category.column(self.column(column, field, array)?),
                    None => category,
                };
            }
            table = table.category(category);
        }
        Ok(table)
    }

    fn named(&self, name: &str) -> Result<&ArrayRef> {
        let absent = || Error::not_found(format!("the record batch has no column `{name}`"));
        self.batch.column_by_name(name).ok_or_else(absent)
    }

    fn ids(&self) -> Result<Vec<i64>> {
        let Some(name) = &self.ids else { return Ok((0..self.batch.num_rows() as i64).collect()) };
        let ids = values(self.named(name)?).and_then(Array::into_vec);
        ids.map_err(|error| error.context(format!("the ids in the column `{name}`")))
    }

    fn columns(&self) -> Result<Vec<(&Field, &ArrayRef)>> {
        let mut mentioned =
            self.excluded.iter().chain(self.descriptions.keys()).chain(self.regions.keys());
        mentioned.try_for_each(|name| self.named(name).map(drop))?;
        let is_wanted = |name| self.ids.as_ref() != Some(name) && !self.excluded.contains(name);
        let fields = self.batch.schema_ref().fields().iter().map(|field| &**field);
        Ok(fields.zip(self.batch.columns()).filter(|(field, _)| is_wanted(field.name())).collect())
    }

    fn column(&self, name: &str, field: &Field, array: &ArrayRef) -> Result<NewColumn> {
        let description = self.descriptions.get(field.name()).or(field.metadata().get(DESCRIPTION));
        let description = description.map_or(name, String::as_str);
        let column = || -> Result<NewColumn> {
            let (mut items, mut ends) = (array.clone(), Vec::new());
            while let Some((level, inner)) =
                items.as_list_opt::<i32>().map(unnest).or(items.as_list_opt::<i64>().map(unnest))
            {
                refuse_missing(&items)?;
                ends.push(level);
                items = inner;
            }
            let cells = Cells::new(values(&items)?, ends.clone())?;
            if let Some(table) = self.regions.get(field.name()) {
                let region = NewColumn::region(name, description, table, cells.into_vec()?);
                return Ok(ends.into_iter().rev().fold(region, NewColumn::indexed));
            }
            let column = NewColumn::from_cells(name, description, cells);
            Ok(if items.as_any_dictionary_opt().is_some() { column.enumerated() } else { column })
        };
        column().map_err(|error| error.context(format!("the column `{}`", field.name())))
    }
}

/// Where each list ends, and the items. The array may be a slice of a longer one.
fn unnest<O: OffsetSizeTrait>(list: &GenericListArray<O>) -> (Vec<u64>, ArrayRef) {
    let mut offsets = list.offsets().iter().map(|offset| offset.as_usize());
    let first = offsets.next().unwrap_or(0);
    let ends: Vec<_> = offsets.map(|end| (end - first) as u64).collect();
    let items = list.values().slice(first, ends.last().map_or(0, |&end| end as usize));
    (ends, items)
}

fn refuse_missing(array: &ArrayRef) -> Result<()> {
    match array.logical_nulls().and_then(|nulls| nulls.iter().position(|is_there| !is_there)) {
        Some(at) => {
            Err(Error::invalid(format!("value {at} is missing, which only a float can be")))
        }
        None => Ok(()),
    }
}

fn values(array: &ArrayRef) -> Result<Array> {
    macro_rules! integers {
        ($kind:ty) => {
            array.as_primitive::<$kind>().values().to_vec().into()
        };
    }
    fn filled<T: Copy>(values: impl IntoIterator<Item = Option<T>>, missing: T) -> Array
    where
        Vec<T>: Into<Array>,
    {
        values.into_iter().map(|value| value.unwrap_or(missing)).collect::<Vec<_>>().into()
    }
    if !array.data_type().is_floating() {
        refuse_missing(array)?;
    }
    Ok(match array.data_type() {
        DataType::Boolean => filled(array.as_boolean(), false),
        DataType::Int8 => integers!(Int8Type),
        DataType::Int16 => integers!(Int16Type),
        DataType::Int32 => integers!(Int32Type),
        DataType::Int64 => integers!(Int64Type),
        DataType::UInt8 => integers!(UInt8Type),
        DataType::UInt16 => integers!(UInt16Type),
        DataType::UInt32 => integers!(UInt32Type),
        DataType::UInt64 => integers!(UInt64Type),
        DataType::Float16 => filled(array.as_primitive::<Float16Type>(), f16::NAN),
        DataType::Float32 => filled(array.as_primitive::<Float32Type>(), f32::NAN),
        DataType::Float64 => filled(array.as_primitive::<Float64Type>(), f64::NAN),
        DataType::Utf8 => filled(array.as_string::<i32>(), ""),
        DataType::LargeUtf8 => filled(array.as_string::<i64>(), ""),
        DataType::Utf8View => filled(array.as_string_view(), ""),
        DataType::Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            let taken = arrow_select::take::take(dictionary.values(), dictionary.keys(), None);
            values(&taken.map_err(failure)?)?
        }
        DataType::FixedSizeList(_, width) => {
            let items = values(array.as_fixed_size_list().values())?;
            let inner = items.shape().axes().get(1..).unwrap_or_default();
            let shape = [&[array.len() as u64, *width as u64], inner].concat();
            items.reshape(shape)?
        }
        DataType::Struct(fields) => {
            let parts = fields.iter().zip(array.as_struct().columns());
            let parts = parts.map(|(field, part)| Ok((field.name().clone(), values(part)?)));
            Array::compound(parts.collect::<Result<Vec<_>>>()?)?
        }
        other => {
            let cause = format!("a table can't hold {other} here; cast it to numbers or text");
            return Err(Error::unsupported(cause));
        }
    })
}
