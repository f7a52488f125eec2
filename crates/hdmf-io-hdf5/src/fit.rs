//! The nearest layout that HDF5 has to the one asked for.

use hdmf_build::backend::Fit;
use hdmf_build::{ByteOrder, Codec, DataType, DatasetInfo, Shape, Storage};
use hdmf_hdf5_reader::shared::{filter_of, filters_in};

/// What stands in for a compressor that we can't write.
const FALLBACK_COMPRESSOR: Codec = Codec::Gzip(4);

pub(crate) fn fit(info: &DatasetInfo) -> Fit {
    let mut fit = Fit::new(info.storage.clone());
    drop_what_was_not_asked_for(info, &mut fit.storage);
    if fit.storage.shards.is_some() {
        fit.storage.shards = None;
        fit.changes.push("HDF5 has no shards".into());
    }
    if info.dtype.has_references() && fit.storage.fill.is_some() {
        fit.storage.fill = None;
        fit.changes.push("a fill value can't hold references".into());
    }
    if info.shape.is_scalar() || info.shape == Shape::Null {
        fit_scalar(&mut fit);
        return fit;
    }
    if fit.storage.encoding.is_none() {
        fit_codecs(&info.dtype, &mut fit);
    }
    fit_chunks(info, &mut fit);
    fit
}

/// Makes the changes that need no word to the user.
fn drop_what_was_not_asked_for(info: &DatasetInfo, storage: &mut Storage) {
    if storage.encoding.as_ref().is_some_and(|encoding| filters_in(encoding).is_none()) {
        storage.encoding = None;
    }
    if storage.automatic_codecs {
        storage.codecs.clear();
    }
    if storage.automatic_chunks && storage.codecs.is_empty() && !info.is_growable() {
        storage.chunks = None;
    }
    storage.automatic_codecs = false;
    storage.automatic_chunks = false;
    // libhdf5 loses the unnamed values of an enumeration when it reorders its bytes.
    if !info.dtype.is_numeric() {
        storage.byte_order = ByteOrder::Little;
    }
    if !info.is_growable() {
        storage.max_shape = None;
    }
}

fn fit_scalar(fit: &mut Fit) {
    fit.storage.chunks = None;
    if !fit.storage.codecs.is_empty() {
        fit.storage.codecs.clear();
        fit.changes.push("HDF5 doesn't compress a scalar".into());
    }
}

fn has_variable_length(dtype: &DataType) -> bool {
    dtype.contains(&|part| {
        matches!(part, DataType::Text(_) | DataType::Sequence(_)) && part.size().is_none()
    })
}

/// The position of the codec that compresses, if it is one that we can only read.
///
/// Of several such codecs that is the last, unless one that we know compresses too.
fn unwritable_compressor(codecs: &[Codec]) -> Option<usize> {
    let is_known_compressor = |codec: &Codec| {
        !codec.is_checksum() && !matches!(codec, Codec::Shuffle | Codec::Delta | Codec::Other(_))
    };
    if codecs.iter().any(is_known_compressor) {
        return None;
    }
    codecs.iter().rposition(|codec| matches!(codec, Codec::Other(_)))
}

/// The codec itself if we can write it, or else what does the same job.
fn nearest_codec(codec: &Codec, is_unwritable_compressor: bool) -> Option<Codec> {
    if filter_of(codec, 1, 1).is_some() {
        return Some(codec.clone());
    }
    match codec {
        Codec::GzipFrame(level) => Some(Codec::Gzip(*level)),
        Codec::Crc32c => Some(Codec::Fletcher32),
        Codec::Delta => None,
        Codec::Other(_) if !is_unwritable_compressor => None,
        _ => Some(FALLBACK_COMPRESSOR),
    }
}

fn fit_codecs(dtype: &DataType, fit: &mut Fit) {
    let asked = std::mem::take(&mut fit.storage.codecs);
    let compressor = unwritable_compressor(&asked);
    // Filters see only the pointers to values of variable length, so a plug-in would buy nothing.
    let is_indirect = has_variable_length(dtype);
    for (nth, codec) in asked.iter().enumerate() {
        if is_indirect && !matches!(codec, Codec::Shuffle | Codec::Gzip(_) | Codec::Lzf) {
            fit.changes.push(format!("HDF5 can't apply {codec} to values of variable length"));
            continue;
        }
        let Some(nearest) = nearest_codec(codec, compressor == Some(nth)) else {
            fit.changes.push(format!("we can't write {codec} to HDF5"));
            continue;
        };
        if nearest != *codec {
            let change = format!("we can't write {codec} to HDF5, where {nearest} is the nearest");
            fit.changes.push(change);
        }
        fit.storage.codecs.push(nearest);
    }
}

fn fit_chunks(info: &DatasetInfo, fit: &mut Fit) {
    let storage = &mut fit.storage;
    let needs_chunks = info.is_growable() || !storage.codecs.is_empty();
    if storage.chunks.is_none() && needs_chunks {
        storage.chunks = Some(info.default_chunks(info.dtype.typical_size()));
    }
    let Some(chunks) = &mut storage.chunks else { return };
    let asked = chunks.clone();
    let max_shape = storage.max_shape.as_deref().unwrap_or_default();
    for (axis, (chunk, &length)) in chunks.iter_mut().zip(info.shape.axes()).enumerate() {
        let limit = max_shape.get(axis).copied().unwrap_or(Some(length));
        if let Some(limit @ 1..) = limit {
            *chunk = limit.min(*chunk);
        }
    }
    if *chunks != asked {
        fit.changes.push(format!(
            "in HDF5, chunks of {asked:?} can't exceed the maximum shape; {chunks:?} is the nearest"
        ));
    }
}
