//! A source that counts what is asked of it.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::backend::{DatasetReader, EncodedReader, Entry, Source};
use crate::{Attribute, Block, DatasetInfo, File, Note, ObjectPath, Result, Values};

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
        (file.map_source(|inner| Arc::new(Watched { inner, counter: counter.clone() })), counter)
    }

    /// The counts since the last call.
    pub fn take(&self) -> Counts {
        std::mem::take(&mut self.counts())
    }

    fn counts(&self) -> MutexGuard<'_, Counts> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

struct Watched {
    inner: Arc<dyn Source>,
    counter: Counter,
}

impl Watched {
    fn look_up(&self) -> &dyn Source {
        self.counter.counts().lookups += 1;
        self.inner.as_ref()
    }
}

impl Source for Watched {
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

impl DatasetReader for WatchedDataset {
    fn info(&self) -> &DatasetInfo {
        self.inner.info()
    }

    fn read(&self, block: &Block) -> Result<Values> {
        self.counter.counts().blocks.push((self.path.clone(), block.clone()));
        self.inner.read(block)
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
}

impl EncodedReader for WatchedDataset {
    fn read_chunks(&self, chunks: &[Vec<u64>]) -> Result<Vec<Option<Vec<u8>>>> {
        self.counter.counts().encoded_chunks += chunks.len();
        self.inner.encoded().map_or(Ok(Vec::new()), |inner| inner.read_chunks(chunks))
    }
}
