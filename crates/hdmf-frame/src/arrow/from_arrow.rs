//! An Arrow array as the values of a column.

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Float16Type, Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type,
    UInt16Type, UInt32Type, UInt64Type,
};
use arrow_array::{
    AnyDictionaryArray, Array as _, ArrayRef, ArrowPrimitiveType, FixedSizeListArray,
    GenericListArray, OffsetSizeTrait, StructArray,
};
use arrow_schema::DataType;
use hdmf_build::{Array, Result, f16};

use super::error::ImportError;
use crate::series::fixed_span;

/// An array with its levels of lists taken off.
pub(super) struct Unnested {
    /// Where each list ends, with the outermost level first.
    pub(super) ends: Vec<Vec<u64>>,
    pub(super) items: ArrayRef,
}

impl Unnested {
    pub(super) fn of(array: &ArrayRef) -> Result<Self> {
        let mut ends = Vec::new();
        let mut items = array.clone();
        loop {
            let (level, inner) = match items.data_type() {
                DataType::List(_) => unnest(items.as_list::<i32>()),
                DataType::LargeList(_) => unnest(items.as_list::<i64>()),
                _ => return Ok(Self { ends, items }),
            };
            refuse_missing(&items, None)?;
            ends.push(level);
            items = inner;
        }
    }
}

/// Where each list ends, and the items. The array may be a slice of a longer one.
fn unnest<O: OffsetSizeTrait>(list: &GenericListArray<O>) -> (Vec<u64>, ArrayRef) {
    let mut offsets = list.offsets().iter().map(|offset| offset.as_usize());
    let first = offsets.next().unwrap_or(0);
    let ends: Vec<_> = offsets.map(|end| (end - first) as u64).collect();
    let item_count = ends.last().map_or(0, |&end| end as usize);
    (ends, list.values().slice(first, item_count))
}

pub(super) fn values(array: &ArrayRef) -> Result<Array> {
    values_at(array, None)
}

/// The values at these rows, or else at all. Only those that are wanted need to be there.
fn values_at(array: &ArrayRef, rows: Option<&[usize]>) -> Result<Array> {
    if !array.data_type().is_floating() {
        refuse_missing(array, rows)?;
    }
    match array.data_type() {
        DataType::Dictionary(..) => looked_up(array.as_any_dictionary(), rows),
        DataType::FixedSizeList(..) => with_further_axis(array.as_fixed_size_list(), rows),
        DataType::Struct(_) => compound(array.as_struct(), rows),
        _ => {
            let all = plain(array)?;
            let Some(rows) = rows else { return Ok(all) };
            Array::new(all.dtype().clone(), [rows.len() as u64], all.values().gather(rows)?)
        }
    }
}

fn refuse_missing(array: &ArrayRef, rows: Option<&[usize]>) -> Result<()> {
    let Some(nulls) = array.logical_nulls() else { return Ok(()) };
    let first_missing = match rows {
        Some(rows) => rows.iter().position(|&row| nulls.is_null(row)),
        None => nulls.iter().position(|is_there| !is_there),
    };
    match first_missing {
        Some(position) => Err(ImportError::MissingValue { position }.into()),
        None => Ok(()),
    }
}

fn looked_up(dictionary: &dyn AnyDictionaryArray, rows: Option<&[usize]>) -> Result<Array> {
    // Arrow panics if it is asked for the keys of a dictionary with no values.
    if dictionary.values().is_empty() {
        return values(dictionary.values());
    }
    let mut keys = dictionary.normalized_keys();
    if let Some(rows) = rows {
        keys = rows.iter().map(|&row| keys[row]).collect();
    }
    values_at(dictionary.values(), Some(&keys))
}

fn with_further_axis(lists: &FixedSizeListArray, rows: Option<&[usize]>) -> Result<Array> {
    let width = lists.value_length() as usize;
    let item_rows: Option<Vec<_>> =
        rows.map(|rows| rows.iter().flat_map(|&row| fixed_span(width, row)).collect());
    let items = values_at(lists.values(), item_rows.as_deref())?;
    let count = rows.map_or(lists.len(), <[_]>::len);
    let inner_axes = items.shape().axes().get(1..).unwrap_or_default();
    let shape = [&[count as u64, width as u64], inner_axes].concat();
    items.reshape(shape)
}

fn compound(structs: &StructArray, rows: Option<&[usize]>) -> Result<Array> {
    let mut fields = Vec::new();
    for (field, column) in structs.fields().iter().zip(structs.columns()) {
        fields.push((field.name().clone(), values_at(column, rows)?));
    }
    Array::compound(fields)
}

fn plain(array: &ArrayRef) -> Result<Array> {
    Ok(match array.data_type() {
        DataType::Boolean => filled(array.as_boolean(), false),
        DataType::Int8 => integers::<Int8Type>(array).into(),
        DataType::Int16 => integers::<Int16Type>(array).into(),
        DataType::Int32 => integers::<Int32Type>(array).into(),
        DataType::Int64 => integers::<Int64Type>(array).into(),
        DataType::UInt8 => integers::<UInt8Type>(array).into(),
        DataType::UInt16 => integers::<UInt16Type>(array).into(),
        DataType::UInt32 => integers::<UInt32Type>(array).into(),
        DataType::UInt64 => integers::<UInt64Type>(array).into(),
        DataType::Float16 => filled(array.as_primitive::<Float16Type>(), f16::NAN),
        DataType::Float32 => filled(array.as_primitive::<Float32Type>(), f32::NAN),
        DataType::Float64 => filled(array.as_primitive::<Float64Type>(), f64::NAN),
        DataType::Utf8 => filled(array.as_string::<i32>(), ""),
        DataType::LargeUtf8 => filled(array.as_string::<i64>(), ""),
        DataType::Utf8View => filled(array.as_string_view(), ""),
        other => return Err(ImportError::UnsupportedType(other.clone()).into()),
    })
}

fn integers<T: ArrowPrimitiveType>(array: &ArrayRef) -> Vec<T::Native> {
    array.as_primitive::<T>().values().to_vec()
}

/// The values, with `missing` in place of each that isn't there.
fn filled<T: Copy>(values: impl IntoIterator<Item = Option<T>>, missing: T) -> Array
where
    Vec<T>: Into<Array>,
{
    let values: Vec<_> = values.into_iter().map(|value| value.unwrap_or(missing)).collect();
    values.into()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use arrow_array::{DictionaryArray, Int8Array, StringArray};

    use super::*;

    fn dictionary(keys: Vec<i8>, elements: Vec<Option<&str>>) -> ArrayRef {
        Arc::new(DictionaryArray::new(Int8Array::from(keys), Arc::new(StringArray::from(elements))))
    }

    #[test]
    fn a_dictionary_needs_only_the_elements_in_use() -> Result<()> {
        let elements = vec![Some("a"), None, Some("c")];
        let found = values(&dictionary(vec![2, 0, 2], elements.clone()))?;
        assert_eq!(found.into_vec::<String>()?, ["c", "a", "c"]);
        assert!(values(&dictionary(vec![0, 1], elements)).is_err());
        assert!(values(&dictionary(Vec::new(), Vec::new()))?.values().is_empty());
        Ok(())
    }
}
