//! The type and the shape that values are stored with.

use hdmf_build::schema::{accepts, storage_type};
use hdmf_build::{Array, DataType, Error, Field, Result, Shape};
use hdmf_spec::{DType, Resolved};
use hdmf_validate::rules;

/// The bytes of the widest number.
const WIDEST: usize = 8;

/// The type that values of type `given` are stored as. Casting to it may still find one that doesn't fit.
pub(crate) fn stored_type(given: &DataType, dtype: Option<&DType>) -> Result<DataType> {
    let Some(dtype) = dtype else { return Ok(given.clone()) };
    let unfit = || Error::invalid(format!("expected {dtype}, found {given}"));
    match (dtype, given) {
        (DType::Compound(wanted), DataType::Compound(found)) => {
            let wanted_names = wanted.iter().map(|field| &field.name);
            if !wanted_names.eq(found.iter().map(|field| &field.name)) {
                return Err(unfit());
            }
            let mut fields = Vec::new();
            for (wanted, found) in wanted.iter().zip(found) {
                fields
                    .push(Field::new(&found.name, stored_type(&found.dtype, Some(&wanted.dtype))?));
            }
            Ok(DataType::Compound(fields))
        }
        (DType::Ascii | DType::DateTime | DType::Date, DataType::Text(_)) => Ok(DataType::ASCII),
        _ if accepts(dtype, given) => Ok(given.clone()),
        _ if dtype.is_numeric() && given.is_numeric() => {
            number_type(given, dtype).ok_or_else(unfit)
        }
        _ => Err(unfit()),
    }
}

/// The narrowest type that `dtype` accepts and that is wide enough for numbers of type `given`.
fn number_type(given: &DataType, dtype: &DType) -> Option<DataType> {
    // A float holds every integer of half its width.
    let is_to_float = matches!(dtype, DType::Float32 | DType::Float64) && !given.is_float();
    let factor = if is_to_float { 2 } else { 1 };
    let least = given.size().map(|size| (size * factor).min(WIDEST));
    DataType::NUMBERS.iter().find(|to| accepts(dtype, to) && to.size() >= least).cloned()
}

pub(crate) fn placeholder_type(spec: Option<&Resolved>) -> DataType {
    spec.and_then(Resolved::dtype).and_then(storage_type).unwrap_or(DataType::Float64)
}

/// The first shape that a column's slot allows, with no rows.
pub fn empty_shape(slot: &Resolved) -> Vec<u64> {
    let mut shape = vec![0];
    if let Some(allowed) = slot.shapes().first() {
        shape.extend(allowed.axes.iter().skip(1).map(|axis| axis.length.unwrap_or(1)));
    }
    shape
}

pub(crate) fn check_shape(axes: &[u64], spec: &Resolved) -> Result<()> {
    Ok(rules::check_shape(&Shape::from(axes), spec)?)
}

/// Whether one value stands for a list of one here.
pub(super) fn takes_list_of_one(spec: &Resolved) -> bool {
    spec.shapes().iter().any(|shape| shape.fits(&[1]))
}

/// `array` with the type and shape that it is stored with.
pub(crate) fn conform(mut array: Array, spec: &Resolved) -> Result<Array> {
    if array.shape().is_scalar() && takes_list_of_one(spec) {
        array = array.reshape([1])?;
    }
    check_shape(array.shape().axes(), spec)?;
    let dtype = stored_type(array.dtype(), spec.dtype())?;
    if dtype != *array.dtype() {
        array = array.cast(dtype)?;
    }
    if let Some(fixed) = spec.value()
        && !rules::is_fixed_value(array.values(), fixed)
    {
        let found = array.values().show(0).unwrap_or_default();
        return Err(Error::invalid(format!("the schema fixes it as {fixed}, found {found}")));
    }
    Ok(array)
}

#[cfg(test)]
mod tests {
    use hdmf_build::DataType::*;

    use super::*;

    #[test]
    fn numbers_take_the_family_of_the_spec_at_no_less_than_their_width() {
        for (given, dtype, stored) in [
            (Float64, DType::Float32, Float64),
            (Float32, DType::Float64, Float64),
            (Int16, DType::Float32, Float32),
            (Int32, DType::Float32, Float64),
            (Int8, DType::Int32, Int32),
            (Int64, DType::UInt8, UInt64),
            (Float32, DType::Int8, Int32),
            (UInt16, DType::Numeric, UInt16),
        ] {
            assert_eq!(stored_type(&given, Some(&dtype)).unwrap(), stored, "{given} as {dtype}");
        }
        for (given, dtype) in
            [(Bool, DType::Numeric), (Int8, DType::Bool), (DataType::UTF8, DType::Int8)]
        {
            assert!(stored_type(&given, Some(&dtype)).is_err(), "{given} as {dtype}");
        }
    }
}
