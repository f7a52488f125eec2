//! A Zarr store as a source and a sink.

use std::collections::{BTreeMap, HashSet};
use std::sync::{Arc, Mutex};

use hdmf_build::backend::{DatasetReader, DatasetWriter, Entry, Fit, Sink, Source, Transactions};
use hdmf_build::support::lock;
use hdmf_build::{Array, Attribute, DatasetInfo, Error, Link, Note, ObjectPath, Result, limits};

use crate::array::{self, ZarrDataset};
use crate::beyond_python::BeyondPython;
use crate::json::Json;
use crate::tree::{Node, Tree};
use crate::{attributes, names};

/// An attribute with no more values than this isn't counted against the limit of its document.
const NEGLIGIBLE_VALUES: usize = 1 << 12;

pub(crate) struct ZarrFile {
    tree: Arc<Tree>,
    beyond_python: Mutex<BeyondPython>,
}

fn kind(is_array: bool) -> Entry {
    if is_array { Entry::Dataset } else { Entry::Group }
}

fn parent(path: &ObjectPath) -> Result<ObjectPath> {
    path.parent().ok_or_else(|| Error::invalid("the root can't be linked or removed"))
}

impl ZarrFile {
    pub(crate) fn new(tree: Tree) -> Self {
        Self { tree: Arc::new(tree), beyond_python: Mutex::default() }
    }

    /// An error if an object with this attribute would have more values than we read of one document.
    fn check_readable(&self, path: &ObjectPath, key: &str, value: &Json) -> Result<()> {
        let count = value.count();
        if count <= NEGLIGIBLE_VALUES {
            return Ok(());
        }
        let node = self.tree.require(path)?;
        let others = node.attributes.count() - node.attributes.get(key).map_or(0, Json::count);
        if count + others > limits::JSON_VALUES {
            let what = "the number of values in the object's attributes, as JSON,";
            return Err(Error::limit(what, limits::JSON_VALUES));
        }
        Ok(())
    }
}

#[allow(clippy::missing_trait_methods, reason = "it is a backend, and wraps no other source")]
impl Source for ZarrFile {
    fn location(&self) -> &str {
        self.tree.store().location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        if let Some(is_array) = self.tree.is_array(path)? {
            return Ok(Some(kind(is_array)));
        }
        let group = self.tree.require(&parent(path)?)?;
        Ok(group.links.get(path.name()).cloned().map(Entry::Link))
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        let mut members = BTreeMap::new();
        for (name, link) in &self.tree.require(group)?.links {
            members.insert(name.clone(), Entry::Link(link.clone()));
        }
        for name in self.tree.candidates(group)? {
            let entry = match self.tree.is_array(&group.join(&name)) {
                Ok(Some(is_array)) => kind(is_array),
                Ok(None) => continue,
                Err(error) => Entry::Unreadable(error.cause().to_owned()),
            };
            members.insert(name, entry);
        }
        Ok(members.into_iter().collect())
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        let node = self.tree.require(path)?;
        let mut found = Vec::new();
        // JSON may repeat a key, and the last one counts.
        let mut seen = HashSet::new();
        for (key, _) in node.attributes.entries() {
            if let Some(name) = names::attribute_name(key)
                && seen.insert(name.clone())
            {
                found.push(name.into_owned());
            }
        }
        Ok(found)
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        let node = self.tree.require(path)?;
        let key = names::attribute_key(name);
        let mut json = node.attributes.get(&key);
        // Another program may have used a name that we would have changed.
        if json.is_none() && names::attribute_name(name).as_deref() == Some(name) {
            json = node.attributes.get(name);
        }
        let Some(json) = json else { return Ok(None) };
        attributes::decode(&key, json, node.entry.as_ref(), self.tree.origin()).map(Some)
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        Ok(Arc::new(ZarrDataset::open(&self.tree, path)?))
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.tree.store().confirm_unchanged()
    }

    fn stamp(&self) -> Result<Option<String>> {
        self.tree.store().stamp()
    }

    fn prepare_to_read_all(&self) -> Result<()> {
        self.tree.fetch_own_files()
    }

    fn remarks(&self) -> Vec<Note> {
        self.tree.remarks()
    }

    fn refresh(&self, path: &ObjectPath) -> Result<()> {
        self.tree.forget(path);
        Ok(())
    }
}

#[allow(clippy::missing_trait_methods, reason = "it is a backend, and wraps no other sink")]
impl Sink for ZarrFile {
    fn create_group(&self, path: &ObjectPath) -> Result<()> {
        self.tree.insert(path, Node::group(self.tree.version()))
    }

    fn fit(&self, info: &DatasetInfo) -> Fit {
        array::fit(info, self.tree.version())
    }

    fn create_dataset(
        &self,
        path: &ObjectPath,
        info: &DatasetInfo,
    ) -> Result<Arc<dyn DatasetWriter>> {
        self.tree.insert(path, array::describe(path, info, self.tree.version())?)?;
        lock(&self.beyond_python).add_dataset(path, &info.dtype);
        self.writer(path)
    }

    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>> {
        Ok(Arc::new(ZarrDataset::open(&self.tree, path)?))
    }

    fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()> {
        self.tree.change_links(&parent(path)?, |node| {
            node.links.insert(path.name().to_owned(), link.clone());
        })
    }

    fn set_attribute(&self, path: &ObjectPath, name: &str, value: &Array) -> Result<()> {
        lock(&self.beyond_python).add_attribute(path, name, value.dtype());
        let count = (value.values().len() as u64).max(1);
        let bytes_each = Json::PEAK_BYTES + value.dtype().size().unwrap_or(0) as u64;
        limits::check_memory(count.saturating_mul(bytes_each), "writing it as JSON")?;

        let key = names::attribute_key(name);
        let (json, recorded) = attributes::encode(name, value, self.tree.version());
        self.check_readable(path, &key, &json)?;
        self.tree.change_with_record(path, |node| node.set_attribute(&key, json, recorded))
    }

    fn remove_attribute(&self, path: &ObjectPath, name: &str) -> Result<()> {
        let key = names::attribute_key(name);
        self.tree.change_with_record(path, |node| node.remove_attribute(&key))
    }

    fn remove(&self, path: &ObjectPath) -> Result<()> {
        if !matches!(self.entry(path), Ok(Some(Entry::Link(_)))) {
            return self.tree.remove(path);
        }
        self.tree.change_links(&parent(path)?, |node| {
            node.links.remove(path.name());
        })
    }

    fn rename(&self, from: &ObjectPath, to: &ObjectPath) -> Result<()> {
        let Some(Entry::Link(link)) = self.entry(from)? else { return self.tree.rename(from, to) };
        self.create_link(to, &link)?;
        self.remove(from)
    }

    fn flush(&self) -> Result<()> {
        self.tree.flush()
    }

    fn start_recording(&self) -> Result<()> {
        self.tree.start_recording()
    }

    fn transactions(&self) -> Option<&dyn Transactions> {
        self.tree.has_transactions().then_some(&*self.tree)
    }

    fn close(&self) -> Result<()> {
        self.tree.close()
    }

    fn take_notes(&self) -> Vec<Note> {
        let mut notes = self.tree.take_notes();
        let beyond_python = std::mem::take(&mut *lock(&self.beyond_python));
        notes.extend(beyond_python.into_notes(&self.tree));
        notes
    }
}
