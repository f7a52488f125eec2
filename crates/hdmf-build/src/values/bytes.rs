//! Elements of fixed size as packed bytes.

use std::borrow::Cow;

use super::match_numbers;
use crate::{ByteOrder, DataType, Error, Padding, Result, Values};

fn fixed_size(dtype: &DataType) -> Result<usize> {
    dtype
        .size()
        .filter(|&size| size > 0)
        .ok_or_else(|| Error::invalid(format!("{dtype} has no fixed size")))
}

fn swap(bytes: &mut [u8], size: usize) {
    bytes.chunks_exact_mut(size).for_each(<[u8]>::reverse);
}

fn unpadded(bytes: &[u8], padding: Padding) -> &[u8] {
    let until_run_of =
        |pad| bytes.iter().rposition(|&byte| byte != pad && byte != 0).map_or(0, |last| last + 1);
    &bytes[..match padding {
        Padding::Nul => until_run_of(0),
        // What was never written is zeros, whatever the padding.
        Padding::Space => until_run_of(b' '),
        Padding::NulTerminated => bytes.iter().position(|&byte| byte == 0).unwrap_or(bytes.len()),
    }]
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
    pub fn from_bytes(dtype: &DataType, bytes: &[u8], order: ByteOrder) -> Result<Self> {
        let size = fixed_size(dtype)?;
        if !bytes.len().is_multiple_of(size) {
            return Err(Error::corrupt(format!(
                "{} bytes aren't a whole number of {dtype}",
                bytes.len()
            )));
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
            DataType::Compound(fields) => {
                let mut end = 0;
                let columns = fields.iter().map(|field| {
                    let span = end..end + fixed_size(&field.dtype)?;
                    end = span.end;
                    let column: Vec<u8> =
                        elements.clone().flat_map(|row| &row[span.clone()]).copied().collect();
                    Self::from_bytes(&field.dtype, &column, order)
                });
                Self::Compound(columns.collect::<Result<_>>()?)
            }
            _ => {
                let mut values = Self::zeros(dtype, elements.len())?;
                let memory = values.as_bytes_mut().ok_or_else(super::mismatch)?;
                memory.copy_from_slice(bytes);
                if order != ByteOrder::NATIVE {
                    swap(memory, size);
                }
                values
            }
        })
    }

    /// Packs elements of a fixed-size type without gaps.
    pub fn to_bytes(&self, dtype: &DataType, order: ByteOrder) -> Result<Cow<'_, [u8]>> {
        let size = fixed_size(dtype)?;
        self.check(dtype, self.len())?;
        let blank = || super::zeroed::<u8>(size.saturating_mul(self.len()));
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
                let (mut bytes, mut start) = (blank()?, 0);
                for (column, field) in columns.iter().zip(fields) {
                    let (width, cells) =
                        (fixed_size(&field.dtype)?, column.to_bytes(&field.dtype, order)?);
                    for (row, cell) in bytes.chunks_exact_mut(size).zip(cells.chunks_exact(width)) {
                        row[start..start + width].copy_from_slice(cell);
                    }
                    start += width;
                }
                bytes.into()
            }
            _ => {
                let mut bytes = Cow::from(self.as_bytes().ok_or_else(super::mismatch)?);
                if order != ByteOrder::NATIVE {
                    swap(bytes.to_mut(), size);
                }
                bytes
            }
        })
    }
}
