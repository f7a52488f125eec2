//! The dataset that a stored array stands for.

use std::borrow::Cow;

use hdmf_build::{
    BloscCompressor, BloscShuffle, ByteOrder, Codec, DataType, DatasetInfo, Error, ObjectPath,
    Result, Shape, Texts, TypeOrigin, Values,
};

use super::elements::Serializer;
use super::fill;
use super::metadata::Metadata;
use super::stored::{stored_shape, stored_type};
use crate::json::{self, Json};
use crate::packed::Packed;
use crate::pointers::Origin;
use crate::tree::Node;
use crate::values::{escaped, except_opaque, from_json, to_json, unescaped};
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
    pub(super) fn to_stored<'v>(self, values: &'v Values, dtype: &DataType) -> Cow<'v, Values> {
        let stored = match self {
            Self::Same => return Cow::Borrowed(values),
            Self::Escaped => except_opaque(values.clone(), dtype, escaped),
            Self::JsonText => {
                let values = escaped(values.clone());
                let texts = (0..values.len()).map(|index| to_json(&values, index).to_string());
                Values::Text(texts.collect())
            }
        };
        Cow::Owned(stored)
    }

    pub(super) fn to_logical(
        self,
        stored: Values,
        info: &DatasetInfo,
        origin: &Origin,
    ) -> Result<Values> {
        match (self, stored) {
            (Self::JsonText, Values::Text(texts)) => from_json_texts(&texts, info, origin),
            (Self::Escaped, stored) => Ok(except_opaque(stored, &info.dtype, unescaped)),
            (_, stored) => Ok(stored),
        }
    }
}

/// An element that was never written has no text, and stands for the fill value.
fn from_json_texts(texts: &Texts, info: &DatasetInfo, origin: &Origin) -> Result<Values> {
    let fill = Values::filled(&info.dtype, info.storage.fill.as_ref(), 1)?;
    let blank = to_json(&escaped(fill), 0);
    let mut elements = Vec::with_capacity(texts.len());
    for text in texts.iter() {
        elements.push(if text.is_empty() { blank.clone() } else { json::parse(text)? });
    }
    let elements: Vec<_> = elements.iter().collect();
    Ok(unescaped(from_json(&info.dtype, &elements, origin)?))
}

/// The array as it is stored.
pub(super) fn stored_info(
    node: &Node,
    metadata: &Metadata,
    origin: &Origin,
) -> Result<DatasetInfo> {
    let mut info = DatasetInfo::new(metadata.elements.dtype.clone(), metadata.shape.clone());
    let storage = &mut info.storage;
    storage.chunks = Some(metadata.chunks.clone());
    if let Some(sharding) = &metadata.sharding {
        let axes = sharding.counts.iter().zip(&metadata.chunks);
        storage.shards = Some(axes.map(|(count, chunk)| count * chunk).collect());
    }
    storage.codecs = metadata.pipeline.codecs();
    storage.fill = fill::read(node.document.at("fill_value"), &metadata.elements, origin)?;
    storage.byte_order = match metadata.elements.packed {
        Packed::Plain(_, order) if info.dtype.is_plain() => order,
        _ => ByteOrder::Little,
    };
    Ok(info)
}

/// The dataset, by our record if that still describes the array, and else by hdmf-zarr's conventions.
pub(super) fn describe(
    path: &ObjectPath,
    node: &Node,
    metadata: &Metadata,
    stored: &DatasetInfo,
    version: Version,
) -> Result<(DatasetInfo, Form)> {
    let recorded = recorded(path, node, metadata, stored, version)
        .map_err(|error| error.context(names::RECORD))?;
    let (mut info, form) = recorded.unwrap_or_else(|| (inferred(node, stored), Form::Same));
    if info.shape != stored.shape || info.shape.is_scalar() {
        info.storage.chunks = None;
        info.storage.shards = None;
        info.storage.automatic_codecs = !info.storage.codecs.is_empty();
    }
    Ok((info, form))
}

/// How an array holds values of a recorded type; `None` if it has since become one of another type.
fn form_for(dtype: &DataType, metadata: &Metadata) -> Option<Form> {
    let stored = &metadata.elements.dtype;
    let expected = stored_type(dtype);
    // Release 0.1.0 kept opaque data as JSON text too.
    let is_opaque = |part: &DataType| matches!(part, DataType::Opaque { .. });
    if expected.is_none() || (dtype.contains(&is_opaque) && *stored == DataType::UTF8) {
        return (stored_type(stored) == Some(DataType::UTF8)).then_some(Form::JsonText);
    }
    if stored_type(stored) != expected {
        return None;
    }
    let has_text = expected?.contains(&|part| *part == DataType::UTF8);
    let holds_any_bytes = metadata.elements.serializer == Serializer::VlenBytes;
    Some(if has_text && !holds_any_bytes { Form::Escaped } else { Form::Same })
}

fn recorded(
    path: &ObjectPath,
    node: &Node,
    metadata: &Metadata,
    stored: &DatasetInfo,
    version: Version,
) -> Result<Option<(DatasetInfo, Form)>> {
    let Some(entry) = node.recorded_array() else { return Ok(None) };
    let dtype = record::dtype_from(entry.at("dtype")).ok_or_else(|| damaged("dtype"))?;
    let Some(form) = form_for(&dtype, metadata) else { return Ok(None) };
    let is_spec = names::is_cached_spec(path);

    let mut info = stored.clone();
    info.origin = TypeOrigin::Recorded;
    info.shape = match recorded_field(entry, "shape", record::shape_from)? {
        Some(shape) if stored_shape(&shape, is_spec, version) == metadata.shape => shape,
        _ => inferred(node, stored).shape,
    };
    info.is_named_type = entry.at("named_type").is_true() && info.shape == Shape::Null;
    let max_shape = recorded_field(entry, "max_shape", max_shape_from)?;
    info.storage.max_shape = max_shape.filter(|max_shape| allows(max_shape, info.shape.axes()));
    info.storage.automatic_chunks = entry.at("automatic_chunks").is_true();
    info.storage.automatic_codecs = entry.at("automatic_codecs").is_true();
    info.storage.fill = recorded_fill(entry, &dtype, form, metadata, stored)?;
    // Python may have given it a fill value that is longer than the recorded length.
    let fits = info.storage.fill.as_ref().is_none_or(|fill| fill.check(&dtype, 1).is_ok());
    info.dtype = if fits { dtype } else { dtype.with_variable_text() };
    Ok(Some((info, form)))
}

fn allows(max_shape: &[Option<u64>], shape: &[u64]) -> bool {
    max_shape.len() == shape.len()
        && max_shape.iter().zip(shape).all(|(max, length)| max.is_none_or(|max| max >= *length))
}

/// The array's own fill value wins, as Python may have changed it, unless it couldn't state ours.
fn recorded_fill(
    entry: &Json,
    dtype: &DataType,
    form: Form,
    metadata: &Metadata,
    stored: &DatasetInfo,
) -> Result<Option<Values>> {
    let own_fill = stored.storage.fill.clone();
    let can_state_any =
        matches!(metadata.elements.serializer, Serializer::Packed | Serializer::VlenUtf8);
    if form == Form::JsonText || (own_fill.is_none() && !can_state_any) {
        let read = |fill: &Json| from_json(dtype, &[fill], &Origin::default()).ok();
        return Ok(recorded_field(entry, "fill", read)?.map(unescaped));
    }
    if form == Form::Escaped {
        return Ok(own_fill.map(|fill| except_opaque(fill, dtype, unescaped)));
    }
    Ok(own_fill)
}

/// A field of an entry, which may be absent but not unreadable.
fn recorded_field<T>(
    entry: &Json,
    key: &str,
    read: impl Fn(&Json) -> Option<T>,
) -> Result<Option<T>> {
    entry.get(key).map(|json| read(json).ok_or_else(|| damaged(key))).transpose()
}

fn damaged(key: &str) -> Error {
    Error::corrupt(format!("its {key} can't be read"))
}

fn max_shape_from(json: &Json) -> Option<Vec<Option<u64>>> {
    let axis = |json: &Json| if *json == Json::Null { Some(None) } else { json.int().map(Some) };
    json.list()?.iter().map(axis).collect()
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
    let chunks = info.storage.chunks.as_deref().unwrap_or_default();
    if chunks.iter().zip(info.shape.axes()).any(|(chunk, length)| chunk > length) {
        info.storage.max_shape = Some(vec![None; info.shape.axes().len()]);
    }
    let defaults = [Codec::blosc(BloscCompressor::Lz4, 5, BloscShuffle::Byte), Codec::Zstd(0)];
    let is_default = matches!(&info.storage.codecs[..], [only] if defaults.contains(only));
    info.storage.automatic_codecs =
        is_default && (info.bytes() <= SMALL_BYTES || !info.dtype.is_plain());
    info
}
