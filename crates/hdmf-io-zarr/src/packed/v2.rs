//! The names of types in Zarr v2, which are NumPy's.

use hdmf_build::{ByteOrder, DataType, Result};

use super::layout::{
    Packed, complex, fixed_ascii, order_mark, raw_bytes, require_usable, time, unknown_type,
};
use crate::json::Json;

impl Packed {
    /// Reads a NumPy type string, or a list of fields.
    pub(crate) fn from_v2(json: &Json) -> Result<Self> {
        let packed = match json {
            Json::List(fields) => {
                let fields = fields.iter().map(|field| read_field(field, json));
                Some(Self::Struct(fields.collect::<Result<_>>()?))
            }
            _ => json.text().and_then(read_type_string),
        };
        require_usable(packed, json)
    }

    /// The name in Zarr v2 of a type that we write.
    pub(crate) fn to_v2(&self) -> Json {
        match self {
            Self::Plain(dtype @ DataType::Opaque { size, .. }, _) => match dtype.numpy_time() {
                Some(name) => name.into(),
                None => format!("|V{size}").into(),
            },
            Self::Plain(dtype, order) => {
                let size = dtype.size().unwrap_or_default();
                let mark = if size == 1 { '|' } else { order_mark(*order) };
                format!("{mark}{}{size}", kind_letter(dtype)).into()
            }
            Self::Utf32(length, order) => format!("{}U{length}", order_mark(*order)).into(),
            Self::Struct(fields) => fields
                .iter()
                .map(|(name, field)| vec![name.as_str().into(), field.to_v2()])
                .collect(),
            Self::Object => "|O".into(),
        }
    }
}

/// NumPy's letter for a number, a boolean or a complex number.
fn kind_letter(dtype: &DataType) -> char {
    match dtype {
        _ if dtype.is_signed() => 'i',
        _ if dtype.is_unsigned() => 'u',
        _ if dtype.is_float() => 'f',
        DataType::Bool => 'b',
        _ => 'c',
    }
}

/// A field is a name and a type, and then a shape if it is an array.
fn read_field(field: &Json, whole_type: &Json) -> Result<(String, Packed)> {
    match field.items() {
        [Json::Text(name), dtype] => Ok((name.clone(), Packed::from_v2(dtype)?)),
        [Json::Text(name), dtype, shape] => {
            let Packed::Plain(element, order) = Packed::from_v2(dtype)? else {
                return Err(unknown_type(whole_type));
            };
            let shape = shape.lengths().ok_or_else(|| unknown_type(whole_type))?;
            let array = DataType::Array { element: Box::new(element), shape };
            Ok((name.clone(), Packed::Plain(array, order)))
        }
        _ => Err(unknown_type(whole_type)),
    }
}

/// Reads a byte order, a letter and a size, such as `<i2`.
fn read_type_string(text: &str) -> Option<Packed> {
    let order = if text.starts_with('>') { ByteOrder::Big } else { ByteOrder::Little };
    let name = text.strip_prefix(['<', '>', '|', '=']).unwrap_or(text);
    let mut characters = name.chars();
    let letter = characters.next()?;
    let size = characters.as_str().parse::<usize>().ok();
    let dtype = match letter {
        'O' => return Some(Packed::Object),
        'U' => return Some(Packed::Utf32(size?, order)),
        'S' if size == Some(0) => return Some(Packed::Utf32(0, order)),
        'S' => fixed_ascii(size?),
        'M' | 'm' => time(name, order)?,
        'b' if size == Some(1) => DataType::Bool,
        'V' => raw_bytes(size?),
        'c' => complex(size? / 2)?,
        _ => {
            let is_named = |dtype: &&DataType| kind_letter(dtype) == letter && dtype.size() == size;
            DataType::NUMBERS.iter().find(is_named)?.clone()
        }
    };
    Some(Packed::Plain(dtype, order))
}
