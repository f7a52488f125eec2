//! Whether values suit a type, or one another.

use super::failure::{ValuesError, in_field};
use crate::{DataType, Result, Values};

impl Values {
    /// Checks that these are exactly `len` elements that `dtype` can hold.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if their number or their type is another, or if a
    /// text is longer than its fixed length.
    pub fn check(&self, dtype: &DataType, len: usize) -> Result<()> {
        if self.len() != len {
            return Err(ValuesError::WrongLength { expected: len, found: self.len() }.into());
        }
        match (self, dtype) {
            (_, DataType::Enum { base, .. }) => self.check(base, len)?,
            (Self::Compound(columns), DataType::Compound(fields))
                if columns.len() == fields.len() =>
            {
                for (column, field) in columns.iter().zip(fields) {
                    column.check(&field.dtype, len).map_err(|error| in_field(error, field))?;
                }
            }
            (Self::Array { width, items }, DataType::Array { element, shape })
                if *width == crate::block::count(shape)? =>
            {
                items.check(element, len * width)?;
            }
            (Self::Sequence(lists), DataType::Sequence(element)) => {
                for list in lists {
                    list.check(element, list.len())?;
                }
            }
            (Self::Text(texts), DataType::Text(_) | DataType::Opaque { .. } | DataType::Json) => {
                if let Some(size) = dtype.size()
                    && let Some(text) = texts.iter().find(|text| text.len() > size)
                {
                    return Err(ValuesError::TextTooLong {
                        bytes: text.len(),
                        dtype: dtype.clone(),
                    }
                    .into());
                }
            }
            _ if self.simple_type().as_ref() == Some(dtype) => {}
            _ => return Err(ValuesError::NotOfType(dtype.clone()).into()),
        }
        Ok(())
    }

    /// The type of these values, where the buffer alone tells it.
    fn simple_type(&self) -> Option<DataType> {
        Some(match self {
            Self::Bool(_) => DataType::Bool,
            Self::Int8(_) => DataType::Int8,
            Self::Int16(_) => DataType::Int16,
            Self::Int32(_) => DataType::Int32,
            Self::Int64(_) => DataType::Int64,
            Self::UInt8(_) => DataType::UInt8,
            Self::UInt16(_) => DataType::UInt16,
            Self::UInt32(_) => DataType::UInt32,
            Self::UInt64(_) => DataType::UInt64,
            Self::Float16(_) => DataType::Float16,
            Self::Float32(_) => DataType::Float32,
            Self::Float64(_) => DataType::Float64,
            Self::Text(_) => DataType::UTF8,
            Self::Reference(_) => DataType::Reference,
            Self::Region(_) => DataType::Region,
            Self::Compound(_) | Self::Array { .. } | Self::Sequence(_) => return None,
        })
    }

    pub(super) fn has_layout_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Compound(a), Self::Compound(b)) => {
                let is_even = |columns: &[Self]| {
                    columns.iter().all(|column| column.len() == columns[0].len())
                };
                a.len() == b.len()
                    && is_even(a)
                    && is_even(b)
                    && a.iter().zip(b).all(|(a, b)| a.has_layout_of(b))
            }
            (Self::Array { width: m, items: a }, Self::Array { width: n, items: b }) => {
                m == n && a.has_layout_of(b)
            }
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}
