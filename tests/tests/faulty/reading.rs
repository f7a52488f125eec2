//! Faults on the side that is read.

use std::ops::Range;
use std::sync::Arc;

use hdmf::backend::{DatasetReader, EncodedReader, Entry, Source};
use hdmf::store::ByteSource;
use hdmf::{Attribute, Block, DatasetInfo, Error, File, ObjectPath, Result, Values};

use super::Plan;

pub(crate) struct FaultySource {
    inner: Arc<dyn Source>,
    plan: Arc<Plan>,
}

impl FaultySource {
    pub(crate) fn wrap(file: &File, plan: &Arc<Plan>) -> File {
        file.map_source(|inner| Arc::new(Self { inner, plan: plan.clone() }))
    }
}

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
        let is_given = self.plan.allowance("attribute", 1)? > 0;
        Ok(self.inner.attribute(path, name)?.filter(|_| is_given))
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        self.plan.all_or_error("reader")?;
        Ok(Arc::new(FaultyReader { inner: self.inner.reader(path)?, plan: self.plan.clone() }))
    }
}

struct FaultyReader {
    inner: Arc<dyn DatasetReader>,
    plan: Arc<Plan>,
}

impl DatasetReader for FaultyReader {
    fn info(&self) -> &DatasetInfo {
        self.inner.info()
    }

    fn read(&self, block: &Block) -> Result<Values> {
        let values = self.inner.read(block)?;
        values.slice(0..self.plan.allowance("read", values.len())?)
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        self.inner.written_chunks()?.map(|cells| self.plan.cut("written_chunks", cells)).transpose()
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        self.inner
            .probe_chunks(cells)?
            .map(|found| self.plan.cut("probe_chunks", found))
            .transpose()
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        let Some(count) = self.inner.count_written_chunks()? else { return Ok(None) };
        Ok(Some(self.plan.allowance("count_written_chunks", count as usize)? as u64))
    }

    fn encoded(&self) -> Option<&dyn EncodedReader> {
        self.inner.encoded().map(|_| self as _)
    }
}

impl EncodedReader for FaultyReader {
    fn read_chunks(&self, cells: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        let inner = self.inner.encoded().ok_or_else(|| Error::invalid("it has no chunks"))?;
        let mut chunks = self.plan.cut("read_chunks", inner.read_chunks(cells)?)?;
        for chunk in chunks.iter_mut().filter(|chunk| chunk.is_some()) {
            let bytes = self.plan.cut("a chunk", chunk.take().unwrap_or_default())?;
            *chunk = Some(bytes).filter(|bytes| !bytes.is_empty());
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
        let read = |range| self.plan.cut("a range", self.get(range)?.to_vec());
        self.plan.cut("read_ranges", ranges.iter().map(read).collect::<Result<_>>()?)
    }
}
