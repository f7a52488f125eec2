//! A source that counts what is asked of it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard};

use crate::backend::{DatasetReader, EncodedReader, Encoding, Entry, Source, VerbatimReader};
use crate::sync::lock;
use crate::{Attribute, Attributes, Block, DatasetInfo, File, Note, ObjectPath, Result, Values};

/// What was asked of a file.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Counts {
    /// The groups whose members were listed.
    pub listed: Vec<ObjectPath>,
    /// The number of other questions about structure and attributes.
    pub lookups: usize,
    /// The blocks that were decoded.
    pub blocks: Vec<(ObjectPath, Block)>,
    /// The number of chunks that were read as stored.
    pub encoded_chunks: usize,
}

/// Counts the reads of a file, which turns laziness into an assertion.
///
/// ```
/// use hdmf_build::{File, testing::Counter};
///
/// let file = File::in_memory();
/// file.root().put("x", 1)?;
/// let (file, counter) = Counter::watch(&file);
/// file.dataset("x")?;
/// assert!(counter.take().blocks.is_empty());
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Counter(Arc<Mutex<Counts>>);

impl Counter {
    /// A handle on `file` whose reads are counted.
    pub fn watch(file: &File) -> (File, Self) {
        let counter = Self::default();
        (
            file.map_source(|inner| Arc::new(WatchedSource { inner, counter: counter.clone() })),
            counter,
        )
    }

    /// The counts since the last call.
    pub fn take(&self) -> Counts {
        std::mem::take(&mut self.counts())
    }

    fn counts(&self) -> MutexGuard<'_, Counts> {
        lock(&self.0)
    }
}

struct WatchedSource {
    inner: Arc<dyn Source>,
    counter: Counter,
}

impl WatchedSource {
    /// Counts one question, and gives the source to put it to.
    fn look_up(&self) -> &dyn Source {
        self.counter.counts().lookups += 1;
        self.inner.as_ref()
    }
}

#[deny(clippy::missing_trait_methods)]
impl Source for WatchedSource {
    fn location(&self) -> &str {
        self.inner.location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        self.look_up().entry(path)
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        self.counter.counts().listed.push(group.clone());
        self.inner.children(group)
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        self.look_up().attribute_names(path)
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        self.look_up().attribute(path, name)
    }

    /// It counts as the listing and one question for each attribute, however the source does it.
    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        let all = self.look_up().attributes(path)?;
        self.counter.counts().lookups += all.len();
        Ok(all)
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

    fn second_reader(&self) -> Result<Option<Arc<dyn Source>>> {
        let Some(inner) = self.inner.second_reader()? else { return Ok(None) };
        Ok(Some(Arc::new(Self { inner, counter: self.counter.clone() })))
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        Ok(Arc::new(WatchedDataset {
            inner: self.look_up().reader(path)?,
            path: path.clone(),
            counter: self.counter.clone(),
        }))
    }
}

struct WatchedDataset {
    inner: Arc<dyn DatasetReader>,
    path: ObjectPath,
    counter: Counter,
}

#[deny(clippy::missing_trait_methods)]
impl DatasetReader for WatchedDataset {
    fn info(&self) -> &DatasetInfo {
        self.inner.info()
    }

    fn read(&self, block: &Block) -> Result<Values> {
        self.counter.counts().blocks.push((self.path.clone(), block.clone()));
        self.inner.read(block)
    }

    /// Every value must pass through `read`.
    fn read_rows(&self, _: &[std::ops::Range<u64>]) -> Result<Option<Values>> {
        Ok(None)
    }

    fn written_chunks(&self) -> Result<Option<Vec<Vec<u64>>>> {
        self.inner.written_chunks()
    }

    fn probe_chunks(&self, cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>> {
        self.inner.probe_chunks(cells)
    }

    fn count_written_chunks(&self) -> Result<Option<u64>> {
        self.inner.count_written_chunks()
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

    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimReader)> {
        let (encoding, _) = self.inner.verbatim()?;
        Some((encoding, self))
    }
}

impl EncodedReader for WatchedDataset {
    fn read_chunks(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        self.counter.counts().encoded_chunks += chunks.len();
        self.inner.encoded().map_or(Ok(Vec::new()), |inner| inner.read_chunks(chunks))
    }
}

impl VerbatimReader for WatchedDataset {
    fn is_decodable(&self) -> bool {
        self.inner.verbatim().is_none_or(|(_, inner)| inner.is_decodable())
    }

    fn read_verbatim(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        self.counter.counts().encoded_chunks += chunks.len();
        self.inner.verbatim().map_or(Ok(Vec::new()), |(_, inner)| inner.read_verbatim(chunks))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{conformance, dropped_methods};

    fn watched(file: File) -> Result<File> {
        let (file, _) = Counter::watch(&file);
        Ok(file)
    }

    #[test]
    fn conforms_and_drops_nothing() -> Result<()> {
        conformance(&|_| watched(File::in_memory()), &Ok)?;
        assert_eq!(dropped_methods(1.into(), &watched)?, [""; 0]);
        Ok(())
    }
}
