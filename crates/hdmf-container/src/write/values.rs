//! Values against the dtype, shape and fixed value that a spec asks for. Nothing is lost silently.

use hdmf_build::schema::{accepts, storage_type};
use hdmf_build::{Array, DataType, Error, Field, Number, ObjectPath, Reference, Result, Values};
use hdmf_spec::{DType, Resolved, Value};

use crate::DateTime;

/// The type that values of type `given` are stored as. Casting to it may still find one that doesn't fit.
pub(crate) fn stored_type(given: &DataType, dtype: Option<&DType>) -> Result<DataType> {
    let Some(dtype) = dtype else { return Ok(given.clone()) };
    let unfit = || Error::invalid(format!("expected {dtype}, found {given}"));
    match (dtype, given) {
        (DType::Compound(wanted), DataType::Compound(found)) => {
            if !wanted.iter().map(|field| &field.name).eq(found.iter().map(|field| &field.name)) {
                return Err(unfit());
            }
            let fields = wanted.iter().zip(found).map(|(wanted, found)| {
                Ok(Field::new(&found.name, stored_type(&found.dtype, Some(&wanted.dtype))?))
            });
            Ok(DataType::Compound(fields.collect::<Result<_>>()?))
        }
        (DType::Ascii | DType::DateTime | DType::Date, DataType::Text(_)) => Ok(DataType::ASCII),
        _ if accepts(dtype, given) => Ok(given.clone()),
        _ if dtype.is_numeric() && given.is_numeric() => {
            // A float holds every integer of half its width.
            let is_to_float = matches!(dtype, DType::Float32 | DType::Float64) && !given.is_float();
            let least = given.size().map(|size| if is_to_float { size * 2 } else { size }.min(8));
            let mut allowed = DataType::NUMBERS.iter().filter(|to| accepts(dtype, to));
            allowed.find(|to| to.size() >= least).cloned().ok_or_else(unfit)
        }
        _ => Err(unfit()),
    }
}

pub(crate) fn placeholder_type(spec: Option<&Resolved>) -> DataType {
    spec.and_then(Resolved::dtype).and_then(storage_type).unwrap_or(DataType::Float64)
}

pub(crate) fn check_shape(shape: &[u64], spec: &Resolved) -> Result<()> {
    let allowed = spec.shapes();
    let found =
        || if shape.is_empty() { "a scalar".to_owned() } else { format!("the shape {shape:?}") };
    if spec.is_scalar() && !shape.is_empty() {
        return Err(Error::invalid(format!("expected a scalar, found {}", found())));
    }
    if allowed.is_empty() || allowed.iter().any(|allowed| allowed.fits(shape)) {
        return Ok(());
    }
    let allowed: Vec<_> = allowed.iter().map(ToString::to_string).collect();
    Err(Error::invalid(format!("expected the shape {}, found {}", allowed.join(" or "), found())))
}

/// `array` with the type and shape that it is stored with. One value stands for a list of one.
pub(crate) fn conform(mut array: Array, spec: &Resolved) -> Result<Array> {
    if array.shape().is_scalar() && spec.shapes().iter().any(|shape| shape.fits(&[1])) {
        array = array.reshape([1])?;
    }
    check_shape(array.shape().axes(), spec)?;
    let dtype = stored_type(array.dtype(), spec.dtype())?;
    if dtype != *array.dtype() {
        array = array.cast(dtype)?;
    }
    match spec.value() {
        Some(fixed) if !is_fixed_value(&array, fixed) => {
            let found = array.values().show(0).unwrap_or_default();
            Err(Error::invalid(format!("the schema fixes it as {fixed}, found {found}")))
        }
        _ => Ok(array),
    }
}

pub(crate) fn is_fixed_value(array: &Array, fixed: &Value) -> bool {
    let (values, wanted) = (array.values(), fixed.elements());
    let equals = |(index, wanted): (usize, &&Value)| match (values, wanted) {
        (Values::Text(texts), Value::Text(text)) => texts.get(index) == Some(text.as_bytes()),
        (Values::Bool(flags), Value::Bool(flag)) => flags.get(index) == Some(flag),
        _ => values.number(index).zip(wanted.as_f64()).is_some_and(|(found, wanted)| {
            let found = found.to_f64();
            found == wanted
                || found == f64::from(wanted as f32)
                || found.is_nan() && wanted.is_nan()
        }),
    };
    values.len() == wanted.len() && wanted.iter().enumerate().all(equals)
}

/// A fixed or default value as it is stored.
pub(crate) fn from_schema(value: &Value, spec: &Resolved) -> Result<Array> {
    let (elements, mut shape, mut inner) = (value.elements(), Vec::new(), Some(value));
    while let Some(Value::List(items)) = inner {
        shape.push(items.len() as u64);
        inner = items.first();
    }
    if shape.is_empty() && spec.shapes().iter().any(|shape| shape.fits(&[1])) {
        shape.push(1);
    }
    let (dtype, values) = match (elements.first(), spec.dtype()) {
        (Some(Value::Bool(_)), None | Some(DType::Bool)) => {
            let flags = elements.iter().map(|flag| **flag == Value::Bool(true));
            (DataType::Bool, Values::Bool(flags.collect()))
        }
        (Some(Value::Text(_)), None)
        | (_, Some(DType::Text | DType::Ascii | DType::DateTime | DType::Date)) => {
            let text =
                |value: &&Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
            (
                stored_type(&DataType::UTF8, spec.dtype())?,
                Values::Text(elements.iter().map(text).collect()),
            )
        }
        (_, dtype) => {
            let number = |value: &&Value| match value {
                Value::Int(int) => Some(Number::Int(*int)),
                Value::Text(text) => text.parse().ok().map(Number::Float),
                other => other.as_f64().map(Number::Float),
            };
            let numbers = elements.iter().map(number).collect::<Option<Vec<_>>>();
            let numbers = numbers.ok_or_else(|| Error::invalid(format!("{value} is no number")))?;
            let is_whole = numbers.iter().all(|number| matches!(number, Number::Int(_)));
            let widest = if is_whole { DataType::Int64 } else { DataType::Float64 };
            let dtype = stored_type(&widest, dtype)?;
            let values = Values::from_numbers(&dtype, numbers)?;
            (dtype, values)
        }
    };
    Array::new(dtype, shape, values)
}

/// Checks text, and gives `target` each reference with the type that it must lead to.
pub(crate) fn check_contents<'a>(
    values: &Values,
    dtype: Option<&'a DType>,
    target: &mut dyn FnMut(&Reference, Option<&'a str>) -> Result<()>,
) -> Result<()> {
    match (values, dtype) {
        (Values::Compound(columns), _) => {
            columns.iter().enumerate().try_for_each(|(at, column)| {
                let field =
                    if let Some(DType::Compound(fields)) = dtype { fields.get(at) } else { None };
                check_contents(column, field.map(|field| &field.dtype), target)
            })
        }
        (Values::Reference(references), _) => {
            let wanted = dtype.and_then(DType::target_type);
            references.chunk_by(PartialEq::eq).try_for_each(|same| target(&same[0], wanted))
        }
        (Values::Text(texts), Some(dtype @ (DType::Ascii | DType::DateTime | DType::Date))) => {
            texts.iter().try_for_each(|text| check_text(&String::from_utf8_lossy(text), dtype))
        }
        _ => Ok(()),
    }
}

fn check_text(text: &str, dtype: &DType) -> Result<()> {
    if *dtype == DType::Ascii {
        let unfit = || Error::invalid(format!("expected ASCII text, found {text:?}"));
        return if text.is_ascii() { Ok(()) } else { Err(unfit()) };
    }
    let parsed: DateTime = text.parse()?;
    if *dtype == DType::DateTime && parsed.offset().is_none() {
        return Err(Error::invalid(format!(
            "{text:?} needs a time and a time zone, such as +01:00"
        )));
    }
    // Other spellings that ISO 8601 allows aren't understood by every reader.
    let standard = parsed.to_string();
    let is_standard = text.get(..19).unwrap_or(text) == standard.get(..19).unwrap_or(&standard)
        && (parsed.offset().is_none()
            || text.ends_with('Z')
            || text.ends_with(&standard[standard.len() - 6..]));
    if is_standard {
        Ok(())
    } else {
        Err(Error::invalid(format!("write {text:?} as {standard:?}")))
    }
}

pub(crate) fn path_of(reference: &Reference) -> Result<&ObjectPath> {
    let unfit = || Error::invalid(format!("a reference must stay in its file, found {reference}"));
    reference.path().ok_or_else(unfit)
}

pub(crate) fn no_target(path: &ObjectPath, error: &Error) -> Error {
    Error::new(error.kind(), format!("it points at {path}: {}", error.cause()))
}

/// The integers among `values`.
pub(crate) fn integers(values: &Values) -> impl Iterator<Item = i128> {
    (0..values.len()).filter_map(|index| values.number(index)?.to_i128())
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

    #[test]
    fn dates_need_a_zone_and_the_usual_spelling() {
        for good in ["2024-01-02T03:04:05Z", "2024-01-02T03:04:05.250000-08:00"] {
            check_text(good, &DType::DateTime).unwrap();
        }
        for bad in ["2024-01-02T03:04:05", "2024-01-02 03:04:05Z", "2024-01-02T03:04:05+0100", "é"]
        {
            assert!(check_text(bad, &DType::DateTime).is_err(), "{bad}");
        }
        check_text("2024-01-02", &DType::Date).unwrap();
    }
}
