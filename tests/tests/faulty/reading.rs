//! Faults on the side that is read.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use hdmf::backend::{DatasetReader, EncodedReader, Encoding, Entry, Source, VerbatimReader};
use hdmf::store::ByteSource;
use hdmf::{
    Attribute, Attributes, Block, DatasetInfo, Error, File, Note, ObjectPath, Result, Values,
};

use super::plan::Plan;

pub(crate) struct FaultySource {
    inner: Arc<dyn Source>,
    plan: Arc<Plan>,
}

impl FaultySource {
    pub(crate) fn wrap(file: &File, plan: &Arc<Plan>) -> File {
        file.map_source(|inner| Arc::new(Self { inner, plan: plan.clone() }))
    }
}

#[deny(clippy::missing_trait_methods)]
impl Source for FaultySource {
    fn location(&self) -> &str {
        self.inner.location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        self.plan.all_or_error("entry")?;
        self.inner.entry(path)
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        self.plan.cut("children", self.inner.children(group)?)
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        self.plan.cut("attribute_names", self.inner.attribute_names(path)?)
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        if !self.plan.allows("attribute")? {
            return Ok(None);
        }
        self.inner.attribute(path, name)
    }

    // This isn't forwarded, so that the listing and each attribute can be struck in turn.
    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        WithDefaults { source: self }.attributes(path)
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        self.plan.all_or_error("reader")?;
        Ok(Arc::new(FaultyReader { inner: self.inner.reader(path)?, plan: self.plan.clone() }))
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.inner.confirm_unchanged()
    }

    fn stamp(&self) -> Result<Option<String>> {
        self.inner.stamp()
    }

    fn prepare_to_read_all(&self) -> Result<()> {
        self.inner.prepare_to_read_all()
    }

    fn remarks(&self) -> Vec<Note> {
        self.inner.remarks()
    }

    fn refresh(&self, path: &ObjectPath) -> Result<()> {
        self.inner.refresh(path)
    }

    // The faults must reach the verification too.
    fn second_reader(&self) -> Result<Option<Arc<dyn Source>>> {
        Ok(None)
    }
}

/// Shows a source with the trait's own defaults, so that those are tested against the faults too.
struct WithDefaults<'a> {
    source: &'a FaultySource,
}

#[allow(clippy::missing_trait_methods, reason = "its purpose is to run the defaults")]
impl Source for WithDefaults<'_> {
    fn location(&self) -> &str {
        self.source.location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        self.source.entry(path)
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        self.source.children(group)
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        self.source.attribute_names(path)
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        self.source.attribute(path, name)
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        self.source.reader(path)
    }
}

struct FaultyReader {
    inner: Arc<dyn DatasetReader>,
    plan: Arc<Plan>,
}

#[deny(clippy::missing_trait_methods)]
impl DatasetReader for FaultyReader {
    fn info(&self) -> &DatasetInfo {
        self.inner.info()
    }

    fn read(&self, block: &Block) -> Result<Values> {
        let values = self.inner.read(block)?;
        values.slice(0..self.plan.allowance("read", values.len())?)
    }

    /// Every value must pass through `read`.
    fn read_rows(&self, _: &[std::ops::Range<u64>]) -> Result<Option<Values>> {
        Ok(None)
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        let Some(cells) = self.inner.written_chunks()? else { return Ok(None) };
        Ok(Some(self.plan.cut("written_chunks", cells)?))
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        let Some(found) = self.inner.probe_chunks(cells)? else { return Ok(None) };
        Ok(Some(self.plan.cut("probe_chunks", found)?))
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        let Some(count) = self.inner.count_written_chunks()? else { return Ok(None) };
        Ok(Some(self.plan.allowance("count_written_chunks", count as usize)? as u64))
    }

    fn outside_files(&self) -> Result<Vec<PathBuf>> {
        self.inner.outside_files()
    }

    fn stored_bytes(&self) -> Result<Option<u64>> {
        self.inner.stored_bytes()
    }

    fn encoded(&self) -> Option<&dyn EncodedReader> {
        self.inner.encoded().map(|_| self as _)
    }

    // This isn't forwarded, since chunks that were read this way would escape the faults.
    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        None
    }
}

impl EncodedReader for FaultyReader {
    fn read_chunks(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        let inner = self.inner.encoded().ok_or_else(|| Error::invalid("it has no chunks"))?;
        let mut chunks = self.plan.cut("read_chunks", inner.read_chunks(cells)?)?;
        for chunk in &mut chunks {
            let Some(bytes) = chunk.take() else { continue };
            let bytes = self.plan.cut("a chunk", bytes)?;
            if !bytes.is_empty() {
                *chunk = Some(bytes);
            }
        }
        Ok(chunks)
    }
}

pub(crate) struct FaultyBytes {
    bytes: Vec<u8>,
    plan: Arc<Plan>,
}

impl FaultyBytes {
    pub(crate) fn wrap(bytes: &[u8], plan: &Arc<Plan>) -> Arc<dyn ByteSource> {
        Arc::new(Self { bytes: bytes.to_vec(), plan: plan.clone() })
    }

    fn get(&self, range: &Range<u64>) -> Result<&[u8]> {
        let part = self.bytes.get(range.start as usize..range.end as usize);
        part.ok_or_else(|| Error::corrupt("the range is past the end"))
    }
}

#[deny(clippy::missing_trait_methods)]
impl ByteSource for FaultyBytes {
    fn location(&self) -> &str {
        "faulty bytes"
    }

    fn size(&self) -> u64 {
        self.bytes.len() as u64
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        self.plan.all_or_error("read_at")?;
        buffer.copy_from_slice(self.get(&(offset..offset + buffer.len() as u64))?);
        Ok(())
    }

    fn read_ranges(&self, ranges: &[Range<u64>]) -> Result<Vec<Vec<u8>>> {
        let mut parts = Vec::new();
        for range in ranges {
            parts.push(self.plan.cut("a range", self.get(range)?.to_vec())?);
        }
        self.plan.cut("read_ranges", parts)
    }

    fn prefetch(&self, _: &[Range<u64>]) -> Result<()> {
        self.plan.all_or_error("prefetch")
    }

    // Bytes in memory have no stamp.
    fn stamp(&self) -> Option<String> {
        None
    }
}
