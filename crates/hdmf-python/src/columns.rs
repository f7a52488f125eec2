//! Arrow's arrays as NumPy's, so that pandas needs no PyArrow.

use arrow_array::cast::AsArray;
use arrow_array::types::{
    Float16Type, Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type, UInt8Type,
    UInt16Type, UInt32Type, UInt64Type,
};
use arrow_array::{Array, ArrayRef, ArrowPrimitiveType, RecordBatch};
use arrow_schema::DataType;
use numpy::{Element, PyArray1};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PySlice, PyString};

use crate::dtype::unknown;
use crate::values::{objects, with_axes};

/// A name, one value for each row, and which of them are null if any is.
pub(crate) type Column<'py> = (String, Bound<'py, PyAny>, Option<Bound<'py, PyArray1<bool>>>);

pub(crate) fn of_batch(py: Python<'_>, batch: RecordBatch) -> PyResult<Vec<Column<'_>>> {
    let (schema, arrays, _) = batch.into_parts();
    let mut columns = Vec::new();
    for (field, array) in schema.fields().iter().zip(arrays) {
        let nulls = array.logical_nulls().filter(|nulls| nulls.null_count() > 0);
        let are_null = nulls.map(|nulls| PyArray1::from_iter(py, nulls.iter().map(|valid| !valid)));
        columns.push((field.name().clone(), to_numpy(py, array)?, are_null));
    }
    Ok(columns)
}

/// It takes the array, so that a buffer that nothing else holds is handed over without a copy.
fn to_numpy(py: Python<'_>, array: ArrayRef) -> PyResult<Bound<'_, PyAny>> {
    match array.data_type() {
        DataType::Int8 => Ok(numbers::<Int8Type>(py, array)),
        DataType::Int16 => Ok(numbers::<Int16Type>(py, array)),
        DataType::Int32 => Ok(numbers::<Int32Type>(py, array)),
        DataType::Int64 => Ok(numbers::<Int64Type>(py, array)),
        DataType::UInt8 => Ok(numbers::<UInt8Type>(py, array)),
        DataType::UInt16 => Ok(numbers::<UInt16Type>(py, array)),
        DataType::UInt32 => Ok(numbers::<UInt32Type>(py, array)),
        DataType::UInt64 => Ok(numbers::<UInt64Type>(py, array)),
        DataType::Float16 => Ok(numbers::<Float16Type>(py, array)),
        DataType::Float32 => Ok(numbers::<Float32Type>(py, array)),
        DataType::Float64 => Ok(numbers::<Float64Type>(py, array)),
        DataType::Boolean => Ok(PyArray1::from_iter(py, array.as_boolean().values()).into_any()),
        DataType::Utf8 => {
            let texts = array.as_string::<i32>().iter().map(Option::unwrap_or_default);
            objects(py, texts.map(|text| Ok(PyString::new(py, text).into_any())))
        }
        DataType::List(_) => lists(py, array),
        DataType::FixedSizeList(..) => {
            let rows = array.len() as u64;
            let (_, width, items, _) = array.as_fixed_size_list().clone().into_parts();
            drop(array);
            with_axes(&to_numpy(py, items)?, &[rows, width as u64])
        }
        DataType::Struct(_) => records(py, &array),
        DataType::Dictionary(..) => {
            let dictionary = array.as_any_dictionary();
            let elements = to_numpy(py, dictionary.values().clone())?;
            elements.get_item(to_numpy(py, dictionary.keys().slice(0, array.len()))?)
        }
        other => Err(unknown(other)),
    }
}

fn numbers<T: ArrowPrimitiveType<Native: Element>>(
    py: Python<'_>,
    array: ArrayRef,
) -> Bound<'_, PyAny> {
    let (_, values, _) = array.as_primitive::<T>().clone().into_parts();
    drop(array);
    PyArray1::<T::Native>::from_vec(py, values.into()).into_any()
}

/// Each list is a view of one array of all their items.
fn lists(py: Python<'_>, array: ArrayRef) -> PyResult<Bound<'_, PyAny>> {
    let (_, offsets, items, _) = array.as_list::<i32>().clone().into_parts();
    drop(array);
    let items = to_numpy(py, items)?;
    let span = |ends: &[i32]| PySlice::new(py, ends[0] as isize, ends[1] as isize, 1);
    objects(py, offsets.windows(2).map(|ends| items.get_item(span(ends))))
}

/// Each row is a dictionary, as PyArrow gives it to pandas.
fn records<'py>(py: Python<'py>, array: &ArrayRef) -> PyResult<Bound<'py, PyAny>> {
    let records = array.as_struct();
    let mut fields = Vec::new();
    for (field, values) in records.fields().iter().zip(records.columns()) {
        fields.push((PyString::new(py, field.name()), to_numpy(py, values.clone())?));
    }
    let record = |row: usize| {
        let record = PyDict::new(py);
        for (name, values) in &fields {
            record.set_item(name, values.get_item(row)?)?;
        }
        Ok(record.into_any())
    };
    objects(py, (0..array.len()).map(record))
}
