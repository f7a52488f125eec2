//! Buffers of what unwritten elements read as.

use super::allocation::{repeated, zeroed};
use crate::{DataType, Reference, Region, Result, Texts, Values};

/// A fill value is copied this many elements at a time.
const FILL_RUN: usize = 4096;

impl Values {
    /// `len` zeros, empty texts or null references of this type.
    ///
    /// ```
    /// use hdmf_build::{DataType, Values};
    ///
    /// assert_eq!(Values::zeros(&DataType::Int16, 2)?, Values::from(vec![0_i16, 0]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Limit`](crate::ErrorKind::Limit) if they don't fit in memory.
    pub fn zeros(dtype: &DataType, len: usize) -> Result<Self> {
        Ok(match dtype {
            DataType::Bool => Self::Bool(zeroed(len)?),
            DataType::Int8 => Self::Int8(zeroed(len)?),
            DataType::Int16 => Self::Int16(zeroed(len)?),
            DataType::Int32 => Self::Int32(zeroed(len)?),
            DataType::Int64 => Self::Int64(zeroed(len)?),
            DataType::UInt8 => Self::UInt8(zeroed(len)?),
            DataType::UInt16 => Self::UInt16(zeroed(len)?),
            DataType::UInt32 => Self::UInt32(zeroed(len)?),
            DataType::UInt64 => Self::UInt64(zeroed(len)?),
            DataType::Float16 => Self::Float16(zeroed(len)?),
            DataType::Float32 => Self::Float32(zeroed(len)?),
            DataType::Float64 => Self::Float64(zeroed(len)?),
            DataType::Text(_) | DataType::Json => Self::Text(Texts::blank(len)?),
            DataType::Opaque { size, .. } => {
                let bytes = zeroed::<u8>(size.saturating_mul(len))?;
                Self::Text(bytes.chunks((*size).max(1)).collect())
            }
            DataType::Reference => Self::Reference(repeated(Reference::Null, len)?),
            DataType::Region => Self::Region(repeated(Region::default(), len)?),
            DataType::Enum { base, .. } => Self::zeros(base, len)?,
            DataType::Compound(fields) => Self::Compound(
                fields.iter().map(|field| Self::zeros(&field.dtype, len)).collect::<Result<_>>()?,
            ),
            DataType::Array { element, shape } => {
                let width = crate::block::count(shape)?;
                Self::Array {
                    width,
                    items: Box::new(Self::zeros(element, width.saturating_mul(len))?),
                }
            }
            DataType::Sequence(element) => Self::Sequence(repeated(Self::zeros(element, 0)?, len)?),
        })
    }

    /// `len` copies of the one element of `fill`, or zeros without it.
    ///
    /// ```
    /// use hdmf_build::{DataType, Values};
    ///
    /// let fill = Values::from(vec![-1_i16]);
    /// let values = Values::filled(&DataType::Int16, Some(&fill), 2)?;
    /// assert_eq!(values, Values::from(vec![-1_i16, -1]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) unless `fill` is one element of this type, and
    /// [`Limit`](crate::ErrorKind::Limit) if the copies don't fit in memory.
    pub fn filled(dtype: &DataType, fill: Option<&Self>, len: usize) -> Result<Self> {
        let mut values = Self::zeros(dtype, len)?;
        let Some(fill) = fill else { return Ok(values) };
        fill.check(dtype, 1)?;
        if fill.is_identical(&Self::zeros(dtype, 1)?) {
            return Ok(values);
        }
        let run = fill.gather(&vec![0; len.min(FILL_RUN)])?;
        for start in (0..len).step_by(FILL_RUN) {
            values.copy_run(start, &run, 0, (len - start).min(FILL_RUN));
        }
        Ok(values)
    }
}
