//! What groups and datasets have in common.

use std::fmt;
use std::ops::Deref;

use super::origin::with_adopted_references;
use crate::{Array, Attribute, Attributes, Dataset, Error, File, Group, ObjectPath, Result};

/// The place and the attributes of a group or dataset, both of which dereference to it.
///
/// Two nodes are equal if they are one object, by whichever links they were reached.
#[derive(Clone)]
pub struct Node {
    file: File,
    path: ObjectPath,
}

impl Node {
    pub(super) fn new(file: File, path: ObjectPath) -> Self {
        Self { file, path }
    }

    /// Names this object and its file in an error.
    pub fn locate<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.at(&self.path).in_file(self.file.location()))
    }

    fn locate_attribute<T>(&self, name: &str, result: Result<T>) -> Result<T> {
        self.locate(result.map_err(|error| error.at(format!("{}@{name}", self.path))))
    }

    /// The file that holds the object. Behind an external link, that is the other file.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Where the object is in its file, with links resolved.
    pub fn path(&self) -> &ObjectPath {
        &self.path
    }

    /// The last segment of its path.
    pub fn name(&self) -> &str {
        self.path.name()
    }

    /// The group that holds it, which the root lacks.
    pub fn parent(&self) -> Option<Group> {
        Some(Group::new(Self::new(self.file.clone(), self.path.parent()?)))
    }

    /// The names of its attributes.
    pub fn attribute_names(&self) -> Result<Vec<String>> {
        self.locate(self.file.source().attribute_names(&self.path))
    }

    /// One attribute, if it is there.
    pub fn attribute(&self, name: &str) -> Result<Option<Attribute>> {
        self.locate_attribute(name, self.file.source().attribute(&self.path, name))
    }

    /// All attributes.
    pub fn attributes(&self) -> Result<Attributes> {
        self.locate(self.file.source().attributes(&self.path))
    }

    /// Adds or replaces an attribute. Create the targets of references first.
    pub fn set_attribute(&self, name: &str, value: impl Into<Array>) -> Result<()> {
        if name.is_empty() || name.contains('\0') {
            return self
                .locate(Err(Error::invalid(format!("{name:?} is not a name for an attribute"))));
        }
        let sink = self.file.sink()?;
        let value =
            self.locate_attribute(name, with_adopted_references(&self.file, value.into()))?;
        self.locate_attribute(name, sink.set_attribute(&self.path, name, &value))
    }

    /// Removes an attribute; an error if it isn't there.
    pub fn remove_attribute(&self, name: &str) -> Result<()> {
        let sink = self.file.sink()?;
        let is_there = self.attribute_names()?.iter().any(|stored| stored == name);
        let removed = if is_there {
            sink.remove_attribute(&self.path, name)
        } else {
            Err(Error::not_found("no such attribute"))
        };
        self.locate_attribute(name, removed)
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.path == other.path && self.file.is_same(&other.file)
    }
}

impl Eq for Node {}

impl fmt::Debug for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file.location(), self.path)
    }
}

/// A group or a dataset.
#[derive(Debug, Clone)]
pub enum Object {
    /// A group.
    Group(Group),
    /// A dataset.
    Dataset(Dataset),
}

impl Object {
    /// The group that this is; an error for a dataset.
    pub fn into_group(self) -> Result<Group> {
        match self {
            Self::Group(group) => Ok(group),
            Self::Dataset(dataset) => {
                dataset.locate(Err(Error::invalid("this is a dataset, not a group")))
            }
        }
    }

    /// The dataset that this is; an error for a group.
    pub fn into_dataset(self) -> Result<Dataset> {
        match self {
            Self::Dataset(dataset) => Ok(dataset),
            Self::Group(group) => {
                group.locate(Err(Error::invalid("this is a group, not a dataset")))
            }
        }
    }
}

impl Deref for Object {
    type Target = Node;

    fn deref(&self) -> &Node {
        match self {
            Self::Group(group) => group,
            Self::Dataset(dataset) => dataset,
        }
    }
}
