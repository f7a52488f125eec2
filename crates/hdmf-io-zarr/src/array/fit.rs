//! Choosing how a new dataset is stored.

use hdmf_build::backend::Fit;
use hdmf_build::{ByteOrder, Codec, DatasetInfo, Shape, Storage};

use super::elements::Elements;
use super::stored::stored_elements;
use super::{codecs, verbatim};
use crate::Version;
use crate::packed::Packed;

/// What stands in for a compressor that Zarr lacks.
const FALLBACK_COMPRESSOR: Codec = Codec::Gzip(4);

/// The nearest layout that Zarr has to the one asked for.
pub(crate) fn fit(info: &DatasetInfo, version: Version) -> Fit {
    let elements = stored_elements(info, false, version);
    let mut fit = Fit::new(info.storage.clone());
    if !info.dtype.is_plain() {
        fit.storage.byte_order = ByteOrder::Little;
    }
    if info.dtype.has_references() && fit.storage.fill.is_some() {
        fit.storage.fill = None;
        fit.changes.push("a fill value can't hold references".into());
    }
    if version == Version::V2 && fit.storage.shards.is_some() {
        fit.storage.shards = None;
        fit.changes.push("Zarr v2 has no shards".into());
    }
    fit.storage.encoding.take_if(|encoding| verbatim::settings_in(encoding, version).is_none());
    if fit.storage.encoding.is_none() {
        fit_codecs(&mut fit, info, &elements, version);
    }
    if info.shape.is_scalar() || info.shape == Shape::Null {
        fit.storage.chunks = None;
        fit.storage.shards = None;
    } else {
        fill_in_defaults(&mut fit.storage, info, &elements);
    }
    fit
}

fn fit_codecs(fit: &mut Fit, info: &DatasetInfo, elements: &Elements, version: Version) {
    let mut kept = Vec::new();
    for codec in &info.storage.codecs {
        let Some(nearest) = nearest_codec(codec, &kept, info, elements, version) else {
            fit.changes.push(format!("in Zarr, {codec} can't be applied to these values"));
            continue;
        };
        if nearest != *codec {
            let change = format!("we can't write {codec} to Zarr, where {nearest} is the nearest");
            fit.changes.push(change);
        }
        kept.push(nearest);
    }
    fit.storage.codecs = kept;
}

/// What we can write in the place of `codec`, after the `earlier` codecs that were kept.
fn nearest_codec(
    codec: &Codec,
    earlier: &[Codec],
    info: &DatasetInfo,
    elements: &Elements,
    version: Version,
) -> Option<Codec> {
    let has_whole_elements =
        elements.fixed_size().is_some() && earlier.iter().all(|before| *before == Codec::Delta);
    let is_integer = info.dtype.is_signed() || info.dtype.is_unsigned();
    let can_subtract =
        is_integer && info.storage.byte_order == ByteOrder::Little && earlier.is_empty();
    let has_compressor = info.storage.codecs.iter().any(is_zarr_compressor)
        || earlier.contains(&FALLBACK_COMPRESSOR);
    match codec {
        // Python's shuffle refuses bytes that aren't whole elements.
        Codec::Shuffle if !has_whole_elements => None,
        Codec::Delta if !can_subtract => None,
        Codec::Crc32c if version == Version::V2 => Some(Codec::Fletcher32),
        _ if codecs::to_v2(codec, elements).is_some() => Some(codec.clone()),
        _ if has_compressor => None,
        _ => Some(FALLBACK_COMPRESSOR),
    }
}

fn is_zarr_compressor(codec: &Codec) -> bool {
    matches!(codec, Codec::Gzip(_) | Codec::GzipFrame(_) | Codec::Zstd(_) | Codec::Blosc(_))
}

fn fill_in_defaults(storage: &mut Storage, info: &DatasetInfo, elements: &Elements) {
    if storage.chunks.is_none() {
        let size = elements.fixed_size().map_or(info.dtype.typical_size(), |size| size as u64);
        // Without a chunk shape, each shard is one chunk.
        storage.chunks = Some(storage.shards.clone().unwrap_or_else(|| info.default_chunks(size)));
        storage.automatic_chunks = true;
    }
    // Text in a compound is nearly all padding.
    if storage.codecs.is_empty() && has_padded_text(&elements.packed) {
        storage.codecs = vec![Codec::Zstd(1)];
        storage.automatic_codecs = true;
    }
}

fn has_padded_text(packed: &Packed) -> bool {
    let Packed::Struct(fields) = packed else { return false };
    fields.iter().any(|(_, field)| matches!(field, Packed::Utf32(..)))
}
