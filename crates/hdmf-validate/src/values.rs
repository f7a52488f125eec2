//! The type, shape and fixed value of a dataset or attribute.

use hdmf_build::DataType;
use hdmf_spec::{DType, Resolved, Value};

use crate::FindingKind;
use crate::data::Data;
use crate::finding::Place;
use crate::rules::{self, Violation};
use crate::run::Run;

/// The most characters of stored values that a message shows.
const MOST_SHOWN: usize = 200;

impl Run<'_> {
    pub(crate) fn check_data(&mut self, place: Place, data: Data, specs: &[Resolved]) {
        let mut satisfied = Vec::new();
        for spec in specs {
            // With no elements, writers have nothing to take a type from.
            if data.count() > 0
                && let Some(dtype) = spec.dtype()
            {
                if data.satisfies(dtype) {
                    self.check_field_names(place, dtype, data.dtype());
                    satisfied.push(dtype);
                } else {
                    self.report_dtype(place, dtype, data.dtype());
                }
            }
            self.check_shape(place, data, spec);
            if let Some(fixed) = spec.value() {
                self.check_fixed_value(place, data, fixed);
            }
        }
        self.check_contents(place, data, &satisfied);
    }

    fn report_dtype(&mut self, place: Place, wanted: &DType, found: &DataType) {
        let has_width = wanted.is_numeric() && *wanted != DType::Numeric;
        let wider = if has_width { " or wider" } else { "" };
        self.report(FindingKind::Dtype, place, format!("expected {wanted}{wider}, found {found}"));
    }

    fn check_field_names(&mut self, place: Place, wanted: &DType, found: &DataType) {
        let (DType::Compound(wanted), DataType::Compound(found)) = (wanted, found) else { return };
        for (wanted, found) in wanted.iter().zip(found) {
            if wanted.name != found.name {
                let cause = format!("expected the field `{}`, found `{}`", wanted.name, found.name);
                self.report(FindingKind::FieldName, place, cause);
            }
        }
    }

    fn check_shape(&mut self, place: Place, data: Data, spec: &Resolved) {
        let Err(violation) = rules::check_shape(data.shape(), spec) else { return };
        // PyNWB writes an empty list for an optional value that it was given as one.
        let is_left_out = data.count() == 0 && !spec.is_required();
        let kind = match &violation {
            Violation::NotScalar(shape) if shape.axes() == [1] || is_left_out => {
                FindingKind::ScalarAsArray
            }
            _ => FindingKind::Shape,
        };
        self.report(kind, place, violation.to_string());
    }

    fn check_fixed_value(&mut self, place: Place, data: Data, fixed: &Value) {
        let found = if data.count() == fixed.elements().len() as u64 {
            let stored = match data {
                Data::Attribute(attribute, _) => Ok(attribute.value.clone()),
                Data::Dataset(dataset) => dataset.select(..),
            };
            let Some(stored) = self.readable(place, stored) else { return };
            let values = stored.values();
            if rules::is_fixed_value(values, fixed) {
                return;
            }
            let shown: Vec<_> = (0..values.len()).filter_map(|index| values.show(index)).collect();
            shown.join(", ")
        } else {
            format!("{} values", data.count())
        };
        let cause = format!("expected {fixed}, found {found:.MOST_SHOWN$}");
        self.report(FindingKind::FixedValue, place, cause);
    }
}
