//! Keeping an array's codecs as its metadata spells them, in a copy within one version of Zarr.

use hdmf_build::backend::Encoding;
use hdmf_build::{Error, Result};

use super::elements::Serializer;
use super::metadata::Metadata;
use super::shard::Sharding;
use crate::Version;
use crate::json::{self, Json, object};
use crate::packed::Packed;

/// Our name for each version in an [`Encoding`].
fn format_name(version: Version) -> &'static str {
    match version {
        Version::V2 => "zarr2",
        Version::V3 => "zarr3",
    }
}

/// The keys of the metadata that say what a stored chunk means.
fn encoding_keys(version: Version) -> &'static [&'static str] {
    match version {
        Version::V2 => &["dtype", "fill_value", "order", "filters", "compressor"],
        Version::V3 => &["data_type", "fill_value", "codecs"],
    }
}

/// `None` if we can write the array's codecs, or if its chunks wouldn't mean the same in a copy.
pub(super) fn encoding_of(
    metadata: &Metadata,
    document: &Json,
    version: Version,
) -> Option<Encoding> {
    let elements = &metadata.elements;
    let can_move = match elements.serializer {
        Serializer::Packed => elements.packed != Packed::Object,
        // Text is better written anew where it can be, in the form that hdmf-zarr reads.
        Serializer::VlenUtf8 | Serializer::VlenBytes => !metadata.is_decodable(),
        Serializer::Json2 | Serializer::Pickle => false,
    };
    if metadata.pipeline.can_encode() || !can_move || elements.dtype.has_references() {
        return None;
    }
    let mut settings = object! {};
    for key in encoding_keys(version) {
        settings.set(key, document.at(key).clone());
    }
    // Chunks move into and out of shards, so only the codecs inside are theirs.
    if metadata.sharding.is_some() {
        let sharding = document.at("codecs").items().first()?;
        settings.set("codecs", sharding.at("configuration").at("codecs").clone());
    }
    Some(Encoding::new(format_name(version), settings.to_string()))
}

/// The part of an array's metadata that an encoding holds, if it is for this version.
pub(super) fn settings_in(encoding: &Encoding, version: Version) -> Option<Json> {
    json::parse(encoding.settings(format_name(version))?.as_bytes()).ok()
}

/// Gives a new array's metadata this encoding. `chunks_in_shards` is their shape, if it has shards.
pub(super) fn apply(
    document: &mut Json,
    encoding: &Encoding,
    chunks_in_shards: Option<&[u64]>,
    version: Version,
) -> Result<()> {
    let settings = settings_in(encoding, version)
        .ok_or_else(|| Error::invalid("its encoding isn't of this version of Zarr"))?;
    for (key, value) in settings.entries() {
        document.set(key, value.clone());
    }
    if let Some(chunks) = chunks_in_shards {
        document.set("codecs", vec![Sharding::codec(chunks, settings.at("codecs").clone())]);
    }
    Ok(())
}
