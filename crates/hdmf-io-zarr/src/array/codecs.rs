//! Codecs as the metadata of each version names them.

use hdmf_build::{BloscShuffle, Codec};

use super::elements::Elements;
use crate::json::{Json, configured, object};

/// The name in v3 of a shuffle of Blosc. In v2 it is a number.
pub(super) fn shuffle_name(shuffle: BloscShuffle) -> &'static str {
    match shuffle {
        BloscShuffle::Byte => "shuffle",
        BloscShuffle::Bit => "bitshuffle",
        _ => "noshuffle",
    }
}

/// The name and the settings of a codec of either version.
pub(super) fn name_and_settings(json: &Json) -> (&str, &Json) {
    if let Some(name) = json.at("id").text() {
        return (name, json);
    }
    let name = json.text().or(json.at("name").text());
    (name.unwrap_or_default(), json.at("configuration"))
}

/// The numcodecs name and settings, or `None` for a codec that Zarr lacks.
fn numcodecs(codec: &Codec, elements: &Elements) -> Option<(&'static str, Json)> {
    Some(match codec {
        Codec::Gzip(level) => ("zlib", object! {"level": *level}),
        Codec::GzipFrame(level) => ("gzip", object! {"level": *level}),
        Codec::Zstd(level) => ("zstd", object! {"level": *level}),
        Codec::Lz4 => ("lz4", object! {"acceleration": 1}),
        Codec::Shuffle => ("shuffle", object! {"elementsize": elements.size_for_codecs()}),
        Codec::Delta => ("delta", object! {"dtype": elements.packed.to_v2()}),
        Codec::Fletcher32 => ("fletcher32", object! {}),
        Codec::Crc32c => ("crc32c", object! {}),
        Codec::Blosc(blosc) => {
            let settings = object! {
                "cname": blosc.compressor.name(),
                "clevel": blosc.level,
                "shuffle": blosc.shuffle as u8,
                "blocksize": 0,
            };
            ("blosc", settings)
        }
        _ => return None,
    })
}

pub(super) fn to_v2(codec: &Codec, elements: &Elements) -> Option<Json> {
    let (name, mut settings) = numcodecs(codec, elements)?;
    settings.set("id", name);
    Some(settings)
}

pub(super) fn to_v3(codec: &Codec, elements: &Elements) -> Option<Json> {
    let (name, mut settings) = numcodecs(codec, elements)?;
    match codec {
        Codec::Crc32c => return Some(object! {"name": name}),
        Codec::GzipFrame(_) => {}
        Codec::Zstd(_) => settings.set("checksum", false),
        Codec::Blosc(blosc) => {
            settings.set("shuffle", shuffle_name(blosc.shuffle));
            settings.set("typesize", elements.size_for_codecs());
        }
        _ => return Some(configured(&format!("numcodecs.{name}"), settings)),
    }
    Some(configured(name, settings))
}
