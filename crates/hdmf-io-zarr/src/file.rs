//! A Zarr store as a source and a sink.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hdmf_build::backend::{DatasetReader, DatasetWriter, Entry, Fit, Sink, Source};
use hdmf_build::{Array, Attribute, DatasetInfo, Error, Link, Note, ObjectPath, Result, limits};

use crate::array::{self, ZarrDataset};
use crate::beyond_python::BeyondPython;
use crate::json::{Json, object};
use crate::tree::{Node, Tree};
use crate::{attributes, names};

pub(crate) struct ZarrFile(Arc<Tree>, Mutex<BeyondPython>);

fn kind(node: &Node) -> Entry {
    if node.is_array { Entry::Dataset } else { Entry::Group }
}

fn parent(path: &ObjectPath) -> Result<ObjectPath> {
    path.parent().ok_or_else(|| Error::invalid("the root can't be linked or removed"))
}

impl ZarrFile {
    pub(crate) fn new(tree: Tree) -> Self {
        Self(Arc::new(tree), Mutex::default())
    }

    /// An error if an object with this attribute would have more values than we read of one document.
    fn check_readable(&self, path: &ObjectPath, key: &str, value: &Json) -> Result<()> {
        const NEGLIGIBLE: usize = 1 << 12;
        let count = value.count();
        if count <= NEGLIGIBLE {
            return Ok(());
        }
        let node = self.0.require(path)?;
        let others = node.attributes.count() - node.attributes.get(key).map_or(0, Json::count);
        if count + others > limits::JSON_VALUES {
            let what = "the number of values in the object's attributes, as JSON,";
            return Err(Error::limit(what, limits::JSON_VALUES));
        }
        Ok(())
    }

    fn beyond_python(&self) -> MutexGuard<'_, BeyondPython> {
        self.1.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Source for ZarrFile {
    fn location(&self) -> &str {
        self.0.store().location()
    }

    fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        match self.0.node(path)? {
            Some(node) => Ok(Some(kind(&node))),
            None => {
                Ok(self.0.require(&parent(path)?)?.links.get(path.name()).cloned().map(Entry::Link))
            }
        }
    }

    fn children(&self, group: &ObjectPath) -> Result<Vec<(String, Entry)>> {
        let links = self.0.require(group)?.links.clone();
        let mut members: std::collections::BTreeMap<_, _> =
            links.into_iter().map(|(name, link)| (name, Entry::Link(link))).collect();
        for name in self.0.candidates(group)? {
            match self.0.node(&group.join(&name)) {
                Ok(node) => members.extend(node.map(|node| (name, kind(&node)))),
                Err(error) => {
                    drop(members.insert(name, Entry::Unreadable(error.cause().to_owned())))
                }
            }
        }
        Ok(members.into_iter().collect())
    }

    fn attribute_names(&self, path: &ObjectPath) -> Result<Vec<String>> {
        let node = self.0.require(path)?;
        let keys = node.attributes.entries().iter().map(|(key, _)| key);
        let mut found: Vec<_> =
            keys.filter_map(|key| Some(names::attribute_name(key)?.into_owned())).collect();
        // JSON may repeat a key, and the last one counts.
        let mut seen = HashSet::new();
        found.retain(|name| seen.insert(name.clone()));
        Ok(found)
    }

    fn attribute(&self, path: &ObjectPath, name: &str) -> Result<Option<Attribute>> {
        let (node, key) = (self.0.require(path)?, names::attribute_key(name));
        // Another program may have used a name that we would have changed.
        let json = node.attributes.get(&key).or_else(|| {
            node.attributes
                .get(name)
                .filter(|_| names::attribute_name(name).as_deref() == Some(name))
        });
        json.map(|json| attributes::decode(&key, json, node.entry.as_ref(), self.0.origin()))
            .transpose()
    }

    fn reader(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
        Ok(Arc::new(ZarrDataset::open(&self.0, path)?))
    }

    fn confirm_unchanged(&self) -> Result<()> {
        self.0.store().confirm_unchanged()
    }

    fn stamp(&self) -> Result<Option<String>> {
        self.0.store().stamp()
    }

    fn prepare_to_read_all(&self) -> Result<()> {
        self.0.fetch_own_files()
    }

    fn remarks(&self) -> Vec<Note> {
        self.0.remarks()
    }

    fn refresh(&self, path: &ObjectPath) -> Result<()> {
        self.0.forget(path);
        Ok(())
    }
}

impl Sink for ZarrFile {
    fn create_group(&self, path: &ObjectPath) -> Result<()> {
        self.0.insert(path, Node::group(self.0.version()))
    }

    fn fit(&self, info: &DatasetInfo) -> Fit {
        array::fit(info, self.0.version())
    }

    fn create_dataset(
        &self,
        path: &ObjectPath,
        info: &DatasetInfo,
    ) -> Result<Arc<dyn DatasetWriter>> {
        self.0.insert(path, array::describe(path, info, self.0.version())?)?;
        self.beyond_python().add_dataset(path, &info.dtype);
        self.writer(path)
    }

    fn writer(&self, path: &ObjectPath) -> Result<Arc<dyn DatasetWriter>> {
        Ok(Arc::new(ZarrDataset::open(&self.0, path)?))
    }

    fn create_link(&self, path: &ObjectPath, link: &Link) -> Result<()> {
        self.0.change_links(&parent(path)?, |node| {
            drop(node.links.insert(path.name().to_owned(), link.clone()))
        })
    }

    fn set_attribute(&self, path: &ObjectPath, name: &str, value: &Array) -> Result<()> {
        self.beyond_python().add_attribute(path, name, value.dtype());
        let key = names::attribute_key(name);
        let count = (value.values().len() as u64).max(1);
        let bytes =
            count.saturating_mul(Json::PEAK_BYTES + value.dtype().size().unwrap_or(0) as u64);
        limits::check_memory(bytes, "writing it as JSON")?;
        let (json, recorded) = attributes::encode(name, value, self.0.version());
        self.check_readable(path, &key, &json)?;
        self.0.change(path, true, |node| {
            node.attributes.set(&key, json);
            let entry = node.entry.get_or_insert(object! {});
            match recorded {
                Some(recorded) => entry.slot("attributes").set(&key, recorded),
                None => forget_attribute(node, &key),
            }
        })
    }

    fn remove_attribute(&self, path: &ObjectPath, name: &str) -> Result<()> {
        let key = names::attribute_key(name);
        self.0.change(path, true, |node| {
            node.attributes.remove(&key);
            forget_attribute(node, &key);
        })
    }

    fn remove(&self, path: &ObjectPath) -> Result<()> {
        match self.entry(path) {
            Ok(Some(Entry::Link(_))) => {
                self.0.change_links(&parent(path)?, |node| drop(node.links.remove(path.name())))
            }
            _ => self.0.remove(path),
        }
    }

    fn flush(&self) -> Result<()> {
        self.0.flush()
    }

    fn close(&self) -> Result<()> {
        self.0.close()
    }

    fn take_notes(&self) -> Vec<Note> {
        let mut notes = self.0.take_notes();
        notes.extend(std::mem::take(&mut *self.beyond_python()).into_notes(&self.0));
        notes
    }
}

fn forget_attribute(node: &mut Node, key: &str) {
    if let Some(entry) = node.entry.as_mut().filter(|entry| entry.get("attributes").is_some()) {
        entry.slot("attributes").remove(key);
    }
}
