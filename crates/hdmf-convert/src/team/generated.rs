//! The caller's function for filling blocks, as a file that can be copied.

use std::path::Path;
use std::sync::Arc;

use hdmf_build::backend::{DatasetReader, Entry, Source};
use hdmf_build::{Array, Attribute, Block, DatasetInfo, Error, File, ObjectPath, Result, Values};

use super::plan::Layouts;

type Fill = Arc<dyn Fn(&ObjectPath, &Block) -> Result<Array> + Send + Sync>;

/// It has datasets, by their paths, and nothing else.
pub(super) struct Generated {
    location: String,
    layouts: Layouts,
    fill: Fill,
}

impl Generated {
    pub(super) fn file(destination: &Path, layouts: &Layouts, fill: Fill) -> File {
        File::from_source(Arc::new(Self {
            location: destination.display().to_string(),
            layouts: layouts.clone(),
            fill,
        }))
    }
}

#[allow(clippy::missing_trait_methods, reason = "a backend of its own, which wraps nothing")]
impl Source for Generated {
    fn location(&self) -> &str {
        &self.location
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        Ok(self.layouts.contains_key(path).then_some(Entry::Dataset))
    }

    fn children(&self, _: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        Ok(Vec::new())
    }

    fn attribute_names(&self, _: &ObjectPath) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    fn attribute(&self, _: &ObjectPath, _: &str) -> Result<Option<Attribute>> {
        Ok(None)
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        let info =
            self.layouts.get(path).ok_or_else(|| Error::not_found("no such dataset"))?.clone();
        Ok(Arc::new(GeneratedDataset { path: path.clone(), info, fill: self.fill.clone() }))
    }
}

struct GeneratedDataset {
    path: ObjectPath,
    info: DatasetInfo,
    fill: Fill,
}

#[allow(clippy::missing_trait_methods, reason = "a backend of its own, which wraps nothing")]
impl DatasetReader for GeneratedDataset {
    fn info(&self) -> &DatasetInfo {
        &self.info
    }

    fn read(&self, block: &Block) -> Result<Values> {
        let filled = (self.fill)(&self.path, block)?;
        filled.reshape(block.shape())?.into_values().cast(&self.info.dtype)
    }
}
