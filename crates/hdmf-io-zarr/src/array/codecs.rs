//! Codecs as the metadata of each version names them.

use hdmf_build::Codec;

use super::Packed;
use crate::json::{Json, object};

pub(super) const V3_SHUFFLES: [&str; 3] = ["noshuffle", "shuffle", "bitshuffle"];

/// The name and the settings of a codec of either version.
pub(super) fn name_and_settings(json: &Json) -> (&str, &Json) {
    match json.at("id").text() {
        Some(name) => (name, json),
        None => {
            (json.text().or(json.at("name").text()).unwrap_or_default(), json.at("configuration"))
        }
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
