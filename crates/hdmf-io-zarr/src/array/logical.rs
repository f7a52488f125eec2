//! The dataset that a stored array stands for.

use hdmf_build::{
    BloscCompressor, BloscShuffle, ByteOrder, Codec, DataType, DatasetInfo, ObjectPath, Result,
    Shape, TypeOrigin, Values,
};

use super::create::{stored_shape, stored_type};
use super::elements::Serializer;
use super::metadata::Metadata;
use super::{Packed, fill};
use crate::json::{self, Json};
use crate::pointers::Origin;
use crate::tree::Node;
use crate::values::{escaped, from_json, to_json, unescaped};
use crate::{Version, names, record};

/// Up to this size, a copy drops the codec that Python gives every array, so that plain h5py can open it.
const SMALL_BYTES: u64 = 1 << 20;

/// How the values of a dataset differ from those of its array.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Same,
    /// Bytes that aren't UTF-8 have stand-ins.
    Escaped,
    /// Each element is JSON text, with those stand-ins.
    JsonText,
}

impl Form {
    pub(super) fn to_stored(self, values: &Values) -> std::borrow::Cow<'_, Values> {
        let stored = match self {
            Self::Same => return std::borrow::Cow::Borrowed(values),
            Self::Escaped => escaped(values.clone()),
            Self::JsonText => {
                let values = escaped(values.clone());
                Values::Text(
                    (0..values.len()).map(|index| to_json(&values, index).to_string()).collect(),
                )
            }
        };
        std::borrow::Cow::Owned(stored)
    }

    pub(super) fn to_logical(
        self,
        stored: Values,
        info: &DatasetInfo,
        origin: &Origin,
    ) -> Result<Values> {
        match (self, stored) {
            (Self::JsonText, Values::Text(texts)) => {
                let blank = to_json(
                    &escaped(Values::filled(&info.dtype, info.storage.fill.as_ref(), 1)?),
                    0,
                );
                let elements = texts.iter().map(|text| {
                    if text.is_empty() { Ok(blank.clone()) } else { json::parse(text) }
                });
                Ok(unescaped(from_json(
                    &info.dtype,
                    &elements.collect::<Result<Vec<_>>>()?.iter().collect::<Vec<_>>(),
                    origin,
                )?))
            }
            (Self::Escaped, stored) => Ok(unescaped(stored)),
            (_, stored) => Ok(stored),
        }
    }
}

/// The array as it is stored.
pub(super) fn stored_info(node: &Node, metadata: &Metadata) -> DatasetInfo {
    let mut info = DatasetInfo::new(metadata.elements.dtype.clone(), metadata.shape.clone());
    let storage = &mut info.storage;
    storage.chunks = Some(metadata.chunks.clone());
    storage.shards = metadata.sharding.as_ref().map(|sharding| {
        sharding.counts.iter().zip(&metadata.chunks).map(|(n, chunk)| n * chunk).collect()
    });
    storage.codecs = metadata.pipeline.codecs();
    storage.fill = fill::read(node.document.at("fill_value"), &metadata.elements);
    storage.byte_order = match metadata.elements.packed {
        Packed::Plain(_, order) if info.dtype.is_plain() => order,
        _ => ByteOrder::Little,
    };
    info
}

/// The dataset, by our record if that still describes the array, and else by hdmf-zarr's conventions.
pub(super) fn describe(
    path: &ObjectPath,
    node: &Node,
    metadata: &Metadata,
    stored: &DatasetInfo,
    version: Version,
) -> (DatasetInfo, Form) {
    let (mut info, form) = recorded(path, node, metadata, stored, version)
        .unwrap_or_else(|| (inferred(node, stored), Form::Same));
    if info.shape != stored.shape || info.shape.is_scalar() {
        let storage = &mut info.storage;
        (storage.chunks, storage.shards, storage.automatic_codecs) =
            (None, None, !storage.codecs.is_empty());
    }
    (info, form)
}

fn recorded(
    path: &ObjectPath,
    node: &Node,
    metadata: &Metadata,
    stored: &DatasetInfo,
    version: Version,
) -> Option<(DatasetInfo, Form)> {
    let entry = node.entry.as_ref()?;
    let dtype = record::dtype_from(entry.get("dtype")?)?;
    let expected = stored_type(&dtype);
    let form = match &expected {
        None => Form::JsonText,
        Some(expected)
            if metadata.elements.serializer != Serializer::VlenBytes
                && expected.contains(&|part| *part == DataType::UTF8) =>
        {
            Form::Escaped
        }
        Some(_) => Form::Same,
    };
    if stored_type(&stored.dtype)? != expected.unwrap_or(DataType::UTF8) {
        return None;
    }
    let mut info = stored.clone();
    (info.origin, info.is_named_type) = (TypeOrigin::Recorded, entry.at("named_type").is_true());
    info.shape = match entry.get("shape").and_then(record::shape_from) {
        Some(shape)
            if stored_shape(&shape, names::is_cached_spec(path), version) == metadata.shape =>
        {
            shape
        }
        _ => inferred(node, stored).shape,
    };
    info.is_named_type &= info.shape == Shape::Null;
    let max_shape: Option<Vec<_>> =
        entry.at("max_shape").list().map(|axes| axes.iter().map(Json::int).collect());
    let holds_shape = |max: &Vec<Option<u64>>| {
        max.len() == info.shape.axes().len()
            && max.iter().zip(info.shape.axes()).all(|(max, now)| max.is_none_or(|max| max >= *now))
    };
    info.storage.max_shape = max_shape.filter(holds_shape);
    info.storage.automatic_chunks = entry.at("automatic_chunks").is_true();
    info.storage.automatic_codecs = entry.at("automatic_codecs").is_true();
    if !dtype.is_plain() {
        let fill =
            entry.get("fill").and_then(|fill| from_json(&dtype, &[fill], &Origin::default()).ok());
        info.storage.fill = fill.map(unescaped).filter(|fill| fill.check(&dtype, 1).is_ok());
    }
    info.dtype = dtype;
    Some((info, form))
}

fn inferred(node: &Node, stored: &DatasetInfo) -> DatasetInfo {
    let mut info = stored.clone();
    if info.shape.axes() == [1] && node.attributes.at(names::V2_DTYPE).text() == Some("scalar") {
        info.shape = Shape::SCALAR;
    }
    if info.dtype.contains(&|part| *part == DataType::UTF8) {
        info.origin = TypeOrigin::Inferred;
    }
    // HDF5 allows chunks past the end only on axes that can grow, as all of Zarr's can.
    if info
        .storage
        .chunks
        .iter()
        .flatten()
        .zip(info.shape.axes())
        .any(|(chunk, length)| chunk > length)
    {
        info.storage.max_shape = Some(vec![None; info.shape.axes().len()]);
    }
    let defaults = [Codec::blosc(BloscCompressor::Lz4, 5, BloscShuffle::Byte), Codec::Zstd(0)];
    let is_default = matches!(&info.storage.codecs[..], [only] if defaults.contains(only));
    info.storage.automatic_codecs =
        is_default && (info.bytes() <= SMALL_BYTES || !info.dtype.is_plain());
    info
}
