//! Finding the defaulted methods that a wrapper doesn't pass on to its backend.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use crate::backend::{
    DatasetReader, DatasetWriter, EncodedReader, EncodedWriter, Encoding, Entry, Fit, Sink, Source,
    Transactions, VerbatimReader, VerbatimWriter,
};
use crate::sync::lock;
use crate::{
    Array, Attribute, Attributes, Block, DatasetInfo, File, Link, Memory, Note, ObjectPath, Result,
    Values,
};

/// The defaulted methods of the backend traits whose calls don't get through a wrapper.
///
/// [`conformance`](super::conformance) can't see these, as each default is a correct answer that
/// only hides what the backend could do. Here `wrap` gets a writable file in memory, with `data` at
/// `/data`, which the file that it returns must show too. The methods for writing are tried only
/// if that file can be changed. A test should expect just those that the wrapper means to drop.
///
/// ```
/// use hdmf_build::schema::with_schema_types;
/// use hdmf_build::testing::dropped_methods;
///
/// let dropped = dropped_methods(1.into(), &|file| Ok(file.map_source(with_schema_types)))?;
/// assert!(dropped.is_empty());
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// That of `wrap`, or of any call on the wrapper.
pub fn dropped_methods(
    data: Array,
    wrap: &dyn Fn(File) -> Result<File>,
) -> Result<Vec<&'static str>> {
    let calls = Calls::default();
    let spy = Spy { inner: Memory::default(), calls: calls.clone() };
    let backend = File::from_backend(Arc::new(spy));
    backend.root().put("data", data)?;
    let file = wrap(backend)?;
    let path = ObjectPath::from("/data");
    let mut trial = Trial { calls, dropped: Vec::new() };
    trial.try_source(file.source().as_ref(), &path)?;
    trial.try_reader(file.source().reader(&path)?.as_ref())?;
    if let Ok(sink) = file.sink() {
        let whole = Block::whole(file.dataset(&path)?.shape());
        trial.try_writer(sink.writer(&path)?.as_ref(), &whole)?;
        trial.try_sink(sink.as_ref(), &path)?;
    }
    Ok(trial.dropped)
}

/// The methods of the backend that have been called.
#[derive(Clone, Default)]
struct Calls(Arc<Mutex<BTreeSet<&'static str>>>);

impl Calls {
    fn note(&self, method: &'static str) {
        lock(&self.0).insert(method);
    }

    /// Whether the method was called since this was last asked.
    fn take(&self, method: &str) -> bool {
        lock(&self.0).remove(method)
    }
}

struct Trial {
    calls: Calls,
    dropped: Vec<&'static str>,
}

impl Trial {
    /// Makes a call on the wrapper, and notes the method if the backend didn't hear of it.
    fn call<T>(&mut self, method: &'static str, call: impl FnOnce() -> T) -> T {
        self.calls.take(method);
        let answer = call();
        if !self.calls.take(method) {
            self.dropped.push(method);
        }
        answer
    }

    fn try_source(&mut self, source: &dyn Source, path: &ObjectPath) -> Result<()> {
        self.call("Source::attributes", || source.attributes(path))?;
        self.call("Source::confirm_unchanged", || source.confirm_unchanged())?;
        self.call("Source::stamp", || source.stamp())?;
        self.call("Source::prepare_to_read_all", || source.prepare_to_read_all())?;
        self.call("Source::remarks", || source.remarks());
        self.call("Source::second_reader", || source.second_reader())?;
        self.call("Source::refresh", || source.refresh(path))
    }

    fn try_reader(&mut self, reader: &dyn DatasetReader) -> Result<()> {
        let first_cell = vec![0; reader.info().shape.axes().len()];
        self.call("DatasetReader::written_chunks", || reader.written_chunks())?;
        self.call("DatasetReader::probe_chunks", || reader.probe_chunks(&[first_cell]))?;
        self.call("DatasetReader::count_written_chunks", || reader.count_written_chunks())?;
        self.call("DatasetReader::outside_files", || reader.outside_files())?;
        self.call("DatasetReader::stored_bytes", || reader.stored_bytes())?;
        self.call("DatasetReader::encoded", || reader.encoded());
        self.call("DatasetReader::verbatim", || reader.verbatim());
        Ok(())
    }

    fn try_writer(&mut self, writer: &dyn DatasetWriter, whole: &Block) -> Result<()> {
        self.call("DatasetWriter::discard", || writer.discard(whole))?;
        self.call("DatasetWriter::encoded", || writer.encoded());
        self.call("DatasetWriter::verbatim", || writer.verbatim());
        Ok(())
    }

    fn try_sink(&mut self, sink: &dyn Sink, path: &ObjectPath) -> Result<()> {
        self.call("Sink::start_recording", || sink.start_recording())?;
        self.call("Sink::reserve", || sink.reserve(1))?;
        self.call("Sink::take_notes", || sink.take_notes());
        self.call("Sink::transactions", || sink.transactions());
        // A wrapper that drops it refuses, which is noted like any other that is dropped.
        drop(self.call("Sink::rename", || sink.rename(path, &"/moved".into())));
        self.call("Sink::close", || sink.close())
    }
}

/// Writes out methods that pass their calls on to `self.inner`. Those under a trait's name are
/// noted.
macro_rules! forward {
    ($(fn $method:ident($($argument:ident: $kind:ty),*) -> $answer:ty;)*) => {$(
        fn $method(&self, $($argument: $kind),*) -> $answer {
            self.inner.$method($($argument),*)
        }
    )*};
    ($name:ident: $(fn $method:ident($($argument:ident: $kind:ty),*) -> $answer:ty;)*) => {$(
        fn $method(&self, $($argument: $kind),*) -> $answer {
            self.calls.note(concat!(stringify!($name), "::", stringify!($method)));
            self.inner.$method($($argument),*)
        }
    )*};
}

/// Notes the calls of defaulted methods. The lint makes a new one show up here, to be tried above.
struct Spy<T> {
    inner: T,
    calls: Calls,
}

impl Spy<Memory> {
    fn watch<T>(&self, inner: T) -> Arc<Spy<T>> {
        Arc::new(Spy { inner, calls: self.calls.clone() })
    }
}

#[deny(clippy::missing_trait_methods)]
impl Source for Spy<Memory> {
    forward! {
        fn location() -> &str;
        fn entry(path: &ObjectPath) -> Result<Option<Entry>>;
        fn children(group: &ObjectPath) -> Result<Vec<(String, Entry)>>;
        fn attribute_names(path: &ObjectPath) -> Result<Vec<String>>;
        fn attribute(path: &ObjectPath, name: &str) -> Result<Option<Attribute>>;
    }
    forward! { Source:
        fn attributes(path: &ObjectPath) -> Result<Attributes>;
        fn confirm_unchanged() -> Result<()>;
        fn stamp() -> Result<Option<String>>;
        fn prepare_to_read_all() -> Result<()>;
        fn remarks() -> Vec<Note>;
        fn refresh(path: &ObjectPath) -> Result<()>;
        fn second_reader() -> Result<Option<Arc<dyn Source>>>;
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        Ok(self.watch(self.inner.reader(path)?))
    }
}

#[deny(clippy::missing_trait_methods)]
impl Sink for Spy<Memory> {
    forward! {
        fn create_group(path: &ObjectPath) -> Result<()>;
        fn fit(info: &DatasetInfo) -> Fit;
        fn create_link(path: &ObjectPath, link: &Link) -> Result<()>;
        fn set_attribute(path: &ObjectPath, name: &str, value: &Array) -> Result<()>;
        fn remove_attribute(path: &ObjectPath, name: &str) -> Result<()>;
        fn remove(path: &ObjectPath) -> Result<()>;
        fn flush() -> Result<()>;
    }
    forward! { Sink:
        fn start_recording() -> Result<()>;
        fn reserve(bytes: u64) -> Result<()>;
        fn close() -> Result<()>;
        fn take_notes() -> Vec<Note>;
        fn rename(from: &ObjectPath, to: &ObjectPath) -> Result<()>;
        fn transactions() -> Option<&dyn Transactions>;
    }

    fn create_dataset(
        &self,
        path: &ObjectPath,
        info: &DatasetInfo,
    ) -> Result<Arc<dyn DatasetWriter>> {
        Ok(self.watch(self.inner.create_dataset(path, info)?))
    }

    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>> {
        Ok(self.watch(self.inner.writer(path)?))
    }
}

#[deny(clippy::missing_trait_methods)]
impl DatasetReader for Spy<Arc<dyn DatasetReader>> {
    forward! {
        fn info() -> &DatasetInfo;
        fn read(block: &Block) -> Result<Values>;
    }
    forward! { DatasetReader:
        fn written_chunks() -> Result<Option<Vec<Vec<u64>>>>;
        fn probe_chunks(cells: &[Vec<u64>]) -> Result<Option<Vec<bool>>>;
        fn count_written_chunks() -> Result<Option<u64>>;
        fn outside_files() -> Result<Vec<PathBuf>>;
        fn read_rows(runs: &[std::ops::Range<u64>]) -> Result<Option<Values>>;
        fn stored_bytes() -> Result<Option<u64>>;
        fn encoded() -> Option<&dyn EncodedReader>;
        fn verbatim() -> Option<(&Encoding, &dyn VerbatimReader)>;
    }
}

#[deny(clippy::missing_trait_methods)]
impl DatasetWriter for Spy<Arc<dyn DatasetWriter>> {
    forward! {
        fn write(block: &Block, values: &Values) -> Result<()>;
        fn resize(shape: &[u64]) -> Result<()>;
    }
    forward! { DatasetWriter:
        fn discard(block: &Block) -> Result<()>;
        fn encoded() -> Option<&dyn EncodedWriter>;
        fn verbatim() -> Option<(&Encoding, &dyn VerbatimWriter)>;
    }
}
