//! What groups and datasets have in common.

use std::fmt;
use std::ops::Deref;

use super::origin::with_adopted_references;
use crate::{
    Array, Attribute, Attributes, Dataset, Error, File, Group, Node, Object, ObjectPath, Result,
};

impl Node {
    pub(super) fn new(file: File, path: ObjectPath) -> Self {
        Self { file, path }
    }

    /// Names this object and its file in an error, unless others are named already.
    ///
    /// ```
    /// use hdmf_build::{Error, File};
    ///
    /// let probe = File::in_memory().root().create_group("probe")?;
    /// let error = probe.locate::<()>(Err(Error::invalid("no channels"))).unwrap_err();
    /// assert_eq!(error.to_string(), "(memory): /probe: no channels");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// That of `result`, with its kind unchanged.
    pub fn locate<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.error(error))
    }

    /// As [`Self::locate`], for an error on its own.
    pub(crate) fn error(&self, error: Error) -> Error {
        error.at(&self.path).in_file(self.file.location())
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
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if they can't be
    /// listed.
    pub fn attribute_names(&self) -> Result<Vec<String>> {
        self.locate(self.file.source().attribute_names(&self.path))
    }

    /// One attribute, if it is there.
    ///
    /// ```
    /// use hdmf_build::File;
    ///
    /// let root = File::in_memory().root();
    /// root.set_attribute("rate", 30_000.0)?;
    /// assert_eq!(root.attribute("rate")?.unwrap().scalar::<f64>()?, 30_000.0);
    /// assert!(root.attribute("absent")?.is_none());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if it can't be read,
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if its type has no counterpart here, and
    /// [`Limit`](crate::ErrorKind::Limit) if it is too large.
    pub fn attribute(&self, name: &str) -> Result<Option<Attribute>> {
        self.locate_attribute(name, self.file.source().attribute(&self.path, name))
    }

    /// All attributes.
    ///
    /// # Errors
    ///
    /// That of the first one that can't be read, as for [`Self::attribute`].
    pub fn attributes(&self) -> Result<Attributes> {
        self.locate(self.file.source().attributes(&self.path))
    }

    /// Adds or replaces an attribute. Create the targets of references first.
    ///
    /// ```
    /// use hdmf_build::File;
    ///
    /// let data = File::in_memory().root().put("data", vec![1, 2])?;
    /// data.set_attribute("unit", "volts")?;
    /// assert_eq!(data.attributes()?["unit"].as_text().as_deref(), Some("volts"));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if the name is empty or holds a NUL, or if a
    /// reference was made in another file. [`ReadOnly`](crate::ErrorKind::ReadOnly) if the file
    /// can't be changed, and [`Unsupported`](crate::ErrorKind::Unsupported) or
    /// [`Limit`](crate::ErrorKind::Limit) if the format can't hold the value.
    pub fn set_attribute(&self, name: &str, value: impl Into<Array>) -> Result<()> {
        if name.is_empty() || name.contains('\0') {
            let cause = format!("{name:?} is not a name for an attribute");
            return Err(self.error(Error::invalid(cause)));
        }
        let sink = self.file.sink()?;
        let value =
            self.locate_attribute(name, with_adopted_references(&self.file, value.into()))?;
        self.locate_attribute(name, sink.set_attribute(&self.path, name, &value))
    }

    /// Removes an attribute.
    ///
    /// ```
    /// use hdmf_build::File;
    ///
    /// let root = File::in_memory().root();
    /// root.set_attribute("draft", true)?;
    /// root.remove_attribute("draft")?;
    /// assert!(root.attribute_names()?.is_empty());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) if it isn't there, and
    /// [`ReadOnly`](crate::ErrorKind::ReadOnly) if the file can't be changed.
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

impl Object {
    /// The group that this is.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if it is a dataset.
    pub fn into_group(self) -> Result<Group> {
        match self {
            Self::Group(group) => Ok(group),
            Self::Dataset(dataset) => {
                Err(dataset.error(Error::invalid("this is a dataset, not a group")))
            }
        }
    }

    /// The dataset that this is.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if it is a group.
    pub fn into_dataset(self) -> Result<Dataset> {
        match self {
            Self::Dataset(dataset) => Ok(dataset),
            Self::Group(group) => {
                Err(group.error(Error::invalid("this is a group, not a dataset")))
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
