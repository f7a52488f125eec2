//! The Rust types that elements are read as and written from.

use half::f16;

use super::failure::ValuesError;
use crate::{DataType, Reference, Region, Result, Values};

/// A Rust type that stands for one element: a number, `bool`, `String`, [`Reference`] or
/// [`Region`].
///
/// Implement it for a struct to read and write a compound as rows.
///
/// ```
/// use hdmf_build::{Element, Values};
///
/// assert_eq!(f64::from_values(Values::from(vec![1_u8, 2]))?, [1.0, 2.0]);
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub trait Element: Sized {
    /// The type that these elements are stored as by default.
    fn dtype() -> DataType;

    /// Packs elements into a buffer of [`Self::dtype`].
    fn into_values(elements: Vec<Self>) -> Values;

    /// Unpacks a buffer. Numbers convert between widths.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the values are of another type, or if a number
    /// would change.
    fn from_values(values: Values) -> Result<Vec<Self>>;
}

macro_rules! elements {
    ($($element:ty: $variant:ident),*) => {$(
        impl Element for $element {
            fn dtype() -> DataType {
                DataType::$variant
            }
            fn into_values(elements: Vec<Self>) -> Values {
                Values::$variant(elements)
            }
            fn from_values(values: Values) -> Result<Vec<Self>> {
                match values.cast(&DataType::$variant)? {
                    Values::$variant(elements) => Ok(elements),
                    _ => Err(ValuesError::NotOfType(DataType::$variant).into()),
                }
            }
        }
    )*};
}

elements!(
    bool: Bool, i8: Int8, i16: Int16, i32: Int32, i64: Int64,
    u8: UInt8, u16: UInt16, u32: UInt32, u64: UInt64,
    f16: Float16, f32: Float32, f64: Float64, Reference: Reference, Region: Region
);

/// Bytes that aren't UTF-8 read as U+FFFD; [`Values::Text`] has them as stored.
impl Element for String {
    fn dtype() -> DataType {
        DataType::UTF8
    }

    fn into_values(elements: Vec<Self>) -> Values {
        Values::Text(elements.into_iter().collect())
    }

    fn from_values(values: Values) -> Result<Vec<Self>> {
        match values.cast(&DataType::UTF8)? {
            Values::Text(texts) => {
                Ok(texts.iter().map(|text| Self::from_utf8_lossy(text).into_owned()).collect())
            }
            _ => Err(ValuesError::NotOfType(DataType::UTF8).into()),
        }
    }
}

impl<T: Element> From<Vec<T>> for Values {
    fn from(elements: Vec<T>) -> Self {
        T::into_values(elements)
    }
}
