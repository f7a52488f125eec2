//! The fill value in an array's metadata.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use hdmf_build::{ByteOrder, DataType, Error, Number, Result, Values, f16};

use super::elements::{Elements, Serializer, paths_to_references};
use crate::Version;
use crate::json::{self, Json};
use crate::packed::Packed;
use crate::pointers::Origin;
use crate::values::{from_json, plain_to_json};

/// The number 0, pickled: what hdmf-zarr gives a structured array that holds objects.
const PICKLED_ZERO: &str = "gAVLAC4=";
/// The count that NumPy calls "not a time".
const NOT_A_TIME: i64 = i64::MIN;

/// The fill value, unless it is zero or empty, or one of the stand-ins that Python writes for objects.
pub(super) fn read(json: &Json, elements: &Elements, origin: &Origin) -> Result<Option<Values>> {
    let dtype = &elements.dtype;
    if is_stand_in(json, elements) {
        return Ok(None);
    }
    let fill = match elements.serializer {
        Serializer::Packed => read_packed(json, &elements.packed),
        Serializer::VlenUtf8 => json.text().map(one_text),
        Serializer::VlenBytes => read_bytes(json).map(one_text),
        Serializer::Json2 | Serializer::Pickle => from_json(dtype, &[json], origin).ok(),
    };
    let fill = fill.map(|fill| paths_to_references(fill, dtype, origin)).transpose()?;
    let unfit = || Error::corrupt(format!("its fill value {:.60} is no {dtype}", json.to_string()));
    let fill = fill.filter(|fill| fill.check(dtype, 1).is_ok()).ok_or_else(unfit)?;
    let is_zero = fill.is_identical(&Values::zeros(dtype, 1)?);
    Ok((!is_zero).then_some(fill))
}

/// Zarr v2 has null for no fill value, and Python writes 0 whatever the type.
fn is_stand_in(json: &Json, elements: &Elements) -> bool {
    let is_pickled_zero =
        |text: &str| BASE64.decode(text).is_ok_and(|pickle| pickle.ends_with(b"K\0."));
    match json {
        _ if elements.dtype == DataType::Json => false,
        Json::Null => elements.dtype.numpy_time().is_none(),
        Json::Int(0) => true,
        Json::Text(text) if elements.serializer == Serializer::Pickle => {
            text.is_empty() || is_pickled_zero(text)
        }
        Json::Text(text) => text.is_empty() && elements.serializer == Serializer::Json2,
        _ => false,
    }
}

fn one_text(text: impl AsRef<[u8]>) -> Values {
    Values::Text([text].into_iter().collect())
}

/// Base64, a list of numbers, or the plain text that early releases of zarr-python wrote.
fn read_bytes(json: &Json) -> Option<Vec<u8>> {
    match json {
        Json::Text(text) => Some(BASE64.decode(text).unwrap_or_else(|_| text.clone().into_bytes())),
        _ => json.list()?.iter().map(Json::int).collect(),
    }
}

fn read_packed(json: &Json, packed: &Packed) -> Option<Values> {
    match (packed, json) {
        (Packed::Utf32(length, _), _) => {
            json.text().filter(|text| text.chars().count() <= *length).map(one_text)
        }
        (Packed::Plain(DataType::Bool, _), Json::Bool(flag)) => Some(vec![*flag].into()),
        (Packed::Plain(DataType::Bool, _), _) => Some(vec![read_integer(json)? != 0].into()),
        (Packed::Plain(dtype, _), _) if dtype.is_float() => read_float(json, dtype),
        (Packed::Plain(dtype, _), _) if dtype.is_numeric() => {
            Values::from_numbers(dtype, [Number::Int(read_integer(json)?)]).ok()
        }
        (Packed::Plain(dtype, order), _) if dtype.numpy_time().is_some() => read_time(json, *order),
        (Packed::Plain(DataType::Compound(parts), _), _) => {
            read_complex(json, &parts.first()?.dtype)
        }
        (Packed::Struct(fields), Json::Object(_)) => {
            let columns = fields.iter().map(|(name, field)| read_packed(json.get(name)?, field));
            columns.collect::<Option<_>>().map(Values::Compound)
        }
        (Packed::Plain(..) | Packed::Struct(_), _) => {
            // NumPy drops the zeros that end a byte string.
            let mut bytes = read_bytes(json)?;
            let size = packed.size().filter(|&size| bytes.len() <= size)?;
            bytes.try_reserve_exact(size - bytes.len()).ok()?;
            bytes.resize(size, 0);
            packed.unpack(&bytes).ok()
        }
        (Packed::Object, _) => None,
    }
}

/// zarr-python takes `7.0`, `"7"` and `true` too.
fn read_integer(json: &Json) -> Option<i128> {
    match json {
        Json::Int(int) => Some(*int),
        Json::Float(float) => Number::Float(*float).to_i128(),
        Json::Bool(flag) => Some((*flag).into()),
        _ => json.text()?.parse().ok(),
    }
}

fn read_time(json: &Json, order: ByteOrder) -> Option<Values> {
    let count = match json {
        Json::Null => NOT_A_TIME,
        Json::Text(text) if text == "NaT" => NOT_A_TIME,
        _ => read_integer(json)?.try_into().ok()?,
    };
    Some(one_text(if order == ByteOrder::Big { count.to_be_bytes() } else { count.to_le_bytes() }))
}

fn read_complex(json: &Json, part: &DataType) -> Option<Values> {
    let [real, imaginary] = match json.list() {
        Some([real, imaginary]) => [real, imaginary],
        Some(_) => return None,
        None => [json, &Json::Int(0)],
    };
    Some(Values::Compound(vec![read_float(real, part)?, read_float(imaginary, part)?]))
}

fn read_float(json: &Json, dtype: &DataType) -> Option<Values> {
    let float = match json {
        Json::Float(float) => *float,
        Json::Text(text) => match text.strip_prefix("0x") {
            Some(bits) => return read_float_bits(bits, dtype),
            None => text.parse().ok()?,
        },
        _ => read_integer(json)? as f64,
    };
    Some(match dtype {
        DataType::Float16 => vec![f16::from_f64(float)].into(),
        DataType::Float32 => vec![float as f32].into(),
        _ => vec![float].into(),
    })
}

/// zarr-python takes the digits for a float of whichever width they have.
fn read_float_bits(digits: &str, dtype: &DataType) -> Option<Values> {
    let bytes = u64::from_str_radix(digits, 16).ok()?.to_le_bytes();
    let size = digits.len() / 2;
    let written =
        DataType::NUMBERS.iter().find(|kind| kind.is_float() && kind.size() == Some(size))?;
    let value = Values::from_bytes(written, &bytes[..size], ByteOrder::Little).ok()?;
    if written == dtype {
        return Some(value);
    }
    read_float(&Json::Float(value.number(0)?.to_f64()), dtype)
}

/// The metadata for a fill value of the elements' type, or for zero.
pub(super) fn write(fill: Option<&Values>, elements: &Elements, version: Version) -> Result<Json> {
    let zero = Values::zeros(&elements.packed.dtype(), 1)?;
    let fill = fill.filter(|_| !elements.dtype.has_references()).unwrap_or(&zero);
    let json = match (elements.serializer, &elements.packed, fill) {
        (Serializer::Pickle, ..) => Some(PICKLED_ZERO.into()),
        (Serializer::Json2, ..) if *fill == zero => Some(0.into()),
        (Serializer::Json2, _, Values::Text(texts)) if elements.dtype == DataType::Json => {
            texts.get(0).map(json::parse).transpose()?
        }
        (_, packed @ Packed::Struct(_), _) if version == Version::V2 => {
            Some(BASE64.encode(packed.pack(fill)?).into())
        }
        (_, packed, _) => write_packed(fill, packed),
    };
    json.ok_or_else(|| Error::invalid(format!("the fill value is no {}", elements.dtype)))
}

fn write_packed(fill: &Values, packed: &Packed) -> Option<Json> {
    match (packed, fill) {
        (Packed::Struct(fields), Values::Compound(columns)) => {
            let mut entries = Vec::new();
            for ((name, field), column) in fields.iter().zip(columns) {
                entries.push((name.clone(), write_packed(column, field)?));
            }
            Some(Json::Object(entries))
        }
        (_, Values::Compound(parts)) => parts.iter().map(write_plain).collect(),
        (Packed::Plain(dtype @ DataType::Opaque { .. }, order), _) => {
            let bytes = packed.pack(fill).ok()?;
            if dtype.numpy_time().is_none() {
                return Some(BASE64.encode(bytes).into());
            }
            let count = Values::from_bytes(&DataType::Int64, &bytes, *order).ok()?;
            Some(Json::Int(count.number(0)?.to_i128()?))
        }
        _ => write_plain(fill),
    }
}

/// Unlike attributes, fill values quote what JSON has no number for.
fn write_plain(fill: &Values) -> Option<Json> {
    match plain_to_json(fill, 0)? {
        json @ Json::Float(float) if !float.is_finite() => Some(json.to_string().into()),
        json => Some(json),
    }
}
