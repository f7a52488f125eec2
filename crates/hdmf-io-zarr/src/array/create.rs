//! Choosing how a new dataset is stored, and writing its metadata.

use hdmf_build::backend::Fit;
use hdmf_build::{ByteOrder, Codec, DataType, DatasetInfo, Field, ObjectPath, Result, Shape};

use super::elements::{Elements, Serializer};
use super::shard::Sharding;
use super::{Packed, codecs, fill, packed, verbatim};
use crate::json::{Json, object};
use crate::names::{REFERENCE_FIELDS, V2_DTYPE, V3_DTYPE};
use crate::tree::Node;
use crate::values::{escaped, except_opaque, to_json};
use crate::{Version, names, record};

/// The least width of text in a compound, which hdmf-zarr uses too. It leaves room for rows added later.
const FIELD_CHARACTERS: usize = 512;

/// The fill value that hdmf-zarr gives text in Zarr v2. Python reads a missing chunk of such an array
/// as 0 or as "0", so one of ours has it only while none can be missing, and else the empty text.
pub(super) const PYTHON_TEXT_FILL: Json = Json::Int(0);

pub(super) fn is_v2_text(elements: &Elements, version: Version) -> bool {
    version == Version::V2 && elements.serializer == Serializer::VlenUtf8
}

/// The type that stands for `dtype` in Zarr; `None` if each element is kept as JSON text.
pub(super) fn stored_type(dtype: &DataType) -> Option<DataType> {
    let simple = |dtype: &DataType| match dtype {
        DataType::Enum { base, .. } => Some((**base).clone()),
        DataType::Text(_) | DataType::Json => Some(DataType::UTF8),
        DataType::Opaque { .. } if dtype.numpy_time().is_some() => Some(dtype.clone()),
        DataType::Opaque { size, .. } => Some(DataType::Opaque { size: *size, tag: String::new() }),
        _ => (dtype.is_plain() || *dtype == DataType::Reference).then(|| dtype.clone()),
    };
    match dtype {
        // Zarr v3 gives all fields one byte order.
        DataType::Compound(fields)
            if fields.iter().any(|field| is_big_endian_time(&field.dtype)) =>
        {
            None
        }
        DataType::Compound(fields)
            if dtype.has_references()
                && fields.iter().any(|field| matches!(field.dtype, DataType::Opaque { .. })) =>
        {
            None
        }
        DataType::Compound(fields) => fields
            .iter()
            .map(|field| Some(Field::new(&field.name, simple(&field.dtype)?)))
            .collect::<Option<_>>()
            .map(DataType::Compound),
        _ => simple(dtype),
    }
}

fn is_big_endian_time(dtype: &DataType) -> bool {
    dtype.numpy_time().is_some_and(|name| name.starts_with('>'))
}

/// The shape that stands for `shape` in Zarr. Python reads a cached spec only if it is a scalar.
pub(super) fn stored_shape(shape: &Shape, is_spec: bool, version: Version) -> Vec<u64> {
    let is_scalar = shape.is_scalar() || (is_spec && shape.axes() == [1]);
    if is_scalar { vec![1; usize::from(version == Version::V2)] } else { shape.axes().to_vec() }
}

fn elements(info: &DatasetInfo, is_spec: bool, version: Version) -> Elements {
    let dtype = stored_type(&info.dtype).unwrap_or(DataType::UTF8);
    if info.dtype == DataType::Json && version == Version::V2 {
        return Elements {
            packed: Packed::Object,
            serializer: Serializer::Json2,
            dtype: DataType::Json,
        };
    }
    let is_pickled = version == Version::V2 && dtype.has_references();
    let (packed, serializer) = match (&dtype, version) {
        _ if dtype.is_plain() => {
            (Packed::Plain(dtype.clone(), info.storage.byte_order), Serializer::Packed)
        }
        _ if [4, 8].map(packed::complex).contains(&Some(dtype.clone())) => {
            (Packed::Plain(dtype.clone(), ByteOrder::Little), Serializer::Packed)
        }
        (DataType::Opaque { .. }, _) => {
            let order = if is_big_endian_time(&dtype) { ByteOrder::Big } else { ByteOrder::Little };
            (Packed::Plain(dtype.clone(), order), Serializer::Packed)
        }
        (DataType::Compound(fields), _) => {
            let field = |dtype: &DataType| match dtype {
                _ if dtype.size().is_some() => Packed::Plain(dtype.clone(), ByteOrder::Little),
                _ if is_pickled => Packed::Object,
                _ => Packed::Utf32(info.longest_text.max(FIELD_CHARACTERS), ByteOrder::Little),
            };
            let fields = fields.iter().map(|f| (f.name.clone(), field(&f.dtype))).collect();
            (
                Packed::Struct(fields),
                if is_pickled { Serializer::Pickle } else { Serializer::Packed },
            )
        }
        (_, Version::V2) if is_spec || is_pickled => (Packed::Object, Serializer::Json2),
        // ASCII too, since PyNWB refuses most text that reaches it as bytes.
        _ => (Packed::Object, Serializer::VlenUtf8),
    };
    Elements { packed, serializer, dtype }
}

/// The nearest layout that Zarr has to the one asked for.
pub(crate) fn fit(info: &DatasetInfo, version: Version) -> Fit {
    let (mut fit, elements) = (Fit::new(info.storage.clone()), elements(info, false, version));
    let (storage, size) = (&mut fit.storage, elements.chunk_bytes(&[]));
    if !info.dtype.is_plain() {
        storage.byte_order = ByteOrder::Little;
    }
    if info.dtype.has_references() && storage.fill.take().is_some() {
        fit.changes.push("a fill value can't hold references".into());
    }
    if version == Version::V2 && storage.shards.take().is_some() {
        fit.changes.push("Zarr v2 has no shards".into());
    }
    let can_subtract = (info.dtype.is_signed() || info.dtype.is_unsigned())
        && storage.byte_order == ByteOrder::Little;
    let is_compressed = storage.codecs.iter().any(|codec| {
        matches!(codec, Codec::Gzip(_) | Codec::GzipFrame(_) | Codec::Zstd(_) | Codec::Blosc(_))
    });
    storage.encoding.take_if(|encoding| verbatim::settings_in(encoding, version).is_none());
    for codec in std::mem::take(&mut storage.codecs) {
        let substitute = match codec {
            _ if storage.encoding.is_some() => Some(codec.clone()),
            // Python's shuffle refuses bytes that aren't whole elements.
            Codec::Shuffle
                if size.is_none()
                    || storage.codecs.iter().any(|before| *before != Codec::Delta) =>
            {
                None
            }
            Codec::Delta if !can_subtract || !storage.codecs.is_empty() => None,
            Codec::Crc32c if version == Version::V2 => Some(Codec::Fletcher32),
            _ if codecs::to_v2(&codec, &elements.packed, 1).is_some() => Some(codec.clone()),
            _ if is_compressed || storage.codecs.contains(&Codec::Gzip(4)) => None,
            _ => Some(Codec::Gzip(4)),
        };
        match &substitute {
            Some(same) if *same == codec => {}
            Some(other) => fit
                .changes
                .push(format!("we can't write {codec} to Zarr, where {other} is the nearest")),
            None => fit.changes.push(format!("in Zarr, {codec} can't be applied to these values")),
        }
        storage.codecs.extend(substitute);
    }
    if info.shape.is_scalar() || info.shape == Shape::Null {
        (storage.chunks, storage.shards) = (None, None);
        return fit;
    }
    if storage.chunks.is_none() {
        let chunks =
            info.default_chunks(size.map_or(info.dtype.typical_size(), |size| size as u64));
        // Without a chunk shape, each shard is one chunk.
        (storage.chunks, storage.automatic_chunks) =
            (storage.shards.clone().or(Some(chunks)), true);
    }
    // Text in a compound is nearly all padding.
    if storage.codecs.is_empty()
        && matches!(&elements.packed, Packed::Struct(fields) if fields.iter().any(|(_, f)| matches!(f, Packed::Utf32(..))))
    {
        (storage.codecs, storage.automatic_codecs) = (vec![Codec::Zstd(1)], true);
    }
    fit
}

/// The metadata, hdmf-zarr's attributes and our record for a dataset that has been through [`fit`].
pub(crate) fn describe(path: &ObjectPath, info: &DatasetInfo, version: Version) -> Result<Node> {
    let is_spec = names::is_cached_spec(path)
        && matches!(info.dtype, DataType::Text(_))
        && info.shape.count()? == 1;
    let (elements, shape) =
        (elements(info, is_spec, version), stored_shape(&info.shape, is_spec, version));
    let is_reshaped = Shape::from(shape.clone()) != info.shape;
    let chunks = info
        .storage
        .chunks
        .clone()
        .filter(|_| !is_reshaped)
        .unwrap_or_else(|| vec![1; shape.len()]);
    elements.check_chunk(&chunks)?;
    let fill = info.storage.fill.clone().map(|fill| except_opaque(fill, &info.dtype, escaped));
    let fill_json = match (&fill, stored_type(&info.dtype)) {
        (None, _) if shape.contains(&0) && is_v2_text(&elements, version) => PYTHON_TEXT_FILL,
        (_, None) => fill::write(None, &elements, version)?,
        (fill, _) => fill::write(fill.as_ref(), &elements, version)?,
    };
    let mut document = object! {"shape": shape, "fill_value": fill_json};
    let attributes = if version == Version::V2 {
        describe_v2(&mut document, &elements, &chunks, &info.storage.codecs);
        if elements.dtype == DataType::Json {
            // hdmf-zarr has no name for such objects, and any other would misstate them.
            object! {}
        } else {
            object! {V2_DTYPE: v2_type_name(&elements, info.shape.is_scalar() || is_spec)}
        }
    } else {
        describe_v3(
            &mut document,
            &elements,
            &chunks,
            info.storage.shards.as_deref().filter(|_| !is_reshaped),
            &info.storage.codecs,
        );
        v3_attributes(&elements, is_spec)
    };
    if let Some(encoding) = &info.storage.encoding {
        let chunks_in_shards = info.storage.shards.is_some().then_some(&chunks[..]);
        verbatim::apply(&mut document, encoding, chunks_in_shards, version)?;
    }
    let mut entry = object! {"dtype": record::dtype_json(&info.dtype)};
    let storage = &info.storage;
    let recorded = [
        ("shape", (is_reshaped || is_spec).then(|| record::shape_json(&info.shape))),
        ("max_shape", storage.max_shape.clone().map(Json::from)),
        (
            "fill",
            storage
                .fill
                .clone()
                .filter(|_| !info.dtype.is_plain())
                .map(|fill| to_json(&escaped(fill), 0)),
        ),
        ("automatic_chunks", storage.automatic_chunks.then_some(true.into())),
        ("automatic_codecs", storage.automatic_codecs.then_some(true.into())),
        ("named_type", info.is_named_type.then_some(true.into())),
    ];
    recorded
        .into_iter()
        .filter_map(|(key, value)| Some((key, value?)))
        .for_each(|(key, value)| entry.set(key, value));
    Ok(Node::array(document, attributes, entry))
}

fn describe_v2(document: &mut Json, elements: &Elements, chunks: &[u64], codecs: &[Codec]) {
    let serializer = match elements.serializer {
        Serializer::Packed => None,
        Serializer::Pickle => Some(object! {"id": "pickle", "protocol": 5}),
        other => Some(object! {"id": other.name()}),
    };
    let size = elements.chunk_bytes(&[]).unwrap_or(1);
    let mut filters: Vec<_> = serializer
        .into_iter()
        .chain(codecs.iter().filter_map(|c| codecs::to_v2(c, &elements.packed, size)))
        .collect();
    let has_compressor =
        codecs.last().is_some_and(|last| !matches!(last, Codec::Shuffle | Codec::Delta));
    document.set("compressor", if has_compressor { filters.pop() } else { None });
    document.set("filters", Some(filters).filter(|filters| !filters.is_empty()));
    document.set("chunks", chunks);
    document.set("dtype", elements.packed.to_v2());
    document.set("order", "C");
    document.set("zarr_format", 2);
}

fn describe_v3(
    document: &mut Json,
    elements: &Elements,
    chunks: &[u64],
    shards: Option<&[u64]>,
    codecs: &[Codec],
) {
    let settings = match elements.packed {
        Packed::Object => object! {},
        Packed::Plain(_, ByteOrder::Big) => object! {"endian": "big"},
        _ => object! {"endian": "little"},
    };
    let size = elements.chunk_bytes(&[]).unwrap_or(1);
    let mut steps: Vec<_> =
        codecs.iter().filter_map(|codec| codecs::to_v3(codec, &elements.packed, size)).collect();
    steps.insert(
        (codecs.first() == Some(&Codec::Delta)).into(),
        object! {"name": elements.serializer.name(), "configuration": settings},
    );
    document.set("data_type", elements.packed.to_v3());
    document.set("chunk_grid", object! {"name": "regular", "configuration": object! {"chunk_shape": shards.unwrap_or(chunks)}});
    document.set(
        "chunk_key_encoding",
        object! {"name": "default", "configuration": object! {"separator": "/"}},
    );
    document.set(
        "codecs",
        if shards.is_some() { vec![Sharding::codec(chunks, steps.into())] } else { steps },
    );
    document.set("zarr_format", 3);
    document.set("node_type", "array");
}

fn v2_type_name(elements: &Elements, is_scalar: bool) -> Json {
    match (&elements.packed, &elements.dtype) {
        (_, DataType::Reference) => "object".into(),
        (Packed::Struct(_), DataType::Compound(fields))
            if !is_scalar || elements.dtype.has_references() =>
        {
            let name = |dtype: &DataType| match dtype {
                DataType::Reference => "object".to_owned(),
                DataType::Text(_) => "str_".to_owned(),
                number => number.to_string(),
            };
            fields
                .iter()
                .map(|field| object! {"name": field.name.as_str(), "dtype": name(&field.dtype)})
                .collect()
        }
        _ if is_scalar => "scalar".into(),
        (Packed::Object, _) => "str".into(),
        (packed, DataType::Opaque { .. }) => packed.to_v2(),
        (packed, _) => packed.to_v3(),
    }
}

fn v3_attributes(elements: &Elements, is_spec: bool) -> Json {
    match (&elements.packed, &elements.dtype) {
        (_, DataType::Compound(fields)) if elements.dtype.has_references() => {
            let fields = fields.iter().filter(|field| field.dtype == DataType::Reference);
            object! {REFERENCE_FIELDS: fields.map(|field| field.name.as_str()).collect::<Json>()}
        }
        (Packed::Struct(_), _) => object! {},
        _ if is_spec => object! {},
        (_, DataType::Reference) => object! {V3_DTYPE: "object_reference"},
        (Packed::Object, _) => object! {V3_DTYPE: "str"},
        (packed, DataType::Opaque { .. }) => object! {V3_DTYPE: packed.to_v2()},
        (packed, _) => object! {V3_DTYPE: packed.to_v3()},
    }
}
