//! The fixed and default values that a schema states, as they are stored.

use hdmf_build::{Array, DataType, Error, Number, Result, Values};
use hdmf_spec::{DType, Resolved, Value};

use super::conform::{stored_type, takes_list_of_one};

/// The value that a slot has if it is given none.
pub fn stated_value(slot: &Resolved) -> Option<&Value> {
    slot.value().or(slot.default_value())
}

/// A fixed or default value as it is stored.
pub fn from_schema(value: &Value, spec: &Resolved) -> Result<Array> {
    let shape = shape_of(value, spec);
    let elements = value.elements();
    match (elements.first(), spec.dtype()) {
        (Some(Value::Bool(_)), None | Some(DType::Bool)) => {
            let flags = elements.iter().map(|flag| **flag == Value::Bool(true));
            Array::new(DataType::Bool, shape, Values::Bool(flags.collect()))
        }
        (Some(Value::Text(_)), None)
        | (_, Some(DType::Text | DType::Ascii | DType::DateTime | DType::Date)) => {
            let dtype = stored_type(&DataType::UTF8, spec.dtype())?;
            Array::new(dtype, shape, Values::Text(elements.into_iter().map(as_text).collect()))
        }
        (_, wanted) => {
            let numbers: Option<Vec<_>> = elements.into_iter().map(as_number).collect();
            let numbers = numbers.ok_or_else(|| Error::invalid(format!("{value} is no number")))?;
            let is_whole = numbers.iter().all(|number| matches!(number, Number::Int(_)));
            let widest = if is_whole { DataType::Int64 } else { DataType::Float64 };
            let dtype = stored_type(&widest, wanted)?;
            let values = Values::from_numbers(&dtype, numbers)?;
            Array::new(dtype, shape, values)
        }
    }
}

fn shape_of(value: &Value, spec: &Resolved) -> Vec<u64> {
    let mut shape = Vec::new();
    let mut inner = Some(value);
    while let Some(Value::List(items)) = inner {
        shape.push(items.len() as u64);
        inner = items.first();
    }
    if shape.is_empty() && takes_list_of_one(spec) {
        shape.push(1);
    }
    shape
}

fn as_text(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn as_number(value: &Value) -> Option<Number> {
    match value {
        Value::Int(int) => Some(Number::Int(*int)),
        Value::Text(text) => text.parse().ok().map(Number::Float),
        other => other.as_f64().map(Number::Float),
    }
}
