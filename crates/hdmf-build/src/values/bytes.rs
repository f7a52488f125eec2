//! Elements of fixed size as packed bytes.

use std::borrow::Cow;

use super::allocation::zeroed;
use super::buffer::match_numbers;
use super::failure::ValuesError;
use crate::{ByteOrder, DataType, Field, Padding, Result, Values};

fn fixed_size(dtype: &DataType) -> Result<usize> {
    match dtype.size() {
        Some(size) if size > 0 => Ok(size),
        _ => Err(ValuesError::NoFixedSize(dtype.clone()).into()),
    }
}

fn swap_byte_order(bytes: &mut [u8], size: usize) {
    /// With a size that is known here, the compiler swaps many elements at once.
    fn swap_each<const N: usize>(bytes: &mut [u8], swapped: impl Fn([u8; N]) -> [u8; N]) {
        for element in bytes.as_chunks_mut().0 {
            *element = swapped(*element);
        }
    }

    match size {
        2 => swap_each(bytes, |element| u16::from_be_bytes(element).to_le_bytes()),
        4 => swap_each(bytes, |element| u32::from_be_bytes(element).to_le_bytes()),
        8 => swap_each(bytes, |element| u64::from_be_bytes(element).to_le_bytes()),
        _ => bytes.chunks_exact_mut(size).for_each(<[u8]>::reverse),
    }
}

fn unpadded(bytes: &[u8], padding: Padding) -> &[u8] {
    let length_without =
        |pad| bytes.iter().rposition(|&byte| byte != pad && byte != 0).map_or(0, |last| last + 1);
    let length = match padding {
        Padding::Nul => length_without(0),
        // What was never written is zeros, whatever the padding.
        Padding::Space => length_without(b' '),
        Padding::NulTerminated => bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len()),
    };
    &bytes[..length]
}

impl Values {
    /// The memory of numbers or booleans, in this machine's byte order.
    pub fn as_bytes(&self) -> Option<&[u8]> {
        match_numbers!(self, |vec, _| Some(bytemuck::cast_slice(vec)),
            Self::Bool(vec) => Some(bytemuck::cast_slice(vec)),
            _ => None,
        )
    }

    /// The memory of numbers, for a backend to read into.
    pub fn as_bytes_mut(&mut self) -> Option<&mut [u8]> {
        match_numbers!(self, |vec, _| Some(bytemuck::cast_slice_mut(vec)), _ => None)
    }

    /// Reads elements of a fixed-size type that are packed without gaps.
    ///
    /// ```
    /// use hdmf_build::{ByteOrder, DataType, Values};
    ///
    /// let values = Values::from_bytes(&DataType::UInt16, &[1, 0, 0, 2], ByteOrder::Big)?;
    /// assert_eq!(values, Values::from(vec![256_u16, 2]));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the type has no fixed size, and
    /// [`Corrupt`](crate::ErrorKind::Corrupt) if the bytes end within an element.
    pub fn from_bytes(dtype: &DataType, bytes: &[u8], order: ByteOrder) -> Result<Self> {
        let size = fixed_size(dtype)?;
        if !bytes.len().is_multiple_of(size) {
            return Err(
                ValuesError::PartialElement { bytes: bytes.len(), dtype: dtype.clone() }.into()
            );
        }
        let elements = bytes.chunks_exact(size);
        Ok(match dtype {
            DataType::Bool => Self::Bool(bytes.iter().map(|&byte| byte != 0).collect()),
            DataType::Text(text) => {
                Self::Text(elements.map(|bytes| unpadded(bytes, text.padding)).collect())
            }
            DataType::Opaque { .. } => Self::Text(elements.collect()),
            DataType::Array { element, .. } => Self::Array {
                width: size / fixed_size(element)?,
                items: Box::new(Self::from_bytes(element, bytes, order)?),
            },
            DataType::Compound(fields) => unpack_rows(fields, bytes, size, order)?,
            _ => {
                let mut values = Self::zeros(dtype, elements.len())?;
                let memory = values.as_bytes_mut().ok_or(ValuesError::DifferentTypes)?;
                memory.copy_from_slice(bytes);
                if order != ByteOrder::NATIVE {
                    swap_byte_order(memory, size);
                }
                values
            }
        })
    }

    /// Packs elements of a fixed-size type without gaps.
    ///
    /// ```
    /// use hdmf_build::{ByteOrder, DataType, Values};
    ///
    /// let values = Values::from(vec![256_u16]);
    /// assert_eq!(*values.to_bytes(&DataType::UInt16, ByteOrder::Big)?, [1, 0]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the type has no fixed size or isn't that of the
    /// values, and [`Limit`](crate::ErrorKind::Limit) if the bytes don't fit in memory.
    pub fn to_bytes(&self, dtype: &DataType, order: ByteOrder) -> Result<Cow<'_, [u8]>> {
        let size = fixed_size(dtype)?;
        self.check(dtype, self.len())?;
        let blank = || zeroed::<u8>(size.saturating_mul(self.len()));
        Ok(match (self, dtype) {
            (Self::Array { items, .. }, DataType::Array { element, .. }) => {
                items.to_bytes(element, order)?
            }
            (Self::Text(texts), _) => {
                let mut bytes = blank()?;
                if matches!(dtype, DataType::Text(text) if text.padding == Padding::Space) {
                    bytes.fill(b' ');
                }
                for (slot, text) in bytes.chunks_exact_mut(size).zip(texts.iter()) {
                    slot[..text.len()].copy_from_slice(text);
                }
                bytes.into()
            }
            (Self::Compound(columns), DataType::Compound(fields)) => {
                let mut bytes = blank()?;
                pack_rows(columns, fields, &mut bytes, size, order)?;
                bytes.into()
            }
            _ => {
                let mut bytes = Cow::from(self.as_bytes().ok_or(ValuesError::DifferentTypes)?);
                if order != ByteOrder::NATIVE {
                    swap_byte_order(bytes.to_mut(), size);
                }
                bytes
            }
        })
    }
}

/// Takes packed rows of a compound apart, into a buffer for each field.
fn unpack_rows(fields: &[Field], rows: &[u8], row_size: usize, order: ByteOrder) -> Result<Values> {
    let mut columns = Vec::with_capacity(fields.len());
    let mut start = 0;
    for field in fields {
        let end = start + fixed_size(&field.dtype)?;
        let cells: Vec<u8> =
            rows.chunks_exact(row_size).flat_map(|row| &row[start..end]).copied().collect();
        columns.push(Values::from_bytes(&field.dtype, &cells, order)?);
        start = end;
    }
    Ok(Values::Compound(columns))
}

/// Interleaves the fields of a compound into `rows`.
fn pack_rows(
    columns: &[Values],
    fields: &[Field],
    rows: &mut [u8],
    row_size: usize,
    order: ByteOrder,
) -> Result<()> {
    let mut start = 0;
    for (column, field) in columns.iter().zip(fields) {
        let width = fixed_size(&field.dtype)?;
        let cells = column.to_bytes(&field.dtype, order)?;
        for (row, cell) in rows.chunks_exact_mut(row_size).zip(cells.chunks_exact(width)) {
            row[start..start + width].copy_from_slice(cell);
        }
        start += width;
    }
    Ok(())
}
