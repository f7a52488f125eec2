//! Codecs as the metadata of each version names them.

use hdmf_build::{BloscCompressor, BloscShuffle, Codec};
use hdmf_codec::Pipeline;

use super::Packed;
use crate::json::{Json, object};

const V3_SHUFFLES: [&str; 3] = ["noshuffle", "shuffle", "bitshuffle"];

/// The name and the settings of a codec of either version.
pub(super) fn name_and_settings(json: &Json) -> (&str, &Json) {
    match json.at("id").text() {
        Some(name) => (name, json),
        None => {
            (json.text().or(json.at("name").text()).unwrap_or_default(), json.at("configuration"))
        }
    }
}

/// Adds a codec to the pipeline of an array whose elements take `element_size` bytes.
pub(super) fn push(pipeline: &mut Pipeline, json: &Json, element_size: usize) {
    let (name, settings) = name_and_settings(json);
    let level = |key: &str, default: i32| settings.at(key).int().unwrap_or(default);
    let deflate_level = u8::try_from(level("level", 1)).unwrap_or(6).min(9);
    let codec = match name.strip_prefix("numcodecs.").unwrap_or(name) {
        "zlib" => Some(Codec::Gzip(deflate_level)),
        "gzip" => Some(Codec::GzipFrame(deflate_level)),
        "zstd" => Some(Codec::Zstd(level("level", 0).min(22))),
        "lz4" => Some(Codec::Lz4),
        "fletcher32" => Some(Codec::Fletcher32),
        "crc32c" if settings.at("location").text() != Some("start") => Some(Codec::Crc32c),
        "shuffle" => {
            return pipeline.push(Codec::Shuffle, settings.at("elementsize").int().unwrap_or(4));
        }
        "blosc" => {
            let name = settings.at("cname").text().unwrap_or("lz4");
            let by_name =
                V3_SHUFFLES.iter().position(|known| settings.at("shuffle").text() == Some(known));
            let shuffle =
                by_name.or(settings.at("shuffle").int()).and_then(|nth| BloscShuffle::ALL.get(nth));
            let compressor =
                BloscCompressor::ALL.iter().find(|compressor| compressor.name() == name);
            compressor.map(|&compressor| {
                Codec::blosc(
                    compressor,
                    level("clevel", 5).clamp(0, 9) as u8,
                    *shuffle.unwrap_or(&BloscShuffle::Byte),
                )
            })
        }
        "delta" if [&Json::Null, settings.at("dtype")].contains(&settings.at("astype")) => {
            match delta_type(settings.at("dtype")) {
                Some((size, true)) => return pipeline.push_float_delta(size),
                Some((size, false)) => return pipeline.push(Codec::Delta, size),
                None => None,
            }
        }
        _ => None,
    };
    pipeline.push(codec.unwrap_or_else(|| Codec::Other(name.to_owned())), element_size);
}

/// The size of little-endian numbers, and whether they are floats.
fn delta_type(name: &Json) -> Option<(usize, bool)> {
    let little = hdmf_build::ByteOrder::Little;
    match Packed::from_v2(name).or_else(|_| Packed::from_v3(name, little)).ok()? {
        Packed::Plain(dtype, order) if order == little && dtype.is_numeric() => {
            Some((dtype.size()?, dtype.is_float()))
        }
        _ => None,
    }
}

/// The numcodecs name and settings, or `None` for a codec that Zarr lacks.
fn numcodecs(codec: &Codec, packed: &Packed, element_size: usize) -> Option<(&'static str, Json)> {
    Some(match codec {
        Codec::Gzip(level) => ("zlib", object! {"level": *level}),
        Codec::GzipFrame(level) => ("gzip", object! {"level": *level}),
        Codec::Zstd(level) => ("zstd", object! {"level": *level}),
        Codec::Lz4 => ("lz4", object! {"acceleration": 1}),
        Codec::Shuffle => ("shuffle", object! {"elementsize": element_size}),
        Codec::Delta => ("delta", object! {"dtype": packed.to_v2()}),
        Codec::Fletcher32 => ("fletcher32", object! {}),
        Codec::Crc32c => ("crc32c", object! {}),
        Codec::Blosc(blosc) => (
            "blosc",
            object! {"cname": blosc.compressor.name(), "clevel": blosc.level, "shuffle": blosc.shuffle as usize, "blocksize": 0},
        ),
        _ => return None,
    })
}

pub(super) fn to_v2(codec: &Codec, packed: &Packed, element_size: usize) -> Option<Json> {
    let (name, mut settings) = numcodecs(codec, packed, element_size)?;
    settings.set("id", name);
    Some(settings)
}

pub(super) fn to_v3(codec: &Codec, packed: &Packed, element_size: usize) -> Option<Json> {
    let (name, mut settings) = numcodecs(codec, packed, element_size)?;
    match codec {
        Codec::Crc32c => return Some(object! {"name": name}),
        Codec::GzipFrame(_) => {}
        Codec::Zstd(_) => settings.set("checksum", false),
        Codec::Blosc(blosc) => {
            settings.set("shuffle", *V3_SHUFFLES.get(blosc.shuffle as usize)?);
            settings.set("typesize", element_size);
        }
        _ => return Some(object! {"name": format!("numcodecs.{name}"), "configuration": settings}),
    }
    Some(object! {"name": name, "configuration": settings})
}
