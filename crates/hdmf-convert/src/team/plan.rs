//! What the first rank tells the others once the file is laid out.

use std::collections::BTreeMap;
use std::path::PathBuf;

use hdmf_build::{DatasetInfo, Error, Mode, ObjectPath, Result};

use super::wire::{MessageReader, MessageWriter};
use crate::Target;
use crate::copy::LargeDataset;

/// The datasets that are to be filled, as the destination has them.
pub(super) type Layouts = BTreeMap<ObjectPath, DatasetInfo>;

pub(super) struct Plan {
    /// Where the file is being written.
    pub(super) path: PathBuf,
    /// The budget decides how datasets are cut into parts, so all must have one.
    pub(super) memory: u64,
    pub(super) datasets: Vec<LargeDataset>,
}

impl Plan {
    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let mut message = MessageWriter::default();
        message.text(&self.path.to_string_lossy());
        message.number(self.memory);
        for dataset in &self.datasets {
            message.text(dataset.path.as_str());
            message.number(dataset.bytes);
        }
        message.finish()
    }

    pub(super) fn parse(message: &[u8]) -> Result<Self> {
        let mut message = MessageReader::new(message);
        let path = message.text()?.into();
        let memory = message.number()?;
        let mut datasets = Vec::new();
        while !message.is_empty() {
            datasets.push(LargeDataset { path: message.text()?.into(), bytes: message.number()? });
        }
        Ok(Self { path, memory, datasets })
    }

    /// Opens the file for reading, and closes it again.
    pub(super) fn read_layouts(&self, target: &dyn Target) -> Result<Layouts> {
        let file = target.open(&self.path, Mode::Read)?;
        let mut layouts = Layouts::new();
        for LargeDataset { path, .. } in &self.datasets {
            layouts.insert(path.clone(), file.listed_dataset(path)?.info().clone());
        }
        Ok(layouts)
    }
}

pub(super) fn layout_of<'a>(layouts: &'a Layouts, path: &ObjectPath) -> Result<&'a DatasetInfo> {
    layouts.get(path).ok_or_else(|| Error::not_found("no such dataset").at(path))
}
