//! Conversion between numeric types that never changes a value.

use std::fmt;

use half::f16;

use super::match_numbers;
use crate::{DataType, Error, Result, Values};

/// One number of any stored width.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Number {
    /// A signed or unsigned integer.
    Int(i128),
    /// A floating-point number.
    Float(f64),
}

impl Number {
    /// The nearest `f64`.
    pub fn to_f64(self) -> f64 {
        match self {
            Self::Int(int) => int as f64,
            Self::Float(float) => float,
        }
    }

    /// The integer that this equals, if there is one.
    pub fn to_i128(self) -> Option<i128> {
        match self {
            Self::Int(int) => Some(int),
            Self::Float(float) => {
                (float.fract() == 0.0 && float.abs() < 1e38).then_some(float as i128)
            }
        }
    }

    fn to_exact_f64(self) -> Option<f64> {
        match self {
            Self::Int(int) => (int as f64 as i128 == int).then_some(int as f64),
            Self::Float(float) => Some(float),
        }
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int(int) => write!(f, "{int}"),
            Self::Float(float) => write!(f, "{float:?}"),
        }
    }
}

pub(super) trait Numeric: Copy {
    fn widen(self) -> Number;
    fn exactly(number: Number) -> Option<Self>;
}

macro_rules! integers {
    ($($int:ty)*) => {$(
        impl Numeric for $int {
            fn widen(self) -> Number {
                Number::Int(self.into())
            }
            fn exactly(number: Number) -> Option<Self> {
                number.to_i128()?.try_into().ok()
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 u8 u16 u32 u64);

macro_rules! floats {
    ($($float:ty: $narrow:expr),*) => {$(
        impl Numeric for $float {
            fn widen(self) -> Number {
                Number::Float(self.into())
            }
            fn exactly(number: Number) -> Option<Self> {
                let wide = number.to_exact_f64()?;
                let narrow = $narrow(wide);
                (f64::from(narrow) == wide || wide.is_nan()).then_some(narrow)
            }
        }
    )*};
}
floats!(f16: f16::from_f64, f32: |wide| wide as f32, f64: std::convert::identity);

impl Values {
    /// One element, if these are numbers.
    pub fn number(&self, index: usize) -> Option<Number> {
        match_numbers!(self, |vec, _| vec.get(index).map(|number| number.widen()), _ => None)
    }

    /// Numbers as the numeric type `dtype`; an error if one of them would change.
    pub fn from_numbers(
        dtype: &DataType,
        numbers: impl IntoIterator<Item = Number>,
    ) -> Result<Self> {
        let mut values = Self::zeros(dtype, 0)?;
        let unfit = |number| Error::invalid(format!("{dtype} can't hold the value {number}"));
        match_numbers!(&mut values, |vec, _| for number in numbers {
                vec.push(Numeric::exactly(number).ok_or_else(|| unfit(number))?);
            },
            _ => return Err(Error::invalid(format!("numbers can't be read as {dtype}"))),
        );
        Ok(values)
    }

    /// Numbers and booleans as the nearest `f64`s; `None` for other types.
    pub fn to_f64(&self) -> Option<Vec<f64>> {
        match_numbers!(self, |vec, _| Some(vec.iter().map(|number| number.widen().to_f64()).collect()),
            Self::Bool(vec) => Some(vec.iter().map(|&flag| f64::from(flag)).collect()),
            _ => None,
        )
    }

    /// The same values as another type; an error if one of them would change.
    ///
    /// ```
    /// use hdmf_build::{DataType, Values};
    ///
    /// assert_eq!(Values::from(vec![3_i64]).cast(&DataType::UInt8)?, Values::from(vec![3_u8]));
    /// assert!(Values::from(vec![0.5]).cast(&DataType::Int32).is_err());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn cast(self, dtype: &DataType) -> Result<Self> {
        let Err(unfit) = self.check(dtype, self.len()) else { return Ok(self) };
        match (self, dtype) {
            (values, _) if values.is_empty() => Self::zeros(dtype, 0),
            (values, DataType::Enum { base, .. }) => values.cast(base),
            (Self::Compound(columns), DataType::Compound(fields))
                if columns.len() == fields.len() =>
            {
                let cast = columns.into_iter().zip(fields).map(|(column, field)| {
                    column
                        .cast(&field.dtype)
                        .map_err(|e| e.context(format!("field {:?}", field.name)))
                });
                Ok(Self::Compound(cast.collect::<Result<_>>()?))
            }
            (values, _) if dtype.is_numeric() && values.number(0).is_some() => Self::from_numbers(
                dtype,
                (0..values.len()).filter_map(|index| values.number(index)),
            ),
            _ => Err(unfit),
        }
    }
}
