//! The cells of a column as an Arrow array.

use std::sync::Arc;

use arrow_array::{
    ArrayRef, BooleanArray, DictionaryArray, FixedSizeListArray, Float16Array, Float32Array,
    Float64Array, Int8Array, Int16Array, Int32Array, Int64Array, ListArray, StringArray,
    StructArray, UInt8Array, UInt16Array, UInt32Array, UInt64Array, new_null_array,
};
use arrow_buffer::OffsetBuffer;
use arrow_schema::Field;
use hdmf_build::{Result, Values};

use super::error::refused;
use crate::columnar::{ITEM, text_or_shown, to_i32};
use crate::series::Series;

pub(super) fn field(name: &str, array: &ArrayRef) -> Field {
    Field::new(name, array.data_type().clone(), true)
}

pub(super) fn array(series: Series) -> Result<ArrayRef> {
    match series {
        Series::Plain(values) => plain(values),
        Series::List { ends, items } => lists(ends, *items),
        Series::Fixed { width, items } => fixed_lists(width, *items),
        Series::Struct(parts) => structs(parts),
        Series::Dictionary { codes, elements } => dictionary(codes, *elements),
        Series::Null { blank, count } => Ok(new_null_array(array(*blank)?.data_type(), count)),
    }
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
        _ => Arc::new(strings(&values)?),
    })
}

fn strings(values: &Values) -> Result<StringArray> {
    let texts: Vec<_> = (0..values.len()).map(|index| text_or_shown(values, index)).collect();
    let total_bytes: usize = texts.iter().map(|text| text.len()).sum();
    // Arrow would panic on more than its offsets can count.
    to_i32(total_bytes)?;
    Ok(StringArray::from_iter_values(texts))
}

fn lists(ends: Vec<u64>, items: Series) -> Result<ArrayRef> {
    let offsets = std::iter::once(0).chain(ends).map(to_i32).collect::<Result<Vec<_>>>()?;
    let offsets = OffsetBuffer::new(offsets.into());
    let items = array(items)?;
    let lists = ListArray::try_new(field(ITEM, &items).into(), offsets, items, None);
    Ok(Arc::new(lists.map_err(refused)?))
}

fn fixed_lists(width: usize, items: Series) -> Result<ArrayRef> {
    let width = to_i32(width)?;
    let items = array(items)?;
    let lists = FixedSizeListArray::try_new(field(ITEM, &items).into(), width, items, None);
    Ok(Arc::new(lists.map_err(refused)?))
}

fn structs(parts: Vec<(String, Series)>) -> Result<ArrayRef> {
    let mut fields = Vec::new();
    let mut arrays = Vec::new();
    for (name, part) in parts {
        let part = array(part)?;
        fields.push(field(&name, &part));
        arrays.push(part);
    }
    Ok(Arc::new(StructArray::try_new(fields.into(), arrays, None).map_err(refused)?))
}

fn dictionary(codes: Vec<usize>, elements: Series) -> Result<ArrayRef> {
    if !elements.can_be_dictionary() {
        return array(elements.gather(&codes)?);
    }
    let codes = codes.into_iter().map(to_i32).collect::<Result<Vec<_>>>()?;
    let dictionary = DictionaryArray::try_new(Int32Array::from(codes), array(elements)?);
    Ok(Arc::new(dictionary.map_err(refused)?))
}
