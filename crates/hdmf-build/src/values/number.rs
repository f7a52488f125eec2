//! One number of any width, and its exact conversion to each stored type.

use std::fmt;

use half::f16;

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
