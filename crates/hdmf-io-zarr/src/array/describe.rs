//! Writing the metadata of a new dataset.

use hdmf_build::{ByteOrder, Codec, DataType, DatasetInfo, ObjectPath, Result, Shape};

use super::elements::{Elements, Serializer};
use super::shard::Sharding;
use super::stored::{PYTHON_TEXT_FILL, is_v2_text, stored_elements, stored_shape, stored_type};
use super::{codecs, fill, hints, verbatim};
use crate::json::{Json, configured, object};
use crate::packed::Packed;
use crate::tree::Node;
use crate::values::{escaped, except_opaque, to_json};
use crate::{Version, names, record};

/// The metadata, hdmf-zarr's attributes and our record for a dataset that has been fitted to Zarr.
pub(crate) fn describe(path: &ObjectPath, info: &DatasetInfo, version: Version) -> Result<Node> {
    let array = NewArray::new(path, info, version)?;
    Ok(Node::array(array.document()?, array.attributes(), array.record_entry()))
}

struct NewArray<'a> {
    info: &'a DatasetInfo,
    version: Version,
    /// Whether it holds a cached spec.
    is_spec: bool,
    /// Whether the array has another shape than the dataset.
    is_reshaped: bool,
    elements: Elements,
    shape: Vec<u64>,
    chunks: Vec<u64>,
}

impl<'a> NewArray<'a> {
    fn new(path: &ObjectPath, info: &'a DatasetInfo, version: Version) -> Result<Self> {
        let is_spec = names::is_cached_spec(path)
            && matches!(info.dtype, DataType::Text(_))
            && info.shape.count()? == 1;
        let elements = stored_elements(info, is_spec, version);
        let shape = stored_shape(&info.shape, is_spec, version);
        let is_reshaped = Shape::from(shape.clone()) != info.shape;
        let chunks = match &info.storage.chunks {
            Some(chunks) if !is_reshaped => chunks.clone(),
            _ => vec![1; shape.len()],
        };
        elements.check_chunk(&chunks)?;
        Ok(Self { info, version, is_spec, is_reshaped, elements, shape, chunks })
    }

    fn document(&self) -> Result<Json> {
        let mut document =
            object! {"shape": self.shape.as_slice(), "fill_value": self.fill_value()?};
        match self.version {
            Version::V2 => self.complete_v2(&mut document),
            Version::V3 => self.complete_v3(&mut document),
        }
        let storage = &self.info.storage;
        if let Some(encoding) = &storage.encoding {
            let chunks_in_shards = storage.shards.is_some().then_some(self.chunks.as_slice());
            verbatim::apply(&mut document, encoding, chunks_in_shards, self.version)?;
        }
        Ok(document)
    }

    fn fill_value(&self) -> Result<Json> {
        let dtype = &self.info.dtype;
        let fill = &self.info.storage.fill;
        if fill.is_none() && self.shape.contains(&0) && is_v2_text(&self.elements, self.version) {
            return Ok(PYTHON_TEXT_FILL);
        }
        let stored_fill = match fill {
            Some(fill) if stored_type(dtype).is_some() => {
                Some(except_opaque(fill.clone(), dtype, escaped))
            }
            _ => None,
        };
        fill::write(stored_fill.as_ref(), &self.elements, self.version)
    }

    fn complete_v2(&self, document: &mut Json) {
        let mut filters = match self.elements.serializer {
            Serializer::Packed => Vec::new(),
            Serializer::Pickle => vec![object! {"id": "pickle", "protocol": 5}],
            other => vec![object! {"id": other.name()}],
        };
        let codecs = &self.info.storage.codecs;
        filters.extend(codecs.iter().filter_map(|codec| codecs::to_v2(codec, &self.elements)));
        let compressor = match codecs.last() {
            None | Some(Codec::Shuffle | Codec::Delta) => None,
            Some(_) => filters.pop(),
        };
        document.set("compressor", compressor);
        document.set("filters", if filters.is_empty() { Json::Null } else { filters.into() });
        document.set("chunks", self.chunks.as_slice());
        document.set("dtype", self.elements.packed.to_v2());
        document.set("order", "C");
        document.set("zarr_format", 2);
    }

    fn complete_v3(&self, document: &mut Json) {
        let mut file_shape = self.chunks.as_slice();
        let mut codecs = self.chunk_codecs_v3();
        if let Some(shards) = &self.info.storage.shards
            && !self.is_reshaped
        {
            file_shape = shards;
            codecs = vec![Sharding::codec(&self.chunks, codecs.into())];
        }
        document.set("data_type", self.elements.packed.to_v3());
        document.set("chunk_grid", configured("regular", object! {"chunk_shape": file_shape}));
        let separator = if self.info.storage.flat_keys { "." } else { "/" };
        let keys = configured("default", object! {"separator": separator});
        document.set("chunk_key_encoding", keys);
        document.set("codecs", codecs);
        document.set("zarr_format", 3);
        document.set("node_type", "array");
    }

    fn chunk_codecs_v3(&self) -> Vec<Json> {
        let settings = match self.elements.packed {
            Packed::Object => object! {},
            Packed::Plain(_, ByteOrder::Big) => object! {"endian": "big"},
            _ => object! {"endian": "little"},
        };
        let codecs = &self.info.storage.codecs;
        let mut steps: Vec<_> =
            codecs.iter().filter_map(|codec| codecs::to_v3(codec, &self.elements)).collect();
        // Delta works on numbers, so it comes before they become bytes.
        let place = if codecs.first() == Some(&Codec::Delta) { 1 } else { 0 };
        steps.insert(place, configured(self.elements.serializer.name(), settings));
        steps
    }

    fn attributes(&self) -> Json {
        match self.version {
            Version::V2 => {
                hints::write_v2(&self.elements, self.info.shape.is_scalar() || self.is_spec)
            }
            Version::V3 => hints::write_v3(&self.elements, self.is_spec),
        }
    }

    fn record_entry(&self) -> Json {
        let storage = &self.info.storage;
        let mut entry = object! {"dtype": record::dtype_json(&self.info.dtype)};
        if self.is_reshaped || self.is_spec {
            entry.set("shape", record::shape_json(&self.info.shape));
        }
        if let Some(max_shape) = &storage.max_shape {
            entry.set("max_shape", max_shape.clone());
        }
        if let Some(fill) = &storage.fill
            && !self.info.dtype.is_plain()
        {
            entry.set("fill", to_json(&escaped(fill.clone()), 0));
        }
        if storage.automatic_chunks {
            entry.set("automatic_chunks", true);
        }
        if storage.automatic_codecs {
            entry.set("automatic_codecs", true);
        }
        if self.info.is_named_type {
            entry.set("named_type", true);
        }
        entry
    }
}
