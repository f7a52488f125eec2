//! The nearest layout that HDF5 has to the one asked for.

use hdmf_build::backend::Fit;
use hdmf_build::{ByteOrder, Codec, DataType, DatasetInfo, Shape};

use crate::sys;

pub(crate) fn fit(info: &DatasetInfo) -> Fit {
    let mut fit = Fit::new(info.storage.clone());
    let storage = &mut fit.storage;
    storage.encoding.take_if(|encoding| sys::filters_in(encoding).is_none());
    if std::mem::take(&mut storage.automatic_codecs) {
        storage.codecs.clear();
    }
    if std::mem::take(&mut storage.automatic_chunks)
        && storage.codecs.is_empty()
        && !info.is_growable()
    {
        storage.chunks = None;
    }
    // libhdf5 loses the unnamed values of an enumeration when it reorders its bytes.
    if !info.dtype.is_numeric() {
        storage.byte_order = ByteOrder::Little;
    }
    if !info.is_growable() {
        storage.max_shape = None;
    }
    if storage.shards.take().is_some() {
        fit.changes.push("HDF5 has no shards".into());
    }
    if info.dtype.has_references() && storage.fill.take().is_some() {
        fit.changes.push("a fill value can't hold references".into());
    }
    if info.shape.is_scalar() || info.shape == Shape::Null {
        storage.chunks = None;
        if !std::mem::take(&mut storage.codecs).is_empty() {
            fit.changes.push("HDF5 doesn't compress a scalar".into());
        }
        return fit;
    }
    if storage.encoding.is_none() {
        fit_codecs(&info.dtype, &mut fit);
    }
    fit_chunks(info, &mut fit);
    fit
}

fn fit_codecs(dtype: &DataType, fit: &mut Fit) {
    // Filters see only the pointers to values of variable length, so a plug-in would buy nothing.
    let is_indirect = dtype.contains(&|part| {
        matches!(part, DataType::Text(_) | DataType::Sequence(_)) && part.size().is_none()
    });
    let is_compressor = |codec: &Codec| {
        !codec.is_checksum() && !matches!(codec, Codec::Shuffle | Codec::Delta | Codec::Other(_))
    };
    let is_compressed = fit.storage.codecs.iter().any(is_compressor);
    // Of the codecs that we can only read, the last is the one that compresses, if any does.
    let last_other = fit.storage.codecs.iter().rposition(|codec| matches!(codec, Codec::Other(_)));
    let mut kept = Vec::new();
    for (nth, codec) in std::mem::take(&mut fit.storage.codecs).into_iter().enumerate() {
        let substitute = match &codec {
            Codec::Shuffle | Codec::Gzip(_) | Codec::Lzf => Some(codec.clone()),
            _ if is_indirect => None,
            _ if sys::filter_of(&codec, 1, 1).is_some() => Some(codec.clone()),
            Codec::GzipFrame(level) => Some(Codec::Gzip(*level)),
            Codec::Crc32c => Some(Codec::Fletcher32),
            Codec::Delta => None,
            Codec::Other(_) if is_compressed || Some(nth) != last_other => None,
            _ => Some(Codec::Gzip(4)),
        };
        match &substitute {
            Some(same) if *same == codec => {}
            Some(other) => fit
                .changes
                .push(format!("we can't write {codec} to HDF5, where {other} is the nearest")),
            None if is_indirect => {
                fit.changes.push(format!("HDF5 can't apply {codec} to values of variable length"))
            }
            None => fit.changes.push(format!("we can't write {codec} to HDF5")),
        }
        kept.extend(substitute);
    }
    fit.storage.codecs = kept;
}

fn fit_chunks(info: &DatasetInfo, fit: &mut Fit) {
    let storage = &mut fit.storage;
    if storage.chunks.is_none() && (info.is_growable() || !storage.codecs.is_empty()) {
        storage.chunks = Some(info.default_chunks(info.dtype.typical_size()));
    }
    let Some(chunks) = &mut storage.chunks else { return };
    let asked = chunks.clone();
    for (axis, (chunk, &length)) in chunks.iter_mut().zip(info.shape.axes()).enumerate() {
        let max = storage
            .max_shape
            .as_ref()
            .and_then(|max| max.get(axis).copied())
            .unwrap_or(Some(length));
        *chunk = max.filter(|&max| max > 0).map_or(*chunk, |max| max.min(*chunk));
    }
    if *chunks != asked {
        fit.changes.push(format!(
            "in HDF5, chunks of {asked:?} can't exceed the maximum shape; {chunks:?} is the nearest"
        ));
    }
}
