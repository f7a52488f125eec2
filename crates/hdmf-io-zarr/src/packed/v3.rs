//! The names of types in Zarr v3.

use hdmf_build::{ByteOrder, DataType, Result};

use super::layout::{
    CHARACTER_BYTES, Packed, complex, fixed_ascii, raw_bytes, require_usable, time, unknown_type,
};
use crate::json::{Json, configured, object};
use crate::type_names::number_named;

impl Packed {
    /// Reads a `data_type`. In v3 the byte order comes from a codec.
    pub(crate) fn from_v3(json: &Json, order: ByteOrder) -> Result<Self> {
        let name = json.text().or(json.at("name").text()).unwrap_or_default();
        let settings = json.at("configuration");
        let size = settings.at("length_bytes").int::<usize>();
        let packed = match name {
            "string" | "bytes" | "variable_length_bytes" => Some(Self::Object),
            "fixed_length_utf32" => size
                .filter(|size| size.is_multiple_of(CHARACTER_BYTES))
                .map(|size| Self::Utf32(size / CHARACTER_BYTES, order)),
            "null_terminated_bytes" if size == Some(0) => Some(Self::Utf32(0, order)),
            "struct" | "structured" => {
                let fields = settings.at("fields").items().iter();
                let fields = fields.map(|field| read_field(field, order, json));
                Some(Self::Struct(fields.collect::<Result<_>>()?))
            }
            _ => read_plain(name, settings, order).map(|dtype| Self::Plain(dtype, order)),
        };
        require_usable(packed, json)
    }

    /// The name in Zarr v3 of a type that we write.
    pub(crate) fn to_v3(&self) -> Json {
        match self {
            Self::Plain(dtype @ DataType::Compound(_), _) => {
                format!("complex{}", 8 * dtype.size().unwrap_or_default()).into()
            }
            Self::Plain(dtype @ DataType::Opaque { size, .. }, _) => match dtype.numpy_time() {
                Some(name) => write_time(name),
                None => configured("raw_bytes", object! {"length_bytes": *size}),
            },
            Self::Plain(dtype, _) => dtype.to_string().into(),
            Self::Utf32(length, _) => {
                configured("fixed_length_utf32", object! {"length_bytes": length * CHARACTER_BYTES})
            }
            Self::Struct(fields) => {
                let fields: Json =
                    fields.iter().map(|(name, field)| write_field(name, field)).collect();
                configured("struct", object! {"fields": fields})
            }
            Self::Object => "string".into(),
        }
    }
}

fn read_plain(name: &str, settings: &Json, order: ByteOrder) -> Option<DataType> {
    let size = settings.at("length_bytes").int::<usize>();
    match name {
        "numpy.datetime64" => read_time('M', settings, order),
        "numpy.timedelta64" => read_time('m', settings, order),
        "null_terminated_bytes" => size.map(fixed_ascii),
        "raw_bytes" => size.map(raw_bytes),
        "complex64" => complex(4),
        "complex128" => complex(8),
        "bool" => Some(DataType::Bool),
        _ => read_raw_bits(name).or_else(|| number_named(name)),
    }
}

/// Zarr v3's own name for raw bytes, such as `r16`.
fn read_raw_bits(name: &str) -> Option<DataType> {
    let bits: usize = name.strip_prefix('r')?.parse().ok()?;
    bits.is_multiple_of(8).then(|| raw_bytes(bits / 8))
}

/// A field is a pair of a name and a type, or an object that has both.
fn read_field(field: &Json, order: ByteOrder, whole_type: &Json) -> Result<(String, Packed)> {
    if let [Json::Text(name), dtype] = field.items() {
        return Ok((name.clone(), Packed::from_v3(dtype, order)?));
    }
    let name = field.at("name").text().ok_or_else(|| unknown_type(whole_type))?;
    Ok((name.to_owned(), Packed::from_v3(field.at("data_type"), order)?))
}

fn write_field(name: &str, field: &Packed) -> Json {
    object! {"name": name, "data_type": field.to_v3()}
}

fn read_time(letter: char, settings: &Json, order: ByteOrder) -> Option<DataType> {
    let unit = settings.at("unit").text()?.replace('μ', "u");
    let factor = settings.get("scale_factor").map_or(Some(1_u32), Json::int)?;
    let step = match factor {
        _ if unit == "generic" => String::new(),
        1 => format!("[{unit}]"),
        _ => format!("[{factor}{unit}]"),
    };
    time(&format!("{letter}8{step}"), order)
}

/// `name` is NumPy's, such as `<M8[10ns]`.
fn write_time(name: &str) -> Json {
    let kind = if name[1..].starts_with('M') { "numpy.datetime64" } else { "numpy.timedelta64" };
    let step = name[3..].trim_matches(['[', ']']);
    let unit = step.trim_start_matches(|character: char| character.is_ascii_digit());
    // NumPy leaves out a factor of one.
    let factor: u64 = step[..step.len() - unit.len()].parse().unwrap_or(1);
    let unit = if unit.is_empty() { "generic" } else { unit };
    configured(kind, object! {"unit": unit, "scale_factor": factor})
}
