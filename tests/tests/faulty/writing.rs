//! Faults on the side that is written, which look like those of a copier that drops work.

use std::sync::Arc;

use hdmf::backend::{
    DatasetReader, DatasetWriter, EncodedWriter, Encoding, Entry, Fit, Sink, Source, VerbatimWriter,
};
use hdmf::{
    Array, Attribute, Attributes, Block, DatasetInfo, Error, File, Link, Note, ObjectPath, Result,
    Values,
};

use super::plan::Plan;

pub(crate) struct FaultySink {
    file: File,
    plan: Arc<Plan>,
}

impl FaultySink {
    pub(crate) fn wrap(file: &File, plan: &Arc<Plan>) -> File {
        File::from_backend(Arc::new(Self { file: file.clone(), plan: plan.clone() }))
    }

    fn unless_dropped(
        &self,
        call: &'static str,
        work: impl FnOnce(&dyn Sink) -> Result<()>,
    ) -> Result<()> {
        if self.plan.allows(call)? {
            work(self.file.sink()?.as_ref())?;
        }
        Ok(())
    }

    fn faulty(&self, inner: Arc<dyn DatasetWriter>) -> Arc<dyn DatasetWriter> {
        Arc::new(FaultyWriter { inner, plan: self.plan.clone() })
    }
}

#[deny(clippy::missing_trait_methods)]
impl Source for FaultySink {
    fn location(&self) -> &str {
        self.file.location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        self.file.source().entry(path)
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        self.file.source().children(group)
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        self.file.source().attribute_names(path)
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        self.file.source().attribute(path, name)
    }

    fn attributes(&self, path: &ObjectPath) -> Result<Attributes> {
        self.file.source().attributes(path)
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        self.file.source().reader(path)
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.file.source().confirm_unchanged()
    }

    fn stamp(&self) -> Result<Option<String>> {
        self.file.source().stamp()
    }

    fn prepare_to_read_all(&self) -> Result<()> {
        self.file.source().prepare_to_read_all()
    }

    fn remarks(&self) -> Vec<Note> {
        self.file.source().remarks()
    }

    fn refresh(&self, path: &ObjectPath) -> Result<()> {
        self.file.source().refresh(path)
    }

    fn second_reader(&self) -> Result<Option<Arc<dyn Source>>> {
        self.file.source().second_reader()
    }
}

#[deny(clippy::missing_trait_methods)]
impl Sink for FaultySink {
    fn create_group(&self, path: &ObjectPath) -> Result<()> {
        self.unless_dropped("create_group", |sink| sink.create_group(path))
    }

    fn fit(&self, info: &DatasetInfo) -> Fit {
        match self.file.sink() {
            Ok(sink) => sink.fit(info),
            Err(_) => Fit::new(info.storage.clone()),
        }
    }

    fn create_dataset(
        &self,
        path: &ObjectPath,
        info: &DatasetInfo,
    ) -> Result<Arc<dyn DatasetWriter>> {
        self.plan.all_or_error("create_dataset")?;
        Ok(self.faulty(self.file.sink()?.create_dataset(path, info)?))
    }

    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>> {
        Ok(self.faulty(self.file.sink()?.writer(path)?))
    }

    fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()> {
        self.unless_dropped("create_link", |sink| sink.create_link(path, link))
    }

    fn set_attribute(&self, path: &ObjectPath, name: &str, value: &Array) -> Result<()> {
        self.unless_dropped("set_attribute", |sink| sink.set_attribute(path, name, value))
    }

    fn remove_attribute(&self, path: &ObjectPath, name: &str) -> Result<()> {
        self.file.sink()?.remove_attribute(path, name)
    }

    fn remove(&self, path: &ObjectPath) -> Result<()> {
        self.file.sink()?.remove(path)
    }

    fn flush(&self) -> Result<()> {
        self.file.flush()
    }

    fn start_recording(&self) -> Result<()> {
        self.file.start_recording()
    }

    fn reserve(&self, bytes: u64) -> Result<()> {
        self.file.sink()?.reserve(bytes)
    }

    // This isn't forwarded, since the tests go on to read the wrapped file.
    fn close(&self) -> Result<()> {
        self.flush()
    }

    fn take_notes(&self) -> Vec<Note> {
        match self.file.sink() {
            Ok(sink) => sink.take_notes(),
            Err(_) => Vec::new(),
        }
    }

    fn rename(&self, from: &ObjectPath, to: &ObjectPath) -> Result<()> {
        self.file.sink()?.rename(from, to)
    }

    fn transactions(&self) -> Option<&dyn hdmf::backend::Transactions> {
        self.file.sink().ok()?.transactions()
    }
}

struct FaultyWriter {
    inner: Arc<dyn DatasetWriter>,
    plan: Arc<Plan>,
}

#[deny(clippy::missing_trait_methods)]
impl DatasetWriter for FaultyWriter {
    fn write(&self, block: &Block, values: &Values) -> Result<()> {
        if self.plan.allows("write")? {
            self.inner.write(block, values)?;
        }
        Ok(())
    }

    fn resize(&self, shape: &[u64]) -> Result<()> {
        self.inner.resize(shape)
    }

    fn discard(&self, block: &Block) -> Result<()> {
        self.inner.discard(block)
    }

    fn encoded(&self) -> Option<&dyn EncodedWriter> {
        self.inner.encoded().map(|_| self as _)
    }

    // This isn't forwarded, since chunks that were written this way would escape the faults.
    fn verbatim(&self) -> Option<(&Encoding, &dyn VerbatimWriter)> {
        None
    }
}

impl EncodedWriter for FaultyWriter {
    fn write_chunks(&self, chunks: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()> {
        let inner = self.inner.encoded().ok_or_else(|| Error::invalid("it has no chunks"))?;
        inner.write_chunks(self.plan.cut("write_chunks", chunks)?)
    }
}
