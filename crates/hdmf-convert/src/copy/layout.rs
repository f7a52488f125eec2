//! The type and layout that each dataset gets in the copy.

use std::collections::BTreeMap;

use hdmf_build::backend::Sink;
use hdmf_build::{
    Codec, DataType, Dataset, DatasetInfo, Error, File, Note, ObjectPath, Result, TypeOrigin,
};

use crate::tiling::BLOCK_BYTES;
use crate::written::{Written, blocks_holding};
use crate::{Compression, CopyOptions};

pub(super) struct Layouts<'a> {
    compression: &'a Compression,
    chunks: BTreeMap<ObjectPath, &'a Vec<u64>>,
    shards: BTreeMap<ObjectPath, &'a Vec<u64>>,
}

/// The shapes by the paths that their datasets really have, each checked against its dataset.
fn by_dataset<'a>(
    source: &File,
    shapes: &'a BTreeMap<ObjectPath, Vec<u64>>,
    what: &str,
) -> Result<BTreeMap<ObjectPath, &'a Vec<u64>>> {
    let resolve = |(path, shape): (&ObjectPath, &'a Vec<u64>)| {
        let dataset = crate::view::own_dataset(source, path)
            .map_err(|error| error.context(format!("can't set its {what}")))?;
        if shape.len() != dataset.shape().len() || shape.contains(&0) {
            let cause = format!(
                "{what} of {shape:?} need one length above zero for each axis of the shape {}",
                dataset.info().shape
            );
            return dataset.locate(Err(Error::invalid(cause)));
        }
        Ok((dataset.path().clone(), shape))
    };
    shapes.iter().map(resolve).collect()
}

impl<'a> Layouts<'a> {
    pub(super) fn new(source: &File, options: &'a CopyOptions) -> Result<Self> {
        let (chunks, shards) = (
            by_dataset(source, &options.chunks, "chunks")?,
            by_dataset(source, &options.shards, "shards")?,
        );
        Ok(Self { compression: &options.compression, chunks, shards })
    }

    pub(super) fn choose(
        &self,
        dataset: &Dataset,
        sink: &dyn Sink,
        notes: &mut Vec<Note>,
    ) -> Result<DatasetInfo> {
        let (path, mut info) = (dataset.path(), dataset.info().clone());
        if let Some(kept) = self.with_own_encoding(dataset, sink) {
            kept.check()?;
            return Ok(kept);
        }
        measure_text(dataset, &mut info)?;
        if let Some(chunks) = self.chunks.get(path) {
            info.storage = info.storage.chunks(chunks.to_vec());
            info.storage.shards = None;
        }
        if let Some(shards) = self.shards.get(path) {
            info.storage.shards = Some(shards.to_vec());
            info.storage.chunks.take_if(|_| info.storage.automatic_chunks);
        }
        if *self.compression != Compression::Keep {
            (info.storage.codecs, info.storage.automatic_codecs) = (self.codecs(&info), false);
        }
        let fit = sink.fit(&info);
        if self.shards.contains_key(path) && fit.storage.shards.is_none() {
            return Err(Error::unsupported("only Zarr v3 has shards"));
        }
        // A codec that was asked for everywhere isn't missed on text that it can't apply to.
        if *self.compression == Compression::Keep || info.dtype.size().is_some() {
            notes.extend(fit.changes.into_iter().map(|change| Note::new(path, change)));
        }
        info.storage = fit.storage;
        info.check().map(|()| info)
    }

    /// The layout that keeps codecs which we can't write, if the chunks can move into it as bytes.
    fn with_own_encoding(&self, dataset: &Dataset, sink: &dyn Sink) -> Option<DatasetInfo> {
        let (encoding, _) = dataset.reader().verbatim()?;
        let mut info = dataset.info().clone();
        let chunks = self.chunks.get(dataset.path()).copied();
        let is_rechunked = chunks.is_some() && chunks != info.storage.chunks.as_ref();
        if *self.compression != Compression::Keep || is_rechunked {
            return None;
        }
        if chunks.is_some() {
            info.storage.shards = None;
        }
        if let Some(shards) = self.shards.get(dataset.path()) {
            info.storage.shards = Some(shards.to_vec());
        }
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
        if let Compression::With(codec) = self.compression
            && !info.shape.is_scalar()
            && info.shape != hdmf_build::Shape::Null
        {
            let wants_shuffle = info.dtype.is_plain()
                && info.dtype.size() > Some(1)
                && !matches!(codec, Codec::Blosc(_));
            codecs
                .extend(wants_shuffle.then_some(Codec::Shuffle).into_iter().chain([codec.clone()]));
        }
        codecs.extend(info.storage.codecs.iter().filter(|codec| codec.is_checksum()).cloned());
        codecs
    }
}

/// Reads text ahead where its length decides the type: in a compound, and under a fixed length that is only recorded.
fn measure_text(dataset: &Dataset, info: &mut DatasetInfo) -> Result<()> {
    let has_text =
        info.dtype.contains(&|part| matches!(part, DataType::Text(_) | DataType::Reference));
    let may_overflow =
        info.origin != TypeOrigin::Stored && info.dtype != info.dtype.with_variable_text();
    if !(may_overflow || has_text && matches!(info.dtype, DataType::Compound(_))) {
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
        // Zarr may lengthen a path threefold to keep it apart from its own names, and adds the file to an outside one.
        values.for_each_reference(&mut |to| {
            info.longest_text = info.longest_text.max(3 * to.to_string().len() + 32)
        });
        info.longest_text = info.longest_text.max(values.longest_text());
    }
    Ok(())
}
