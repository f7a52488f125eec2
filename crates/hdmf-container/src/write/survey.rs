//! Finding the links and references to objects that go, and keeping them whole.

use std::collections::BTreeMap;

use hdmf_build::backend::Entry;
use hdmf_build::{Array, Block, Dataset, File, Group, Link, ObjectPath, Result, Values, limits};

use super::copy::BLOCK_BYTES;

/// Something that points at objects which are about to go.
pub(super) struct Referrer {
    path: ObjectPath,
    held: Held,
    pub(super) targets: Vec<ObjectPath>,
}

/// References are read while their targets exist, as HDF5 stores addresses.
enum Held {
    Link(Link),
    Attribute(String, Array),
    Block(Block, Array),
}

impl Referrer {
    /// Points it at whatever now has the paths of its targets.
    pub(super) fn restore(&self, file: &File) -> Result<()> {
        let sink = file.sink()?;
        match &self.held {
            Held::Link(link @ Link::Hard(_)) => {
                sink.remove(&self.path)?;
                sink.create_link(&self.path, link)
            }
            Held::Link(_) => Ok(()),
            Held::Attribute(name, value) => sink.set_attribute(&self.path, name, value),
            Held::Block(block, values) => {
                file.listed_dataset(&self.path)?.write(block.start(), values.clone())
            }
        }
    }

    pub(super) fn place(&self) -> String {
        match &self.held {
            Held::Attribute(name, _) => format!("{}@{name}", self.path),
            _ => self.path.to_string(),
        }
    }
}

/// An attribute that holds references.
pub(super) struct ReferringAttribute {
    pub(super) holder: ObjectPath,
    pub(super) name: String,
    pub(super) value: Array,
}

/// Everything in a part of a file that can point at another object.
#[derive(Default)]
pub(super) struct Survey {
    /// Only those that stay within the file.
    links: BTreeMap<ObjectPath, Link>,
    attributes: Vec<ReferringAttribute>,
    datasets: Vec<Dataset>,
}

fn is_within(path: &ObjectPath, objects: &[ObjectPath]) -> bool {
    objects.iter().any(|object| path.starts_with(object))
}

impl Survey {
    /// Walks `scope`, but for what is `leaving`.
    pub(super) fn of(scope: &Group, leaving: &[ObjectPath]) -> Result<Self> {
        let mut survey = Self::default();
        survey.note(scope.file(), scope.path().clone(), Entry::Group)?;
        let mut walk = scope.walk();
        while let Some(member) = walk.next() {
            let (path, entry) = member?;
            if is_within(&path, leaving) {
                walk.skip_children();
            } else {
                survey.note(scope.file(), path, entry)?;
            }
        }
        Ok(survey)
    }

    fn note(&mut self, file: &File, path: ObjectPath, entry: Entry) -> Result<()> {
        match entry {
            Entry::Link(link @ (Link::Soft(_) | Link::Hard(_))) => {
                self.links.insert(path, link);
                return Ok(());
            }
            Entry::Dataset => {
                let dataset = file.listed_dataset(&path)?;
                if dataset.dtype().has_references() {
                    self.datasets.push(dataset);
                }
            }
            Entry::Group => {}
            // A link to another file, or something so damaged that nobody can follow what it holds.
            _ => return Ok(()),
        }
        for (name, stored) in file.source().attributes(&path).map_err(|error| error.at(&path))? {
            if stored.dtype().has_references() {
                self.attributes.push(ReferringAttribute {
                    holder: path.clone(),
                    name,
                    value: stored.value,
                });
            }
        }
        Ok(())
    }

    /// Leaves out an attribute that is about to get another value.
    pub(super) fn forget_attribute(&mut self, holder: &ObjectPath, name: &str) {
        self.attributes.retain(|known| known.holder != *holder || known.name != name);
    }

    pub(super) fn links(&self) -> impl Iterator<Item = &ObjectPath> {
        self.links.keys()
    }

    pub(super) fn attributes(&self) -> &[ReferringAttribute] {
        &self.attributes
    }

    pub(super) fn datasets(&self) -> &[Dataset] {
        &self.datasets
    }

    /// Where `path` leads through the surveyed links. A loop is left where the limit finds it.
    pub(super) fn resolve(&self, path: &ObjectPath) -> ObjectPath {
        let mut path = path.clone();
        for _ in 0..limits::LINK_CHAIN {
            let Some(next) = self.follow_once(&path) else { break };
            path = next;
        }
        path
    }

    /// Where `path` leads through the nearest link at or above it, if there is one.
    fn follow_once(&self, path: &ObjectPath) -> Option<ObjectPath> {
        let mut above = std::iter::successors(Some(path.clone()), ObjectPath::parent);
        let (at, link) = above.find_map(|at| self.links.get_key_value(&at))?;
        Some(link.path().join(path.relative_to(at)?))
    }

    /// What points at the objects that are `gone`, or into them.
    pub(super) fn referrers(&self, gone: &[ObjectPath]) -> Result<Vec<Referrer>> {
        let mut found = Vec::new();
        let mut note = |path: &ObjectPath, targets: Vec<ObjectPath>, held| {
            if !targets.is_empty() {
                found.push(Referrer { path: path.clone(), held, targets });
            }
        };
        for (path, link) in self.links.iter().filter(|(_, link)| is_within(link.path(), gone)) {
            note(path, vec![link.path().clone()], Held::Link(link.clone()));
        }
        for ReferringAttribute { holder, name, value } in &self.attributes {
            let targets = targets_within(value.values(), gone);
            note(holder, targets, Held::Attribute(name.clone(), value.clone()));
        }
        for dataset in &self.datasets {
            for part in dataset.blocks(BLOCK_BYTES)? {
                let (block, array) = part?;
                let targets = targets_within(array.values(), gone);
                note(dataset.path(), targets, Held::Block(block, array));
            }
        }
        Ok(found)
    }
}

fn targets_within(values: &Values, objects: &[ObjectPath]) -> Vec<ObjectPath> {
    let mut targets = Vec::new();
    values.clone().for_each_reference(&mut |reference| {
        targets.extend(reference.path().filter(|path| is_within(path, objects)).cloned());
    });
    targets.sort();
    targets.dedup();
    targets
}
