//! Faults on the side that is written, which look like those of a copier that drops work.

use std::sync::Arc;

use hdmf::backend::{DatasetReader, DatasetWriter, EncodedWriter, Entry, Fit, Sink, Source};
use hdmf::{Array, Attribute, Block, DatasetInfo, Error, File, Link, ObjectPath, Result, Values};

use super::Plan;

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
        match self.plan.allowance(call, 1)? {
            0 => Ok(()),
            _ => work(self.file.sink()?.as_ref()),
        }
    }

    fn faulty(&self, inner: Arc<dyn DatasetWriter>) -> Arc<dyn DatasetWriter> {
        Arc::new(FaultyWriter { inner, plan: self.plan.clone() })
    }
}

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

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        self.file.source().reader(path)
    }
}

impl Sink for FaultySink {
    fn create_group(&self, path: &ObjectPath) -> Result<()> {
        self.unless_dropped("create_group", |sink| sink.create_group(path))
    }

    fn fit(&self, info: &DatasetInfo) -> Fit {
        self.file.sink().map_or_else(|_| Fit::new(info.storage.clone()), |sink| sink.fit(info))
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
}

struct FaultyWriter {
    inner: Arc<dyn DatasetWriter>,
    plan: Arc<Plan>,
}

impl DatasetWriter for FaultyWriter {
    fn write(&self, block: &Block, values: &Values) -> Result<()> {
        match self.plan.allowance("write", 1)? {
            0 => Ok(()),
            _ => self.inner.write(block, values),
        }
    }

    fn resize(&self, shape: &[u64]) -> Result<()> {
        self.inner.resize(shape)
    }

    fn encoded(&self) -> Option<&dyn EncodedWriter> {
        self.inner.encoded().map(|_| self as _)
    }
}

impl EncodedWriter for FaultyWriter {
    fn write_chunks(&self, chunks: Vec<(Vec<u64>, Vec<u8>)>) -> Result<()> {
        let inner = self.inner.encoded().ok_or_else(|| Error::invalid("it has no chunks"))?;
        inner.write_chunks(self.plan.cut("write_chunks", chunks)?)
    }
}
