//! Turning the bytes of packed elements into values, and back.

use std::borrow::Cow;

use hdmf_build::{ByteOrder, Error, Result, Texts, Values};

use super::layout::{CHARACTER_BYTES, Packed};

impl Packed {
    pub(crate) fn unpack(&self, bytes: &[u8]) -> Result<Values> {
        if self.width() == 0 {
            return Err(Error::corrupt("its elements have no bytes to read"));
        }
        self.unpack_column(bytes, self.width(), 0)
    }

    /// Reads the element at `offset` in each row of `stride` bytes.
    fn unpack_column(&self, bytes: &[u8], stride: usize, offset: usize) -> Result<Values> {
        let width = self.width();
        let cells = bytes.chunks_exact(stride).map(|row| &row[offset..offset + width]);
        match self {
            Self::Plain(dtype, order) if stride == width => {
                Values::from_bytes(dtype, bytes, *order)
            }
            Self::Plain(dtype, order) => {
                let column: Vec<_> = cells.flatten().copied().collect();
                Values::from_bytes(dtype, &column, *order)
            }
            Self::Utf32(_, order) => {
                let texts = cells.map(|cell| read_utf32(cell, *order));
                Ok(Values::Text(texts.collect::<Result<Texts>>()?))
            }
            Self::Struct(fields) => {
                let mut columns = Vec::with_capacity(fields.len());
                let mut field_offset = offset;
                for (_, field) in fields {
                    columns.push(field.unpack_column(bytes, stride, field_offset)?);
                    field_offset += field.width();
                }
                Ok(Values::Compound(columns))
            }
            Self::Object => Err(Error::corrupt("it holds objects, but names no codec for them")),
        }
    }

    pub(crate) fn pack<'v>(&self, values: &'v Values) -> Result<Cow<'v, [u8]>> {
        if let Self::Plain(dtype, order) = self {
            return values.to_bytes(dtype, *order);
        }
        if self.width() == 0 && values.longest_text() > 0 {
            return Err(Error::invalid("its text has no room for any character"));
        }
        let mut bytes = vec![0; self.width() * values.len()];
        self.pack_column(values, &mut bytes, self.width().max(1), 0)?;
        Ok(bytes.into())
    }

    /// Writes an element at `offset` in each row of `stride` bytes.
    fn pack_column(
        &self,
        values: &Values,
        bytes: &mut [u8],
        stride: usize,
        offset: usize,
    ) -> Result<()> {
        let width = self.width();
        let cells = bytes.chunks_exact_mut(stride).map(|row| &mut row[offset..offset + width]);
        match (self, values) {
            (Self::Plain(..), _) => {
                let column = self.pack(values)?;
                for (cell, packed) in cells.zip(column.chunks(width)) {
                    cell.copy_from_slice(packed);
                }
            }
            (Self::Utf32(_, order), Values::Text(texts)) => {
                for (cell, text) in cells.zip(texts.iter()) {
                    write_utf32(&String::from_utf8_lossy(text), cell, *order)?;
                }
            }
            (Self::Struct(fields), Values::Compound(columns)) => {
                let mut field_offset = offset;
                for ((_, field), column) in fields.iter().zip(columns) {
                    field.pack_column(column, bytes, stride, field_offset)?;
                    field_offset += field.width();
                }
            }
            _ => return Err(Error::invalid(format!("the values aren't of type {}", self.dtype()))),
        }
        Ok(())
    }
}

/// The text in a cell, without the zeros that pad it.
fn read_utf32(cell: &[u8], order: ByteOrder) -> Result<String> {
    let read = if order == ByteOrder::Big { u32::from_be_bytes } else { u32::from_le_bytes };
    let (codes, _) = cell.as_chunks();
    let last_used = codes.iter().rposition(|code| *code != [0; CHARACTER_BYTES]);
    let used = &codes[..last_used.map_or(0, |last| last + 1)];
    let text: Option<String> = used.iter().map(|code| char::from_u32(read(*code))).collect();
    text.ok_or_else(|| Error::corrupt("its text isn't UTF-32"))
}

fn write_utf32(text: &str, cell: &mut [u8], order: ByteOrder) -> Result<()> {
    let write = if order == ByteOrder::Big { u32::to_be_bytes } else { u32::to_le_bytes };
    let (slots, _) = cell.as_chunks_mut();
    let length = slots.len();
    if text.chars().count() > length {
        let cause = format!("the text {text:.40}… is longer than its field of {length} characters");
        return Err(Error::invalid(cause));
    }
    for (slot, character) in slots.iter_mut().zip(text.chars()) {
        *slot = write(character.into());
    }
    Ok(())
}
