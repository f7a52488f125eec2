//! Writing NumPy's `.npy` format, without pickles: text and references become `<U` strings.

use std::borrow::Cow;
use std::io::Write;

use hdmf::backend::escape;
use hdmf::{ByteOrder, DataType, Error, Field, Result, Values};

const MAGIC: &[u8] = b"\x93NUMPY";
/// The data starts at a multiple of this many bytes.
const ALIGNMENT: usize = 64;
/// A header this long may not fit version 1 once it is padded.
const LONG_HEADER: usize = 65_000;
/// NumPy holds text as UTF-32.
const CHARACTER_BYTES: usize = 4;

/// A column of the file: the whole element, or one field of a compound.
struct Column<'a> {
    dtype: &'a DataType,
    /// NumPy's name for its type, if NumPy holds its bytes as they are.
    packed_type: Option<String>,
    /// The characters of its longest text, if it is written as text.
    width: usize,
}

impl<'a> Column<'a> {
    fn new(dtype: &'a DataType) -> Self {
        Self { dtype, packed_type: packed_type(dtype), width: 1 }
    }

    fn descriptor(&self) -> String {
        match &self.packed_type {
            Some(name) => format!("'{name}'"),
            None => format!("'<U{}'", self.width),
        }
    }

    fn text(&self, values: &Values, index: usize) -> Result<String> {
        let text = match values {
            Values::Text(texts) => texts.get(index).map(lossless_text),
            _ => values.show_as(self.dtype, index),
        };
        text.ok_or_else(|| Error::corrupt("the fields of its rows differ in length"))
    }

    fn widen_for(&mut self, values: &Values) -> Result<()> {
        if self.packed_type.is_none() {
            for index in 0..values.len() {
                self.width = self.width.max(self.text(values, index)?.chars().count());
            }
        }
        Ok(())
    }

    fn pack<'v>(&self, values: &'v Values) -> Result<Cow<'v, [u8]>> {
        if self.packed_type.is_some() {
            return values.to_bytes(self.dtype, ByteOrder::Little);
        }
        let mut bytes = Vec::new();
        for index in 0..values.len() {
            let end = bytes.len() + CHARACTER_BYTES * self.width;
            let text = self.text(values, index)?;
            bytes.extend(text.chars().map(u32::from).flat_map(u32::to_le_bytes));
            if bytes.len() > end {
                return Err(Error::corrupt("its text changed while it was being read"));
            }
            bytes.resize(end, 0);
        }
        Ok(bytes.into())
    }
}

/// A byte that isn't UTF-8 gets the stand-in that it has in Zarr, so that it isn't lost.
fn lossless_text(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(text) => text.to_owned(),
        Err(_) => escape(bytes).into_owned(),
    }
}

fn packed_type(dtype: &DataType) -> Option<String> {
    let kind = match dtype {
        DataType::Enum { base, .. } => return packed_type(base),
        DataType::Opaque { size, .. } => {
            return Some(dtype.numpy_time().map_or(format!("|V{size}"), str::to_owned));
        }
        DataType::Compound(fields) if is_complex(fields) => 'c',
        DataType::Bool => 'b',
        _ if dtype.is_signed() => 'i',
        _ if dtype.is_unsigned() => 'u',
        _ if dtype.is_float() => 'f',
        _ => return None,
    };
    Some(format!("<{kind}{}", dtype.size()?))
}

/// Whether h5py reads a compound of these fields as complex numbers.
fn is_complex(fields: &[Field]) -> bool {
    let [real, imaginary] = fields else { return false };
    real.name == "r"
        && imaginary.name == "i"
        && real.dtype == imaginary.dtype
        && matches!(real.dtype, DataType::Float32 | DataType::Float64)
}

/// The fields of a type that NumPy holds as a structure.
fn fields_of(dtype: &DataType) -> Option<&[Field]> {
    match dtype {
        DataType::Compound(fields) if !is_complex(fields) => Some(fields),
        _ => None,
    }
}

/// Each field of a structure, or else the values themselves.
fn split<'v>(dtype: &DataType, values: &'v Values) -> &'v [Values] {
    match values {
        Values::Compound(columns) if fields_of(dtype).is_some() => columns,
        _ => std::slice::from_ref(values),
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
    let mut columns: Vec<_> = match fields_of(dtype) {
        Some(fields) => fields.iter().map(|field| Column::new(&field.dtype)).collect(),
        None => vec![Column::new(dtype)],
    };
    if columns.iter().any(|column| column.packed_type.is_none()) {
        for piece in pieces()? {
            for (column, values) in columns.iter_mut().zip(split(dtype, &piece?)) {
                column.widen_for(values)?;
            }
        }
    }
    write_header(&descriptor(dtype, &columns), shape, out)?;
    for piece in pieces()? {
        write_rows(&columns, split(dtype, &piece?), out)?;
    }
    Ok(())
}

fn descriptor(dtype: &DataType, columns: &[Column<'_>]) -> String {
    let Some(fields) = fields_of(dtype) else {
        return columns.iter().map(Column::descriptor).collect();
    };
    let mut entries = String::new();
    for (field, column) in fields.iter().zip(columns) {
        entries += &format!("({}, {}),", quoted(&field.name), column.descriptor());
    }
    format!("[{entries}]")
}

fn write_rows(columns: &[Column<'_>], piece: &[Values], out: &mut dyn Write) -> Result<()> {
    let packed = columns.iter().zip(piece).map(|(column, values)| column.pack(values));
    let packed = packed.collect::<Result<Vec<_>>>()?;
    if let [only] = &packed[..] {
        return Ok(out.write_all(only)?);
    }
    let rows = piece.first().map_or(0, Values::len);
    for row in 0..rows {
        for bytes in &packed {
            let width = bytes.len() / rows;
            out.write_all(&bytes[row * width..][..width])?;
        }
    }
    Ok(())
}

/// A Python string literal in ASCII.
fn quoted(name: &str) -> String {
    let mut inner = String::new();
    for character in name.chars() {
        if character.is_ascii_alphanumeric() || character == '_' {
            inner.push(character);
        } else {
            inner += &format!("\\U{:08x}", u32::from(character));
        }
    }
    format!("'{inner}'")
}

fn write_header(descriptor: &str, shape: &[u64], out: &mut dyn Write) -> Result<()> {
    let shape: String = shape.iter().map(|length| format!("{length},")).collect();
    let header = format!("{{'descr': {descriptor}, 'fortran_order': False, 'shape': ({shape})}}");
    // Version 1 counts the header in two bytes, and version 2 in four.
    let version = if header.len() < LONG_HEADER { 1 } else { 2 };
    let count_bytes = 2 * usize::from(version);
    let version_bytes = [version, 0];
    // The header ends in a line break, and is padded so that the data is aligned.
    let before = MAGIC.len() + version_bytes.len() + count_bytes;
    let length = (before + header.len() + 1).next_multiple_of(ALIGNMENT) - before;
    out.write_all(MAGIC)?;
    out.write_all(&version_bytes)?;
    out.write_all(&length.to_le_bytes()[..count_bytes])?;
    let padding = " ".repeat(length - 1 - header.len());
    Ok(writeln!(out, "{header}{padding}")?)
}
