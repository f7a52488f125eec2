//! The type, shape and fixed value of a dataset or attribute.

use hdmf_build::schema::{accepts, with_stated_type};
use hdmf_build::{Array, Attribute, DataType, Dataset, File, Number, Shape, TypeOrigin, Values};
use hdmf_spec::{DType, Resolved, Value};

use crate::FindingKind;
use crate::finding::Place;
use crate::run::Run;

/// Anything that has values.
#[derive(Clone, Copy)]
pub(crate) enum Data<'a> {
    /// With the file in which its references count.
    Attribute(&'a Attribute, &'a File),
    Dataset(&'a Dataset),
}

impl<'a> Data<'a> {
    pub(crate) fn dtype(self) -> &'a DataType {
        match self {
            Self::Attribute(attribute, _) => attribute.dtype(),
            Self::Dataset(dataset) => dataset.dtype(),
        }
    }

    pub(crate) fn shape(self) -> &'a Shape {
        match self {
            Self::Attribute(attribute, _) => attribute.shape(),
            Self::Dataset(dataset) => &dataset.info().shape,
        }
    }

    pub(crate) fn file(self) -> &'a File {
        match self {
            Self::Attribute(_, file) => file,
            Self::Dataset(dataset) => dataset.file(),
        }
    }

    pub(crate) fn count(self) -> u64 {
        self.shape().axes().iter().fold(1, |count, &axis| count.saturating_mul(axis))
    }

    /// Whether its type satisfies `dtype`, or might, for all that its format can say.
    fn satisfies(self, dtype: &DType) -> bool {
        match self {
            _ if accepts(dtype, self.dtype()) => true,
            Self::Attribute(value, _) if value.origin == TypeOrigin::Inferred => {
                with_stated_type(value, dtype).is_some_and(|stated| accepts(dtype, stated.dtype()))
                    // No width is known, so a number with more digits is still a float32.
                    || value.dtype().is_numeric() && matches!(dtype, DType::Float32 | DType::Float64)
            }
            // The text itself is looked at with the other contents.
            Self::Dataset(dataset) if dataset.info().origin == TypeOrigin::Inferred => {
                let as_ascii = |leaf: &DataType| match leaf {
                    DataType::Text(_) => DataType::ASCII,
                    other => other.clone(),
                };
                accepts(dtype, &dataset.dtype().map_leaves(&as_ascii))
            }
            _ => false,
        }
    }
}

impl Run<'_> {
    pub(crate) fn check_data(&mut self, place: Place, data: Data, specs: &[Resolved]) {
        let mut satisfied = Vec::new();
        for spec in specs {
            // With no elements, writers have nothing to take a type from.
            let dtype = spec.dtype().filter(|_| data.count() > 0);
            match dtype {
                Some(dtype) if data.satisfies(dtype) => {
                    self.check_field_names(place, dtype, data.dtype());
                    satisfied.push(dtype);
                }
                Some(dtype) => {
                    let wider = if dtype.is_numeric() && *dtype != DType::Numeric {
                        " or wider"
                    } else {
                        ""
                    };
                    let cause = format!("expected {dtype}{wider}, found {}", data.dtype());
                    self.report(FindingKind::Dtype, place, cause);
                }
                None => {}
            }
            self.check_shape(place, data, spec);
            if let Some(fixed) = spec.value() {
                self.check_fixed_value(place, data, fixed);
            }
        }
        self.check_contents(place, data, &satisfied);
    }

    fn check_field_names(&mut self, place: Place, wanted: &DType, found: &DataType) {
        let (DType::Compound(wanted), DataType::Compound(found)) = (wanted, found) else { return };
        for (wanted, found) in wanted.iter().zip(found).filter(|(a, b)| a.name != b.name) {
            let cause = format!("expected the field `{}`, found `{}`", wanted.name, found.name);
            self.report(FindingKind::FieldName, place, cause);
        }
    }

    fn check_shape(&mut self, place: Place, data: Data, spec: &Resolved) {
        let (shape, allowed) = (data.shape(), spec.shapes());
        let found =
            || if shape.is_scalar() { "a scalar".to_owned() } else { format!("the shape {shape}") };
        if spec.is_scalar() && !shape.is_scalar() {
            // PyNWB writes an empty list for an optional value that it was given as one.
            let is_left_out = data.count() == 0 && !spec.is_required();
            let kind = if shape.axes() == [1] || is_left_out {
                FindingKind::ScalarAsArray
            } else {
                FindingKind::Shape
            };
            self.report(kind, place, format!("expected a scalar, found {}", found()));
        } else if !allowed.is_empty() && !allowed.iter().any(|allowed| allowed.fits(shape.axes())) {
            let allowed: Vec<_> = allowed.iter().map(ToString::to_string).collect();
            let cause = format!("expected the shape {}, found {}", allowed.join(" or "), found());
            self.report(FindingKind::Shape, place, cause);
        }
    }

    fn check_fixed_value(&mut self, place: Place, data: Data, fixed: &Value) {
        let wanted = fixed.elements();
        let stored: Option<Array> = match data {
            _ if data.count() != wanted.len() as u64 => None,
            Data::Attribute(attribute, _) => Some(attribute.value.clone()),
            Data::Dataset(dataset) => match self.readable(place, dataset.select(..)) {
                Some(stored) => Some(stored),
                None => return,
            },
        };
        let found = match stored.as_ref().map(Array::values) {
            Some(values)
                if wanted.iter().enumerate().all(|(at, value)| equals(values, at, value)) =>
            {
                return;
            }
            Some(values) => {
                (0..values.len()).filter_map(|at| values.show(at)).collect::<Vec<_>>().join(", ")
            }
            None => format!("{} values", data.count()),
        };
        self.report(
            FindingKind::FixedValue,
            place,
            format!("expected {fixed}, found {found:.200}"),
        );
    }
}

fn equals(values: &Values, index: usize, wanted: &Value) -> bool {
    match (values, wanted) {
        (Values::Text(texts), Value::Text(text)) => texts.get(index) == Some(text.as_bytes()),
        (Values::Bool(flags), Value::Bool(flag)) => flags.get(index) == Some(flag),
        _ => match (values.number(index), wanted) {
            (Some(Number::Int(found)), Value::Int(int)) => found == *int,
            (Some(found), _) => wanted.as_f64().is_some_and(|wanted| {
                // A writer may have stored the value as a float32 on its way here.
                let found = found.to_f64();
                found == wanted
                    || found == f64::from(wanted as f32)
                    || found.is_nan() && wanted.is_nan()
            }),
            _ => false,
        },
    }
}
