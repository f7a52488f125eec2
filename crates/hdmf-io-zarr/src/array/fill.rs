//! The fill value in an array's metadata.

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use hdmf_build::{ByteOrder, DataType, Values, f16};

use super::Packed;
use super::elements::{Elements, Serializer};
use crate::Version;
use crate::json::Json;
use crate::pointers::Origin;
use crate::values::{from_json, plain_to_json};

/// The number 0, pickled: what hdmf-zarr gives a structured array that holds objects.
const PICKLED_ZERO: &str = "gAVLAC4=";

/// The fill value, unless it is zero or empty, or one of the stand-ins that Python writes for objects.
pub(super) fn read(json: &Json, elements: &Elements) -> Option<Values> {
    let fill = match (elements.serializer, json) {
        _ if elements.dtype.has_references() => return None,
        (Serializer::Packed, _) => read_packed(json, &elements.packed)?,
        (Serializer::VlenUtf8, Json::Text(text)) => vec![text.clone()].into(),
        _ => return None,
    };
    fill.check(&elements.dtype, 1).ok()?;
    let is_zero = match &fill {
        Values::Text(texts) => texts.iter().flatten().all(|&byte| byte == 0),
        _ => fill.is_identical(&Values::zeros(&elements.dtype, 1).ok()?),
    };
    (!is_zero).then_some(fill)
}

fn read_packed(json: &Json, packed: &Packed) -> Option<Values> {
    match (packed, json) {
        (Packed::Plain(dtype, _), _) if dtype.is_float() => read_float(json, dtype),
        (Packed::Plain(DataType::Compound(parts), _), Json::List(pair)) => parts
            .iter()
            .zip(pair)
            .map(|(part, json)| read_float(json, &part.dtype))
            .collect::<Option<_>>()
            .map(Values::Compound),
        (Packed::Struct(fields), Json::Object(_)) => fields
            .iter()
            .map(|(name, field)| read_packed(json.at(name), field))
            .collect::<Option<_>>()
            .map(Values::Compound),
        (Packed::Plain(..) | Packed::Struct(_), Json::Text(text)) => {
            packed.unpack(&BASE64.decode(text).ok()?).ok()
        }
        _ => from_json(&packed.dtype(), &[json], &Origin::default()).ok(),
    }
}

fn read_float(json: &Json, dtype: &DataType) -> Option<Values> {
    let float = match json {
        Json::Int(int) => *int as f64,
        Json::Float(float) => *float,
        _ => match json.text()?.strip_prefix("0x") {
            Some(bits) => {
                let bytes = u64::from_str_radix(bits, 16).ok()?.to_le_bytes();
                return Values::from_bytes(dtype, bytes.get(..dtype.size()?)?, ByteOrder::Little)
                    .ok();
            }
            None => json.text()?.parse().ok()?,
        },
    };
    Some(match dtype {
        DataType::Float16 => vec![f16::from_f64(float)].into(),
        DataType::Float32 => vec![float as f32].into(),
        _ => vec![float].into(),
    })
}

/// The metadata for a fill value of the elements' type, or for zero.
pub(super) fn write(fill: Option<&Values>, elements: &Elements, version: Version) -> Json {
    let zero = Values::zeros(&elements.packed.dtype(), 1).ok();
    let fill = fill.filter(|_| !elements.dtype.has_references()).or(zero.as_ref());
    let json = fill.and_then(|fill| match (elements.serializer, &elements.packed) {
        (Serializer::Pickle, _) => Some(PICKLED_ZERO.into()),
        (Serializer::Json2, _) => Some(0.into()),
        (Serializer::VlenBytes, _) => Some("".into()),
        (_, packed @ Packed::Struct(_)) if version == Version::V2 => {
            Some(BASE64.encode(packed.pack(fill).ok()?).into())
        }
        (_, packed) => write_packed(fill, packed),
    });
    json.unwrap_or_default()
}

fn write_packed(fill: &Values, packed: &Packed) -> Option<Json> {
    // Unlike attributes, fill values quote what JSON has no number for.
    let quoted = |fill: &Values| match plain_to_json(fill, 0)? {
        json @ Json::Float(float) if !float.is_finite() => Some(json.to_string().into()),
        json => Some(json),
    };
    match (packed, fill) {
        (Packed::Struct(fields), Values::Compound(columns)) => {
            let entries = fields
                .iter()
                .zip(columns)
                .map(|((name, field), fill)| Some((name.clone(), write_packed(fill, field)?)));
            entries.collect::<Option<_>>().map(Json::Object)
        }
        (_, Values::Compound(parts)) => parts.iter().map(quoted).collect(),
        _ => quoted(fill),
    }
}
