//! Tables to record batches.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, DictionaryArray, FixedSizeListArray, Float16Array, Float32Array,
    Float64Array, Int8Array, Int16Array, Int32Array, Int64Array, ListArray, RecordBatch,
    StringArray, StructArray, UInt8Array, UInt16Array, UInt32Array, UInt64Array,
};
use arrow_buffer::OffsetBuffer;
use arrow_schema::{Field, Schema};
use hdmf_build::{Error, Result, Values};
use hdmf_common::Frame;

use super::{DESCRIPTION, failure};
use crate::Export;
use crate::plan::Plan;
use crate::series::Series;
use crate::text::text_of;

fn narrow(count: impl TryInto<i32>) -> Result<i32> {
    count.try_into().map_err(|_| Error::limit("the size of a column in one batch", i32::MAX))
}

fn plain(values: Values) -> Result<ArrayRef> {
    Ok(match values {
        Values::Bool(all) => Arc::new(BooleanArray::from(all)),
        Values::Int8(all) => Arc::new(Int8Array::from(all)),
        Values::Int16(all) => Arc::new(Int16Array::from(all)),
        Values::Int32(all) => Arc::new(Int32Array::from(all)),
        Values::Int64(all) => Arc::new(Int64Array::from(all)),
        Values::UInt8(all) => Arc::new(UInt8Array::from(all)),
        Values::UInt16(all) => Arc::new(UInt16Array::from(all)),
        Values::UInt32(all) => Arc::new(UInt32Array::from(all)),
        Values::UInt64(all) => Arc::new(UInt64Array::from(all)),
        Values::Float16(all) => Arc::new(Float16Array::new(all.into(), None)),
        Values::Float32(all) => Arc::new(Float32Array::from(all)),
        Values::Float64(all) => Arc::new(Float64Array::from(all)),
        _ => {
            let text = |at| text_of(&values, at).or_else(|| values.show(at).map(Into::into));
            let texts: Vec<_> = (0..values.len()).map(|at| text(at).unwrap_or_default()).collect();
            narrow(texts.iter().map(|text| text.len()).sum::<usize>())?;
            Arc::new(StringArray::from_iter_values(texts))
        }
    })
}

fn field(name: &str, array: &ArrayRef) -> Field {
    Field::new(name, array.data_type().clone(), true)
}

fn convert(series: Series) -> Result<ArrayRef> {
    Ok(match series {
        Series::Plain(values) => plain(values)?,
        Series::List { ends, items } => {
            let offsets = [0].into_iter().chain(ends).map(narrow).collect::<Result<Vec<_>>>()?;
            let (offsets, items) = (OffsetBuffer::new(offsets.into()), convert(*items)?);
            let list = ListArray::try_new(field("item", &items).into(), offsets, items, None);
            Arc::new(list.map_err(failure)?)
        }
        Series::Fixed { width, items } => {
            let (width, items) = (narrow(width)?, convert(*items)?);
            let list =
                FixedSizeListArray::try_new(field("item", &items).into(), width, items, None);
            Arc::new(list.map_err(failure)?)
        }
        Series::Struct(parts) => {
            let (mut fields, mut arrays) = (Vec::new(), Vec::new());
            for (name, part) in parts {
                let array = convert(part)?;
                fields.push(field(&name, &array));
                arrays.push(array);
            }
            Arc::new(StructArray::try_new(fields.into(), arrays, None).map_err(failure)?)
        }
        Series::Dictionary { codes, elements } => {
            let codes = codes.into_iter().map(narrow).collect::<Result<Vec<_>>>()?;
            let (codes, elements) = (Int32Array::from(codes), convert(*elements)?);
            // Parquet has no dictionaries of lists, structs or booleans.
            if elements.data_type().is_nested() || elements.as_any().is::<BooleanArray>() {
                arrow_select::take::take(&elements, &codes, None).map_err(failure)?
            } else {
                Arc::new(DictionaryArray::try_new(codes, elements).map_err(failure)?)
            }
        }
    })
}

fn described(description: Result<String>) -> HashMap<String, String> {
    // The values are of use even where a description is damaged.
    let description = description.ok().filter(|text| !text.is_empty());
    description.map(|text| (DESCRIPTION.to_owned(), text)).into_iter().collect()
}

impl Export {
    /// The rows as one record batch.
    ///
    /// Ragged columns are lists, further axes are fixed-size lists, compounds and joined rows are
    /// structs, enumerations are dictionaries, and references are paths. Descriptions are in the
    /// metadata, under `description`.
    pub fn to_arrow(&self) -> Result<RecordBatch> {
        let plan = self.plan()?;
        if plan.rows.len() > i32::MAX as u64 {
            return self.table.locate(Err(Error::limit("the rows of one batch", i32::MAX)));
        }
        self.batch(&plan, &plan.rows.part(0, u64::MAX))
    }

    /// Shows `visit` the rows as record batches of about 16 MiB, one in memory at a time.
    pub fn for_each_batch(&self, mut visit: impl FnMut(RecordBatch) -> Result<()>) -> Result<()> {
        let plan = self.plan()?;
        plan.batches().try_for_each(|rows| visit(self.batch(&plan, &rows)?))
    }

    pub(crate) fn batch(&self, plan: &Plan, rows: &[u64]) -> Result<RecordBatch> {
        let (mut fields, mut arrays) = (Vec::new(), Vec::new());
        for (source, series) in plan.sources.iter().zip(plan.read(rows)?) {
            let array = source.column.dataset().locate(convert(series))?;
            let metadata = described(source.column.description());
            fields.push(field(&source.name, &array).with_metadata(metadata));
            arrays.push(array);
        }
        let schema = Schema::new(fields).with_metadata(described(self.table.description()));
        self.table.locate(RecordBatch::try_new(schema.into(), arrays).map_err(failure))
    }
}

/// Rows that are already in memory, such as those of a hierarchy of tables, as a record batch.
pub fn frame_to_arrow(frame: &Frame) -> Result<RecordBatch> {
    let mut columns = vec![("id".to_owned(), plain(frame.ids().to_vec().into())?)];
    for (header, cells) in frame.columns() {
        let series = Series::of_rows(cells.values().clone())?.with_lists(cells.ends().to_vec());
        columns.push((header.join("/"), convert(series)?));
    }
    RecordBatch::try_from_iter(columns).map_err(failure)
}
