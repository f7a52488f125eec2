//! Deciding which rows meet a condition.

use std::borrow::Cow;
use std::cmp::Ordering;

use hdmf_build::{Number, Result, Values, f16};

use super::{Comparison, Condition, Filter, FilterError, Operand};
use crate::series::Series;
use crate::text::text_of;

/// True, false, or unknown because the column is absent.
type Truth = Option<bool>;

enum Value<'a> {
    Null,
    Number(Number),
    Text(Cow<'a, str>),
}

/// The columns of a condition, in some rows. One that the table lacks is `None`.
struct Cells<'a> {
    names: &'a [String],
    columns: Vec<Option<Values>>,
}

impl Filter {
    /// Whether each row meets the condition. Types are checked even if there is no row.
    pub(crate) fn evaluate(&self, columns: Vec<Option<Series>>, rows: usize) -> Result<Vec<bool>> {
        let mut cells = Cells { names: &self.columns, columns: Vec::new() };
        for (name, column) in self.columns.iter().zip(columns) {
            cells.columns.push(match column.map(Series::spelled_out).transpose()? {
                Some(Series::Plain(values)) => Some(values),
                Some(_) => return Err(FilterError::NotFlat(name.clone()).into()),
                None => None,
            });
        }
        cells.check(&self.condition)?;
        Ok((0..rows).map(|row| cells.truth(&self.condition, row) == Some(true)).collect())
    }
}

impl Cells<'_> {
    fn column(&self, operand: &Operand) -> Option<&Values> {
        let Operand::Column(position) = operand else { return None };
        self.columns[*position].as_ref()
    }

    /// Whether it is text, and what to call it. An empty column may have been given any type.
    fn kind(&self, operand: &Operand) -> Option<(bool, String)> {
        match operand {
            Operand::Number(number) => Some((false, format!("the number {number}"))),
            Operand::Text(text) => Some((true, format!("the text '{text}'"))),
            Operand::Column(position) => {
                let values = self.column(operand).filter(|values| !values.is_empty())?;
                let is_text = text_of(values, 0).is_some();
                let content = if is_text { "text" } else { "numbers" };
                Some((is_text, format!("the {content} of `{}`", self.names[*position])))
            }
        }
    }

    fn check(&self, condition: &Condition) -> std::result::Result<(), FilterError> {
        let (left, right) = match condition {
            Condition::All(parts) | Condition::Any(parts) => {
                return parts.iter().try_for_each(|part| self.check(part));
            }
            Condition::Not(inner) => return self.check(inner),
            Condition::IsNull(_) => return Ok(()),
            Condition::Compare(left, _, right) => (self.kind(left), self.kind(right)),
            Condition::Like(operand, _) => (self.kind(operand), Some((true, "a pattern".into()))),
        };
        match left.zip(right) {
            Some((left, right)) if left.0 != right.0 => Err(FilterError::Mismatch(left.1, right.1)),
            _ => Ok(()),
        }
    }

    fn truth(&self, condition: &Condition, row: usize) -> Truth {
        match condition {
            Condition::All(parts) => self.decided_by(false, parts, row),
            Condition::Any(parts) => self.decided_by(true, parts, row),
            Condition::Not(inner) => self.truth(inner, row).map(|truth| !truth),
            Condition::Compare(left, comparison, right) => {
                let order = match (self.value(left, right, row), self.value(right, left, row)) {
                    (Value::Number(left), Value::Number(right)) => order_of(left, right),
                    (Value::Text(left), Value::Text(right)) => Some(left.cmp(&right)),
                    _ => return None,
                };
                Some(order.is_some_and(match comparison {
                    Comparison::Equal => Ordering::is_eq,
                    Comparison::Less => Ordering::is_lt,
                    Comparison::AtMost => Ordering::is_le,
                }))
            }
            Condition::Like(operand, pattern) => match self.value(operand, operand, row) {
                Value::Text(text) => Some(pattern.matches(&text)),
                _ => None,
            },
            Condition::IsNull(operand) => Some(match self.value(operand, operand, row) {
                Value::Null => true,
                Value::Number(number) => number.to_f64().is_nan(),
                Value::Text(_) => false,
            }),
        }
    }

    /// The truth of a chain that one part with the `decisive` truth settles.
    fn decided_by(&self, decisive: bool, parts: &[Condition], row: usize) -> Truth {
        let mut truth = Some(!decisive);
        for part in parts {
            match self.truth(part, row) {
                Some(found) if found == decisive => return Some(decisive),
                Some(_) => {}
                None => truth = None,
            }
        }
        truth
    }

    /// A fraction is rounded as the column beside it is, so that a stored 0.8 equals `0.8`.
    fn value<'a>(&'a self, operand: &'a Operand, beside: &Operand, row: usize) -> Value<'a> {
        match (operand, self.column(beside)) {
            (Operand::Text(text), _) => Value::Text(text.into()),
            (&Operand::Number(Number::Float(float)), Some(Values::Float32(_))) => {
                Value::Number(Number::Float((float as f32).into()))
            }
            (&Operand::Number(Number::Float(float)), Some(Values::Float16(_))) => {
                Value::Number(Number::Float(f16::from_f64(float).into()))
            }
            (Operand::Number(number), _) => Value::Number(*number),
            (Operand::Column(_), _) => match self.column(operand) {
                None => Value::Null,
                Some(Values::Bool(flags)) => Value::Number(Number::Int(flags[row].into())),
                Some(values) => match values.number(row) {
                    Some(number) => Value::Number(number),
                    None => text_of(values, row).map_or(Value::Null, Value::Text),
                },
            },
        }
    }
}

/// Whole numbers are compared exactly, even past what a float can count.
fn order_of(left: Number, right: Number) -> Option<Ordering> {
    match left.to_i128().zip(right.to_i128()) {
        Some((left, right)) => Some(left.cmp(&right)),
        None => left.to_f64().partial_cmp(&right.to_f64()),
    }
}
