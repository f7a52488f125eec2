//! Reading an array's metadata, of either version.

use hdmf_build::{ByteOrder, Codec, Error, Grid, Result};
use hdmf_codec::Pipeline;

use super::Packed;
use super::codecs::{self, name_and_settings};
use super::elements::{Elements, Serializer};
use super::shard::Sharding;
use crate::Version;
use crate::json::Json;

#[derive(Debug, Clone)]
pub(super) struct Metadata {
    pub(super) shape: Vec<u64>,
    /// The shape of the pieces that are encoded apart.
    pub(super) chunks: Vec<u64>,
    pub(super) sharding: Option<Sharding>,
    pub(super) keys: Keys,
    pub(super) elements: Elements,
    /// If any of its codecs is unknown, whole stored files go to zarrs.
    pub(super) pipeline: Pipeline,
}

/// How the files of chunks are named.
#[derive(Debug, Clone)]
pub(super) struct Keys {
    has_prefix: bool,
    separator: &'static str,
}

impl Keys {
    pub(super) fn new(has_prefix: bool, separator: &Json) -> Self {
        Self {
            has_prefix,
            separator: if separator.text().map_or(has_prefix, |given| given == "/") {
                "/"
            } else {
                "."
            },
        }
    }

    pub(super) fn key(&self, cell: &[u64]) -> String {
        let parts: Vec<_> = self
            .has_prefix
            .then(|| "c".to_owned())
            .into_iter()
            .chain(cell.iter().map(u64::to_string))
            .collect();
        if parts.is_empty() { "0".to_owned() } else { parts.join(self.separator) }
    }

    /// The cell whose file has this key, if it is one of this rank.
    pub(super) fn cell(&self, key: &str, rank: usize) -> Option<Vec<u64>> {
        let numbers = key
            .split(self.separator)
            .skip(self.has_prefix.into())
            .take(rank)
            .map(|part| part.parse().ok());
        numbers
            .collect::<Option<Vec<_>>>()
            .filter(|cell| cell.len() == rank && self.key(cell) == key)
    }
}

fn lengths(json: &Json, what: &str) -> Result<Vec<u64>> {
    json.lengths()
        .ok_or_else(|| Error::corrupt(format!("its {what} is {json:.60}, not a list of lengths")))
}

fn element_size(elements: &Elements) -> usize {
    elements.chunk_bytes(&[]).unwrap_or(1)
}

impl Metadata {
    pub(super) fn parse(document: &Json, attributes: &Json, version: Version) -> Result<Self> {
        let metadata = if version == Version::V2 {
            Self::parse_v2(document, attributes)
        } else {
            Self::parse_v3(document, attributes)
        }?;
        Grid::new(&metadata.shape, &metadata.chunks)
            .map_err(|error| Error::corrupt(error.cause()))?;
        Ok(metadata)
    }

    /// Whether stored chunks are packed numbers passed through nothing but the listed codecs.
    pub(super) fn has_plain_chunks(&self) -> bool {
        self.elements.serializer == Serializer::Packed
            && self.elements.dtype.is_plain()
            && self.pipeline.is_plain(element_size(&self.elements))
    }

    fn parse_v2(document: &Json, attributes: &Json) -> Result<Self> {
        let compressor = Some(document.at("compressor")).filter(|json| **json != Json::Null);
        let mut steps = document.at("filters").items().iter().chain(compressor).peekable();
        let serializer = steps.peek().and_then(|json| Serializer::named(name_and_settings(json).0));
        let elements = Elements::new(
            Packed::from_v2(document.at("dtype"))?,
            serializer.unwrap_or(Serializer::Packed),
            attributes,
        );
        let (chunks, mut pipeline) =
            (lengths(document.at("chunks"), "chunk shape")?, Pipeline::default());
        if document.at("order").text() == Some("F") && chunks.len() > 1 {
            pipeline.push(Codec::Other("Fortran order".into()), 1);
        }
        steps
            .skip(serializer.is_some().into())
            .for_each(|json| codecs::push(&mut pipeline, json, element_size(&elements)));
        let keys = Keys::new(false, document.at("dimension_separator"));
        Ok(Self {
            shape: lengths(document.at("shape"), "shape")?,
            chunks,
            sharding: None,
            keys,
            elements,
            pipeline,
        })
    }

    fn parse_v3(document: &Json, attributes: &Json) -> Result<Self> {
        let (grid, settings) = name_and_settings(document.at("chunk_grid"));
        if grid != "regular" || !document.at("storage_transformers").items().is_empty() {
            return Err(Error::unsupported(
                "only regular chunk grids without storage transformers are supported",
            ));
        }
        let (encoding, key_settings) = name_and_settings(document.at("chunk_key_encoding"));
        if !matches!(encoding, "default" | "v2") {
            return Err(Error::unsupported(format!(
                "the chunk key encoding {encoding:?} isn't supported"
            )));
        }
        let (shape, keys) = (
            lengths(document.at("shape"), "shape")?,
            Keys::new(encoding == "default", key_settings.at("separator")),
        );
        let (chunks, steps) =
            (lengths(settings.at("chunk_shape"), "chunk shape")?, document.at("codecs").items());
        if let [only] = steps
            && let ("sharding_indexed", settings) = name_and_settings(only)
            && let Some(sharding) = Sharding::parse(settings, &chunks)
            && let (elements, pipeline) =
                parse_codecs(document, settings.at("codecs").items(), attributes)?
            && pipeline.is_known()
        {
            let chunks = lengths(settings.at("chunk_shape"), "chunk shape")?;
            return Ok(Self { shape, chunks, sharding: Some(sharding), keys, elements, pipeline });
        }
        let (elements, pipeline) = parse_codecs(document, steps, attributes)?;
        Ok(Self { shape, chunks, sharding: None, keys, elements, pipeline })
    }
}

fn parse_codecs(
    document: &Json,
    steps: &[Json],
    attributes: &Json,
) -> Result<(Elements, Pipeline)> {
    let (mut serializer, mut order, mut rest) = (Serializer::Packed, ByteOrder::Little, Vec::new());
    for step in steps {
        match name_and_settings(step) {
            ("bytes", settings) if settings.at("endian").text() == Some("big") => {
                order = ByteOrder::Big
            }
            ("bytes", _) => {}
            (name, _) => match Serializer::named(name) {
                Some(named) => serializer = named,
                None => rest.push(step),
            },
        }
    }
    let elements =
        Elements::new(Packed::from_v3(document.at("data_type"), order)?, serializer, attributes);
    let mut pipeline = Pipeline::default();
    for step in rest {
        // In v3 differences are taken before the bytes are ordered, which ours assumes to be little-endian.
        match name_and_settings(step).0 {
            name @ "numcodecs.delta" if order == ByteOrder::Big => {
                pipeline.push(Codec::Other(name.to_owned()), 1)
            }
            _ => codecs::push(&mut pipeline, step, element_size(&elements)),
        }
    }
    Ok((elements, pipeline))
}
