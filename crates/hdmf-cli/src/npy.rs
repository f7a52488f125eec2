//! Writing NumPy's `.npy` format, without pickles: text and references become `<U` strings.

use std::io::Write;

use hdmf::{ByteOrder, DataType, Result, Values};

/// A column of the file: the whole element, or one field of a compound.
struct Column<'a> {
    dtype: &'a DataType,
    /// The characters of its longest text, if it isn't numbers.
    width: usize,
}

fn columns_of<'a>(dtype: &DataType, values: &'a Values) -> &'a [Values] {
    match (dtype, values) {
        (DataType::Compound(_), Values::Compound(columns)) => columns,
        _ => std::slice::from_ref(values),
    }
}

fn text(values: &Values, index: usize) -> String {
    match values {
        Values::Text(texts) => texts.text(index).map(Into::into),
        _ => values.show(index),
    }
    .unwrap_or_default()
}

impl Column<'_> {
    fn descriptor(&self) -> String {
        let dtype = if let DataType::Enum { base, .. } = self.dtype { base } else { self.dtype };
        let kinds = [
            ('i', dtype.is_signed()),
            ('u', dtype.is_unsigned()),
            ('f', dtype.is_float()),
            ('b', *dtype == DataType::Bool),
        ];
        match kinds.iter().find(|(_, is_kind)| *is_kind).zip(dtype.size()) {
            Some(((kind, _), size)) => format!("'<{kind}{size}'"),
            None => format!("'<U{}'", self.width),
        }
    }

    fn pack<'v>(&self, values: &'v Values) -> Result<std::borrow::Cow<'v, [u8]>> {
        if self.dtype.is_plain() {
            return values.to_bytes(self.dtype, ByteOrder::Little);
        }
        let codes = |index| {
            text(values, index)
                .chars()
                .map(u32::from)
                .chain(std::iter::repeat(0))
                .take(self.width)
                .collect::<Vec<_>>()
        };
        Ok((0..values.len()).flat_map(codes).flat_map(u32::to_le_bytes).collect())
    }
}

/// Writes the array whose elements `pieces` gives in order. Text is read twice, first for its width.
pub(crate) fn write<I>(
    dtype: &DataType,
    shape: &[u64],
    pieces: impl Fn() -> Result<I>,
    out: &mut dyn Write,
) -> Result<()>
where
    I: Iterator<Item = Result<Values>>,
{
    let fields = if let DataType::Compound(fields) = dtype { Some(fields) } else { None };
    let types =
        fields.map_or(vec![dtype], |fields| fields.iter().map(|field| &field.dtype).collect());
    let mut columns: Vec<_> = types.into_iter().map(|dtype| Column { dtype, width: 1 }).collect();
    if !columns.iter().all(|column| column.dtype.is_plain()) {
        for piece in pieces()? {
            for (column, values) in columns
                .iter_mut()
                .zip(columns_of(dtype, &piece?))
                .filter(|(column, _)| !column.dtype.is_plain())
            {
                column.width = (0..values.len())
                    .map(|index| text(values, index).chars().count())
                    .fold(column.width, usize::max);
            }
        }
    }
    let descriptor = fields.map_or_else(
        || columns[0].descriptor(),
        |fields| {
            format!(
                "[{}]",
                fields
                    .iter()
                    .zip(&columns)
                    .map(|(field, column)| format!(
                        "({}, {}),",
                        quoted(&field.name),
                        column.descriptor()
                    ))
                    .collect::<String>()
            )
        },
    );
    write_header(&descriptor, shape, out)?;
    for piece in pieces()? {
        let piece = piece?;
        let packed = columns
            .iter()
            .zip(columns_of(dtype, &piece))
            .map(|(column, values)| column.pack(values))
            .collect::<Result<Vec<_>>>()?;
        let rows = if packed.len() == 1 { 1 } else { piece.len() };
        for row in 0..rows {
            packed.iter().try_for_each(|bytes| {
                out.write_all(&bytes[row * (bytes.len() / rows)..][..bytes.len() / rows])
            })?;
        }
    }
    Ok(())
}

/// A Python string literal in ASCII.
fn quoted(name: &str) -> String {
    let escape = |character: char| {
        if character.is_ascii_alphanumeric() || character == '_' {
            character.into()
        } else {
            format!("\\U{:08x}", u32::from(character))
        }
    };
    format!("'{}'", name.chars().map(escape).collect::<String>())
}

fn write_header(descriptor: &str, shape: &[u64], out: &mut dyn Write) -> Result<()> {
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let header = format!("{{'descr': {descriptor}, 'fortran_order': False, 'shape': ({shape})}}");
    // Version 1 counts the header in two bytes, and version 2 in four. The data starts at a multiple of 64.
    let (version, count_bytes) = if header.len() < 65_000 { (1, 2) } else { (2, 4) };
    let length = (8 + count_bytes + header.len() + 1).next_multiple_of(64) - 8 - count_bytes;
    out.write_all(
        &[
            b"\x93NUMPY".as_slice(),
            &[version, 0],
            &length.to_le_bytes()[..count_bytes],
            header.as_bytes(),
        ]
        .concat(),
    )?;
    Ok(writeln!(out, "{}", " ".repeat(length - 1 - header.len()))?)
}
