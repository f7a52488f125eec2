//! An open file, and the datasets of it that were read last.

use std::collections::HashMap;
use std::sync::Mutex;

use hdmf::container::{Container, TypedFile, View};
use hdmf::nwb::TimeSeries;
use hdmf::support::lock;
use hdmf::{Dataset, File, Node, Result};

/// With this many datasets open we start afresh, as each may hold the index of its chunks.
const MOST_DATASETS: usize = 256;

/// Python's objects hold only paths into this, so that closing it lets go of the file.
pub(crate) struct Session {
    pub(crate) typed: TypedFile,
    datasets: Mutex<HashMap<String, Dataset>>,
}

impl Session {
    pub(crate) fn new(file: &File) -> Self {
        Self { typed: TypedFile::new(file), datasets: Mutex::default() }
    }

    pub(crate) fn file(&self) -> &File {
        self.typed.file()
    }

    pub(crate) fn dataset(&self, path: &str) -> Result<Dataset> {
        if let Some(dataset) = lock(&self.datasets).get(path) {
            return Ok(dataset.clone());
        }
        let dataset = self.file().dataset(path)?;
        self.remember(&dataset);
        Ok(dataset)
    }

    /// Keeps a dataset of this file open for the next read.
    pub(crate) fn remember(&self, dataset: &Dataset) {
        let mut datasets = lock(&self.datasets);
        if datasets.len() >= MOST_DATASETS {
            datasets.clear();
        }
        datasets.entry(dataset.path().to_string()).or_insert_with(|| dataset.clone());
    }

    pub(crate) fn node(&self, path: &str) -> Result<Node> {
        if let Some(dataset) = lock(&self.datasets).get(path) {
            return Ok(Node::clone(dataset));
        }
        Ok(Node::clone(&*self.file().get(path)?))
    }

    pub(crate) fn container(&self, path: &str) -> Result<Container> {
        self.typed.get(path)
    }

    pub(crate) fn series(&self, path: &str) -> Result<TimeSeries> {
        let container = self.container(path)?;
        // A type whose schema the file doesn't cache may be a series all the same.
        if container.stored_type()?.is_some() && container.data_type()?.is_none() {
            return Ok(TimeSeries::wrap(container));
        }
        container.cast()
    }
}
