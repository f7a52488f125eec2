//! Conversion between types that never changes a value.

use super::buffer::match_numbers;
use super::failure::{ValuesError, in_field};
use super::number::Numeric;
use crate::{DataType, Number, Result, Values};

impl Values {
    /// One element, if these are numbers.
    pub fn number(&self, index: usize) -> Option<Number> {
        match_numbers!(self, |vec, _| vec.get(index).map(|number| number.widen()), _ => None)
    }

    /// Numbers as the numeric type `dtype`.
    ///
    /// ```
    /// use hdmf_build::{DataType, Number, Values};
    ///
    /// let values = Values::from_numbers(&DataType::UInt8, [Number::Int(1), Number::Float(2.0)])?;
    /// assert_eq!(values, Values::from(vec![1_u8, 2]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the type isn't numeric, or if a number would
    /// change.
    pub fn from_numbers(
        dtype: &DataType,
        numbers: impl IntoIterator<Item = Number>,
    ) -> Result<Self> {
        let mut values = Self::zeros(dtype, 0)?;
        let unfit = |number| ValuesError::WouldChange { dtype: dtype.clone(), number };
        match_numbers!(&mut values, |vec, _| for number in numbers {
                vec.push(Numeric::exactly(number).ok_or_else(|| unfit(number))?);
            },
            _ => return Err(ValuesError::NotNumeric(dtype.clone()).into()),
        );
        Ok(values)
    }

    /// Numbers and booleans as the nearest `f64`s; `None` for other types.
    pub fn to_f64(&self) -> Option<Vec<f64>> {
        match_numbers!(self,
            |vec, _| Some(vec.iter().map(|number| number.widen().to_f64()).collect()),
            Self::Bool(vec) => Some(vec.iter().map(|&flag| f64::from(flag)).collect()),
            _ => None,
        )
    }

    /// The same values as another type.
    ///
    /// ```
    /// use hdmf_build::{DataType, Values};
    ///
    /// assert_eq!(Values::from(vec![3_i64]).cast(&DataType::UInt8)?, Values::from(vec![3_u8]));
    /// assert!(Values::from(vec![0.5]).cast(&DataType::Int32).is_err());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the types are of different sorts, such as text and
    /// numbers, or if a value would change.
    pub fn cast(self, dtype: &DataType) -> Result<Self> {
        let Err(unfit) = self.check(dtype, self.len()) else { return Ok(self) };
        match (self, dtype) {
            (values, _) if values.is_empty() => Self::zeros(dtype, 0),
            (values, DataType::Enum { base, .. }) => values.cast(base),
            (Self::Compound(columns), DataType::Compound(fields))
                if columns.len() == fields.len() =>
            {
                let mut cast = Vec::with_capacity(columns.len());
                for (column, field) in columns.into_iter().zip(fields) {
                    cast.push(column.cast(&field.dtype).map_err(|error| in_field(error, field))?);
                }
                Ok(Self::Compound(cast))
            }
            (values, _) if dtype.is_numeric() && values.number(0).is_some() => {
                let numbers = (0..values.len()).filter_map(|index| values.number(index));
                Self::from_numbers(dtype, numbers)
            }
            _ => Err(unfit),
        }
    }
}
