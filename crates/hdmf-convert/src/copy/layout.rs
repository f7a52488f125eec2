//! The type and layout that each dataset gets in the copy.

use std::collections::BTreeMap;

use hdmf_build::backend::Sink;
use hdmf_build::{
    Codec, DataType, Dataset, DatasetInfo, Error, File, Note, ObjectPath, Result, Shape, TypeOrigin,
};

use super::samples::estimated_bytes;
use crate::archive::{self, Advisor};
use crate::lookup::own_dataset;
use crate::tiling::BLOCK_BYTES;
use crate::written::{Written, blocks_holding};
use crate::{Compression, CopyOptions};

/// Zarr may lengthen a path this many times, to keep it apart from its own names.
const PATH_GROWTH: usize = 3;
/// The bytes that Zarr may add to name the file of an outside reference.
const PATH_ALLOWANCE: usize = 32;
const SHUFFLE_SAMPLE_BYTES: u64 = 64 << 10;

/// What the options ask of layouts.
pub(super) struct Layouts<'a> {
    compression: &'a Compression,
    chunks: BTreeMap<ObjectPath, &'a Vec<u64>>,
    shards: BTreeMap<ObjectPath, &'a Vec<u64>>,
    advisor: Option<Advisor>,
}

/// What is asked of one dataset.
struct Wish {
    compression: Compression,
    chunks: Option<Vec<u64>>,
    shards: Option<Vec<u64>>,
    flat_keys: bool,
}

/// The shapes by the paths that their datasets really have, each checked against its dataset.
fn by_dataset<'a>(
    source: &File,
    shapes: &'a BTreeMap<ObjectPath, Vec<u64>>,
    what: &str,
) -> Result<BTreeMap<ObjectPath, &'a Vec<u64>>> {
    let mut resolved = BTreeMap::new();
    for (path, shape) in shapes {
        let dataset = own_dataset(source, path)
            .map_err(|error| error.context(format!("can't set its {what}")))?;
        if shape.len() != dataset.shape().len() || shape.contains(&0) {
            let cause = format!(
                "{what} of {shape:?} need one length above zero for each axis of the shape {}",
                dataset.info().shape
            );
            return dataset.locate(Err(Error::invalid(cause)));
        }
        resolved.insert(dataset.path().clone(), shape);
    }
    Ok(resolved)
}

impl<'a> Layouts<'a> {
    pub(super) fn new(source: &File, options: &'a CopyOptions) -> Result<Self> {
        let chunks = by_dataset(source, &options.chunks, "chunks")?;
        let shards = by_dataset(source, &options.shards, "shards")?;
        let advisor = options.archive.as_ref().map(|archive| Advisor::new(source, archive));
        Ok(Self {
            compression: &options.compression,
            chunks,
            shards,
            advisor: advisor.transpose()?,
        })
    }

    pub(super) fn choose(
        &self,
        dataset: &Dataset,
        sink: &dyn Sink,
        notes: &mut Vec<Note>,
    ) -> Result<DatasetInfo> {
        let wish = self.wish_for(dataset)?;
        let info = wish.grant(dataset, sink, notes)?;
        let is_codec_of_preset = wish.compression != *self.compression;
        if is_codec_of_preset { shuffled_only_if_smaller(dataset, info) } else { Ok(info) }
    }

    fn wish_for(&self, dataset: &Dataset) -> Result<Wish> {
        let mut wish = Wish {
            compression: self.compression.clone(),
            chunks: self.chunks.get(dataset.path()).map(|chunks| chunks.to_vec()),
            shards: self.shards.get(dataset.path()).map(|shards| shards.to_vec()),
            flat_keys: self.advisor.is_some(),
        };
        let Some(advisor) = &self.advisor else { return Ok(wish) };
        let advice = advisor.advise(dataset)?;
        // The preset's chunks might not divide the shards that were asked for.
        if wish.chunks.is_none() && wish.shards.is_none() {
            wish.chunks = advice.chunks;
        }
        if wish.compression == Compression::Keep && advice.needs_gzip {
            wish.compression = Compression::With(archive::CODEC);
        }
        Ok(wish)
    }
}

/// Floats that are scaled integers have few distinct values, and shuffling can double their size.
fn shuffled_only_if_smaller(dataset: &Dataset, shuffled: DatasetInfo) -> Result<DatasetInfo> {
    if !shuffled.dtype.is_float() {
        return Ok(shuffled);
    }
    let mut plain = shuffled.clone();
    plain.storage.codecs.retain(|codec| *codec != Codec::Shuffle);
    let bytes = |info| estimated_bytes(dataset, info, SHUFFLE_SAMPLE_BYTES);
    Ok(if bytes(&plain)? < bytes(&shuffled)? { plain } else { shuffled })
}

impl Wish {
    fn grant(
        &self,
        dataset: &Dataset,
        sink: &dyn Sink,
        notes: &mut Vec<Note>,
    ) -> Result<DatasetInfo> {
        if let Some(kept) = self.with_own_encoding(dataset, sink) {
            kept.check()?;
            return Ok(kept);
        }
        let path = dataset.path();
        let mut info = dataset.info().clone();
        info.storage.flat_keys = self.flat_keys;
        measure_text(dataset, &mut info)?;
        if let Some(chunks) = &self.chunks {
            info.storage = info.storage.chunks(chunks.to_vec());
            info.storage.shards = None;
        }
        if let Some(shards) = &self.shards {
            info.storage.shards = Some(shards.to_vec());
            if info.storage.automatic_chunks {
                info.storage.chunks = None;
            }
        }
        if self.compression != Compression::Keep {
            info.storage.codecs = self.codecs(&info);
            info.storage.automatic_codecs = false;
        }
        let fit = sink.fit(&info);
        if self.shards.is_some() && fit.storage.shards.is_none() {
            return Err(Error::unsupported("only Zarr v3 has shards"));
        }
        // A codec that was asked for everywhere isn't missed on text that it can't apply to.
        if self.compression == Compression::Keep || info.dtype.size().is_some() {
            notes.extend(fit.changes.into_iter().map(|change| Note::new(path, change)));
        }
        info.storage = fit.storage;
        info.check()?;
        Ok(info)
    }

    /// The layout that keeps codecs which we can't write, if the chunks can move into it as bytes.
    fn with_own_encoding(&self, dataset: &Dataset, sink: &dyn Sink) -> Option<DatasetInfo> {
        let (encoding, _) = dataset.reader().verbatim()?;
        let mut info = dataset.info().clone();
        let chunks = self.chunks.as_ref();
        let is_rechunked = chunks.is_some() && chunks != info.storage.chunks.as_ref();
        if self.compression != Compression::Keep || is_rechunked {
            return None;
        }
        if chunks.is_some() {
            info.storage.shards = None;
        }
        if let Some(shards) = &self.shards {
            info.storage.shards = Some(shards.to_vec());
        }
        info.storage.flat_keys = self.flat_keys;
        info.storage.encoding = Some(Box::new(encoding.clone()));
        let fit = sink.fit(&info);
        let is_kept = fit.changes.is_empty()
            && fit.storage.encoding.is_some()
            && fit.storage.chunks == info.storage.chunks
            && fit.storage.byte_order == info.storage.byte_order;
        is_kept.then(|| info.with_storage(fit.storage))
    }

    fn codecs(&self, info: &DatasetInfo) -> Vec<Codec> {
        let mut codecs = Vec::new();
        if let Compression::With(codec) = &self.compression
            && !info.shape.is_scalar()
            && info.shape != Shape::Null
        {
            let wants_shuffle = info.dtype.is_plain()
                && info.dtype.size() > Some(1)
                && !matches!(codec, Codec::Blosc(_));
            if wants_shuffle {
                codecs.push(Codec::Shuffle);
            }
            codecs.push(codec.clone());
        }
        codecs.extend(info.storage.codecs.iter().filter(|codec| codec.is_checksum()).cloned());
        codecs
    }
}

/// Reads text ahead where its length decides the type: in a compound, and under a fixed length that
/// is only recorded.
fn measure_text(dataset: &Dataset, info: &mut DatasetInfo) -> Result<()> {
    let has_text =
        info.dtype.contains(&|part| matches!(part, DataType::Text(_) | DataType::Reference));
    let may_overflow =
        info.origin != TypeOrigin::Stored && info.dtype != info.dtype.with_variable_text();
    let is_compound_with_text = has_text && matches!(info.dtype, DataType::Compound(_));
    if !may_overflow && !is_compound_with_text {
        return Ok(());
    }
    if let Some(fill) = &info.storage.fill {
        info.longest_text = info.longest_text.max(fill.longest_text());
    }
    for block in blocks_holding(&info.blocks(BLOCK_BYTES)?, Written::of(dataset)?.proven()) {
        let mut values = dataset.read_block(&block)?;
        if values.check(&info.dtype, values.len()).is_err() {
            info.dtype = info.dtype.with_variable_text();
        }
        values.for_each_reference(&mut |reference| {
            let stored_length = PATH_GROWTH * reference.to_string().len() + PATH_ALLOWANCE;
            info.longest_text = info.longest_text.max(stored_length);
        });
        info.longest_text = info.longest_text.max(values.longest_text());
    }
    Ok(())
}
