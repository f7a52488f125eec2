//! The type, the shape and the elements of the array that stands for a dataset.

use hdmf_build::{ByteOrder, DataType, DatasetInfo, Field, Shape};

use super::elements::{Elements, Serializer};
use crate::Version;
use crate::json::Json;
use crate::packed::{self, Packed};

/// The least width of text in a compound, which hdmf-zarr uses too. It leaves room for rows added later.
const FIELD_CHARACTERS: usize = 512;

/// The fill value that hdmf-zarr gives text in Zarr v2. Python reads a missing chunk of such an array
/// as 0 or as "0", so one of ours has it only while none can be missing, and else the empty text.
pub(super) const PYTHON_TEXT_FILL: Json = Json::Int(0);

pub(super) fn is_v2_text(elements: &Elements, version: Version) -> bool {
    version == Version::V2 && elements.serializer == Serializer::VlenUtf8
}

/// The type that stands for `dtype` in Zarr; `None` if each element is kept as JSON text.
pub(super) fn stored_type(dtype: &DataType) -> Option<DataType> {
    let DataType::Compound(fields) = dtype else { return stored_field_type(dtype) };
    // Zarr v3 gives all fields one byte order.
    if fields.iter().any(|field| is_big_endian_time(&field.dtype)) {
        return None;
    }
    let has_opaque = fields.iter().any(|field| matches!(field.dtype, DataType::Opaque { .. }));
    if has_opaque && dtype.has_references() {
        return None;
    }
    let mut stored_fields = Vec::new();
    for field in fields {
        stored_fields.push(Field::new(&field.name, stored_field_type(&field.dtype)?));
    }
    Some(DataType::Compound(stored_fields))
}

/// The same for a type that has no parts.
fn stored_field_type(dtype: &DataType) -> Option<DataType> {
    match dtype {
        DataType::Enum { base, .. } => Some((**base).clone()),
        DataType::Text(_) | DataType::Json => Some(DataType::UTF8),
        DataType::Opaque { .. } if dtype.numpy_time().is_some() => Some(dtype.clone()),
        DataType::Opaque { size, .. } => Some(DataType::Opaque { size: *size, tag: String::new() }),
        DataType::Reference => Some(DataType::Reference),
        _ if dtype.is_plain() => Some(dtype.clone()),
        _ => None,
    }
}

fn is_big_endian_time(dtype: &DataType) -> bool {
    dtype.numpy_time().is_some_and(|name| name.starts_with('>'))
}

fn is_complex(dtype: &DataType) -> bool {
    [4, 8].into_iter().filter_map(packed::complex).any(|complex| complex == *dtype)
}

/// The shape that stands for `shape` in Zarr. Python reads a cached spec only if it is a scalar.
pub(super) fn stored_shape(shape: &Shape, is_spec: bool, version: Version) -> Vec<u64> {
    let is_scalar = shape.is_scalar() || (is_spec && shape.axes() == [1]);
    match version {
        _ if !is_scalar => shape.axes().to_vec(),
        Version::V2 => vec![1],
        Version::V3 => Vec::new(),
    }
}

pub(super) fn stored_elements(info: &DatasetInfo, is_spec: bool, version: Version) -> Elements {
    let is_v2 = version == Version::V2;
    if is_v2 && info.dtype == DataType::Json {
        return Elements::objects(DataType::Json, Serializer::Json2);
    }
    let dtype = stored_type(&info.dtype).unwrap_or(DataType::UTF8);
    let is_pickled = is_v2 && dtype.has_references();
    match &dtype {
        _ if dtype.is_plain() => Elements::plain(dtype, info.storage.byte_order),
        _ if is_big_endian_time(&dtype) => Elements::plain(dtype, ByteOrder::Big),
        _ if is_complex(&dtype) => Elements::plain(dtype, ByteOrder::Little),
        DataType::Opaque { .. } => Elements::plain(dtype, ByteOrder::Little),
        DataType::Compound(fields) => {
            let packed = packed_row(fields, info.longest_text, is_pickled);
            let serializer = if is_pickled { Serializer::Pickle } else { Serializer::Packed };
            Elements { packed, serializer, dtype }
        }
        _ if is_pickled || (is_v2 && is_spec) => Elements::objects(dtype, Serializer::Json2),
        // ASCII is stored so too, since PyNWB refuses most text that reaches it as bytes.
        _ => Elements::objects(dtype, Serializer::VlenUtf8),
    }
}

fn packed_row(fields: &[Field], longest_text: usize, is_pickled: bool) -> Packed {
    let packed = |dtype: &DataType| match dtype.size() {
        Some(_) => Packed::Plain(dtype.clone(), ByteOrder::Little),
        None if is_pickled => Packed::Object,
        None => Packed::Utf32(longest_text.max(FIELD_CHARACTERS), ByteOrder::Little),
    };
    Packed::Struct(fields.iter().map(|field| (field.name.clone(), packed(&field.dtype))).collect())
}
