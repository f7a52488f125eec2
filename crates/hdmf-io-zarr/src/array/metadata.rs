//! Reading an array's metadata, of either version.

use hdmf_build::{Error, Grid, Result, Values};
use hdmf_codec::Pipeline;

use super::chain::{self, Chain, Core};
use super::codecs::name_and_settings;
use super::elements::{Elements, Serializer};
use super::error::MetadataError;
use super::keys::Keys;
use super::shard::Sharding;
use super::steps::Step;
use super::{hints, nested};
use crate::Version;
use crate::json::Json;
use crate::packed::Packed;
use crate::pointers::Origin;

#[derive(Debug, Clone)]
pub(super) struct Metadata {
    pub(super) shape: Vec<u64>,
    /// The shape of the pieces that are encoded apart.
    pub(super) chunks: Vec<u64>,
    pub(super) sharding: Option<Sharding>,
    pub(super) keys: Keys,
    pub(super) elements: Elements,
    /// The codecs of a chunk, in a row.
    pub(super) pipeline: Pipeline,
    /// The same codecs, where it takes more than that row to decode a chunk.
    nested: Option<Box<Chain>>,
}

fn lengths(json: &Json, what: &'static str) -> Result<Vec<u64>> {
    json.lengths().ok_or_else(|| MetadataError::NotLengths { what, found: json.clone() }.into())
}

/// The items of a list that may be left out.
fn optional_list<'a>(document: &'a Json, key: &'static str) -> Result<&'a [Json]> {
    let json = document.at(key);
    json.optional_list()
        .ok_or_else(|| MetadataError::NotList { what: key, found: json.clone() }.into())
}

/// The shape of the stored files of an array of this `shape`.
fn file_shape(json: &Json, shape: &[u64]) -> Result<Vec<u64>> {
    let files = lengths(json, "chunk shape")?;
    Grid::new(shape, &files).map_err(|error| Error::corrupt(error.cause()).caused_by(error))?;
    Ok(files)
}

impl Metadata {
    pub(super) fn parse(document: &Json, attributes: &Json, version: Version) -> Result<Self> {
        match version {
            Version::V2 => Self::parse_v2(document, attributes),
            Version::V3 => Self::parse_v3(document, attributes),
        }
    }

    fn new(
        shape: Vec<u64>,
        chunks: Vec<u64>,
        keys: Keys,
        elements: Elements,
        chain: Chain,
    ) -> Self {
        let pipeline = chain.pipeline();
        let nested = (!chain.is_flat(&elements)).then(|| Box::new(chain));
        Self { shape, chunks, sharding: None, keys, elements, pipeline, nested }
    }

    /// Whether stored chunks are packed numbers passed through nothing but the listed codecs.
    pub(super) fn has_plain_chunks(&self) -> bool {
        self.elements.serializer == Serializer::Packed
            && self.elements.dtype.is_plain()
            && self.pipeline.is_plain(self.elements.size_for_codecs())
    }

    /// Whether [`Self::pipeline`] is all that it takes to decode a chunk.
    pub(super) fn is_flat(&self) -> bool {
        self.nested.is_none()
    }

    /// Whether every codec is built in.
    pub(super) fn is_decodable(&self) -> bool {
        match &self.nested {
            Some(chain) => chain.require_known().is_ok(),
            None => self.pipeline.is_known(),
        }
    }

    /// An error if a stored chunk is seen to be damaged without decoding it.
    pub(super) fn check(&self, stored: &[u8]) -> Result<()> {
        match self.elements.chunk_bytes(&self.chunks) {
            Some(size) => self.pipeline.check(stored, size),
            None if stored.is_empty() => Err(Error::corrupt("it is empty")),
            None => Ok(()),
        }
    }

    /// All elements of a stored chunk. `fill` stands for the gaps of any shard within it.
    pub(super) fn decode(
        &self,
        stored: Vec<u8>,
        fill: Option<&Values>,
        origin: &Origin,
    ) -> Result<Values> {
        self.elements.check_chunk(&self.chunks)?;
        if let Some(chain) = &self.nested {
            return nested::decode(chain, stored, &self.elements, fill, origin);
        }
        let bytes = self.pipeline.decode(stored, self.elements.chunk_bytes(&self.chunks))?;
        self.elements.decode(&bytes, &self.chunks, origin)
    }

    fn parse_v2(document: &Json, attributes: &Json) -> Result<Self> {
        let shape = lengths(document.at("shape"), "shape")?;
        let chunks = file_shape(document.at("chunks"), &shape)?;
        let keys = Keys::from_v2(document.at("dimension_separator"))?;
        let filters = optional_list(document, "filters")?;
        let compressor = document.get("compressor").filter(|json| **json != Json::Null);
        let mut steps =
            filters.iter().chain(compressor).map(Step::new).collect::<Result<Vec<_>>>()?;

        let serializer = steps.first().and_then(|step| Serializer::named(step.name));
        if serializer.is_some() {
            steps.remove(0);
        }
        let packed = Packed::from_v2(document.at("dtype"))?;
        let elements = hints::read(packed, serializer.unwrap_or(Serializer::Packed), attributes);
        let chain = Chain::parse_v2(document.at("order"), &steps, &chunks, &elements)?;
        Ok(Self::new(shape, chunks, keys, elements, chain))
    }

    fn parse_v3(document: &Json, attributes: &Json) -> Result<Self> {
        let (grid, grid_settings) = name_and_settings(document.at("chunk_grid"));
        if grid != "regular" || !optional_list(document, "storage_transformers")?.is_empty() {
            return Err(MetadataError::UnknownGrid.into());
        }
        let shape = lengths(document.at("shape"), "shape")?;
        let files = file_shape(grid_settings.at("chunk_shape"), &shape)?;
        let keys = Keys::from_v3(document.at("chunk_key_encoding"))?;
        let elements = Self::elements_v3(document, attributes)?;
        let chain = Chain::parse_v3(document.at("codecs"), &files, &elements)?;

        // If a file is a shard and nothing else, its chunks can be read one by one.
        let is_alone = document.at("codecs").items().len() == 1;
        match chain.core {
            Core::Shard(shard) if is_alone => {
                let metadata = Self::new(shape, shard.chunk_shape, keys, elements, shard.inner);
                Ok(Self { sharding: Some(shard.sharding), ..metadata })
            }
            _ => Ok(Self::new(shape, files, keys, elements, chain)),
        }
    }

    fn elements_v3(document: &Json, attributes: &Json) -> Result<Elements> {
        let step = chain::find_serializer(document.at("codecs"))?;
        let packed = Packed::from_v3(document.at("data_type"), chain::byte_order(step)?)?;
        let serializer = step.and_then(|step| Serializer::named(step.name));
        Ok(hints::read(packed, serializer.unwrap_or(Serializer::Packed), attributes))
    }
}
