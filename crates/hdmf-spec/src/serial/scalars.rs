//! The readable forms of quantities and values.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::invalid::Invalid;
use crate::{Quantity, Value};

#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a quantity must be a number from 1, '?', '*' or '+'")]
pub(super) enum QuantityForm {
    Count(u64),
    Sign(String),
}

impl QuantityForm {
    pub(super) fn of(quantity: &Quantity) -> Self {
        match quantity.sign() {
            Some(sign) => Self::Sign(sign.to_owned()),
            None => Self::Count(quantity.least()),
        }
    }

    pub(super) fn into_quantity(self) -> Result<Quantity, Invalid> {
        let text = match self {
            Self::Count(count) => count.to_string(),
            Self::Sign(sign) => sign,
        };
        Quantity::parse(&text).ok_or(Invalid::Quantity(text))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
#[serde(expecting = "a value must be a number, text, a boolean or a list of them")]
pub(super) enum ValueForm {
    Bool(bool),
    Signed(i64),
    Unsigned(u64),
    Float(f64),
    Text(String),
    List(Vec<ValueForm>),
    /// An integer of more than 64 bits, which would come back as a rounded float.
    WideInt {
        int: String,
    },
    /// `NaN`, `inf` or `-inf`, which JSON would store as null.
    NonFinite {
        float: String,
    },
}

impl ValueForm {
    pub(super) fn of(value: &Value) -> Self {
        match value {
            Value::Bool(flag) => Self::Bool(*flag),
            Value::Int(int) => Self::of_int(*int),
            Value::Float(float) if float.is_finite() => Self::Float(*float),
            Value::Float(float) => Self::NonFinite { float: float.to_string() },
            Value::Text(text) => Self::Text(text.clone()),
            Value::List(items) => Self::List(items.iter().map(Self::of).collect()),
        }
    }

    fn of_int(int: i128) -> Self {
        if let Ok(signed) = i64::try_from(int) {
            Self::Signed(signed)
        } else if let Ok(unsigned) = u64::try_from(int) {
            Self::Unsigned(unsigned)
        } else {
            Self::WideInt { int: int.to_string() }
        }
    }

    pub(super) fn into_value(self) -> Result<Value, Invalid> {
        Ok(match self {
            Self::Bool(flag) => Value::Bool(flag),
            Self::Signed(int) => Value::from(int),
            Self::Unsigned(int) => Value::from(int),
            Self::Float(float) => Value::Float(float),
            Self::Text(text) => Value::Text(text),
            Self::List(items) => {
                Value::List(items.into_iter().map(Self::into_value).collect::<Result<_, _>>()?)
            }
            Self::WideInt { int } => Value::Int(parse_number(int)?),
            Self::NonFinite { float } => Value::Float(parse_number(float)?),
        })
    }
}

fn parse_number<T: FromStr>(text: String) -> Result<T, Invalid> {
    text.parse().ok().ok_or(Invalid::Number(text))
}
