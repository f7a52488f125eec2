//! The shape and the fixed value that a spec asks for.

use hdmf_build::{Number, Shape, Values};
use hdmf_spec::{DType, Resolved, Value};

use super::Violation;

/// Checks the shape of a dataset or attribute.
///
/// # Errors
///
/// If an array stands where a scalar belongs, or none of the allowed shapes fits.
pub fn check_shape(shape: &Shape, spec: &Resolved) -> Result<(), Violation> {
    if spec.is_scalar() && !shape.is_scalar() {
        return Err(Violation::NotScalar(shape.clone()));
    }
    let allowed = spec.shapes();
    if allowed.is_empty() || allowed.iter().any(|allowed| allowed.fits(shape.axes())) {
        return Ok(());
    }
    let allowed: Vec<_> = allowed.iter().map(ToString::to_string).collect();
    let found =
        if shape.is_scalar() { "a scalar".to_owned() } else { format!("the shape {shape}") };
    Err(Violation::Shape { allowed: allowed.join(" or "), found })
}

/// The dtype that a compound asks of its field at `position`.
pub fn field_dtype(dtype: &DType, position: usize) -> Option<&DType> {
    let DType::Compound(fields) = dtype else { return None };
    Some(&fields.get(position)?.dtype)
}

/// Whether `values` are those that the schema fixes.
pub fn is_fixed_value(values: &Values, fixed: &Value) -> bool {
    let wanted = fixed.elements();
    values.len() == wanted.len()
        && wanted.iter().enumerate().all(|(index, wanted)| element_equals(values, index, wanted))
}

fn element_equals(values: &Values, index: usize, wanted: &Value) -> bool {
    match (values, wanted) {
        (Values::Text(texts), Value::Text(text)) => texts.get(index) == Some(text.as_bytes()),
        (Values::Bool(flags), Value::Bool(flag)) => flags.get(index) == Some(flag),
        _ => values.number(index).is_some_and(|found| number_equals(found, wanted)),
    }
}

fn number_equals(found: Number, wanted: &Value) -> bool {
    if let (Number::Int(found), Value::Int(wanted)) = (found, wanted) {
        return found == *wanted;
    }
    let Some(wanted) = wanted.as_f64() else { return false };
    let found = found.to_f64();
    // A writer may have stored the value as a float32 on its way here.
    let narrowed = f64::from(wanted as f32);
    found == wanted || found == narrowed || (found.is_nan() && wanted.is_nan())
}
