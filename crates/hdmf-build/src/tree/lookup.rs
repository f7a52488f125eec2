//! Finding objects by path, through links and references.

use crate::backend::Entry;
use crate::path::names_in;
use crate::sync::lock;
use crate::{
    Dataset, Error, File, Group, Link, Node, Object, ObjectPath, Reference, Result, limits,
};

impl File {
    /// The object at `path`, following links.
    ///
    /// ```
    /// use hdmf_build::{ErrorKind, File, Object};
    ///
    /// let file = File::in_memory();
    /// file.root().create_group("probe")?;
    /// assert!(matches!(file.get("/probe")?, Object::Group(_)));
    /// assert_eq!(file.get("/absent").unwrap_err().kind(), ErrorKind::NotFound);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Group::get`], above all [`NotFound`](crate::ErrorKind::NotFound) if nothing is
    /// there.
    pub fn get(&self, path: impl Into<ObjectPath>) -> Result<Object> {
        self.root().get(path.into().as_str())
    }

    /// The group at `path`, following links.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if a dataset is there, and the errors of
    /// [`Group::get`].
    pub fn group(&self, path: impl Into<ObjectPath>) -> Result<Group> {
        self.get(path)?.into_group()
    }

    /// The dataset at `path`, following links.
    ///
    /// ```
    /// use hdmf_build::File;
    ///
    /// let file = File::in_memory();
    /// file.root().create_group("probe")?.put("data", vec![1, 2, 3])?;
    /// assert_eq!(file.dataset("/probe/data")?.shape(), [3]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if a group is there, and the errors of
    /// [`Group::get`].
    pub fn dataset(&self, path: impl Into<ObjectPath>) -> Result<Dataset> {
        self.get(path)?.into_dataset()
    }

    /// The dataset at a path that [`Group::walk`] gave, without looking it up again.
    ///
    /// # Errors
    ///
    /// Those of [`Source::reader`](crate::backend::Source::reader). A path that passes through a
    /// link or names no dataset is an error too.
    pub fn listed_dataset(&self, path: &ObjectPath) -> Result<Dataset> {
        Dataset::open(Node::new(self.clone(), path.clone()), None)
    }

    /// The target of a reference that is stored in this file.
    ///
    /// ```
    /// use hdmf_build::{File, Reference};
    ///
    /// let file = File::in_memory();
    /// let probe = file.root().create_group("probe")?;
    /// file.root().set_attribute("device", Reference::to(probe.path()))?;
    /// let device: Reference = file.root().attribute("device")?.unwrap().scalar()?;
    /// assert_eq!(file.dereference(&device)?.into_group()?, probe);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) if the reference is null or dangling, or its target
    /// is absent, and the errors of [`Self::linked_file`] for a target in another file.
    pub fn dereference(&self, reference: &Reference) -> Result<Object> {
        match reference {
            Reference::Object(path) => self.get(path),
            Reference::External { file, path } => self.linked_file(file)?.get(path),
            _ => {
                let cause = format!("the reference points at nothing {reference}");
                Err(Error::not_found(cause).in_file(self.location()))
            }
        }
    }

    /// The file that an external link or reference in this one names. It stays open with this one.
    ///
    /// # Errors
    ///
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if this file has no
    /// [`Opener`](crate::backend::Opener), and otherwise the opener's error, such as
    /// [`NotFound`](crate::ErrorKind::NotFound) or [`Denied`](crate::ErrorKind::Denied).
    pub fn linked_file(&self, name: &str) -> Result<Self> {
        let mut linked = lock(&self.0.linked);
        if let Some(file) = linked.get(name) {
            return Ok(file.clone());
        }
        let Some(opener) = &self.0.opener else {
            let cause = format!("this file was opened with no way to follow a link to {name}");
            return Err(Error::unsupported(cause).in_file(self.location()));
        };
        let file = opener.open(self.location(), name)?;
        linked.insert(name.to_owned(), file.clone());
        Ok(file)
    }

    /// Follows `path` from the group `start`. `None` means that a name is absent; a broken link is
    /// an error.
    pub(super) fn resolve(
        &self,
        start: &ObjectPath,
        path: &str,
        hops: &mut usize,
    ) -> Result<Option<(Node, Entry)>> {
        let start = if path.starts_with('/') { ObjectPath::root() } else { start.clone() };
        let mut found = (Node::new(self.clone(), start), Entry::Group);
        for name in names_in(path) {
            let (parent, Entry::Group) = found else { return Ok(None) };
            let node = Node::new(parent.file().clone(), parent.path().join(name));
            found = match node.locate(node.file().source().entry(node.path()))? {
                None => return Ok(None),
                Some(Entry::Link(link)) => node.locate(node.file().follow(&link, hops))?,
                Some(Entry::Unreadable(cause)) => return Err(node.error(Error::corrupt(cause))),
                Some(entry) => (node, entry),
            };
        }
        Ok(Some(found))
    }

    fn follow(&self, link: &Link, hops: &mut usize) -> Result<(Node, Entry)> {
        *hops += 1;
        if *hops > limits::LINK_CHAIN {
            let what = "the chain of links, which may be a loop,";
            return Err(Error::limit(what, limits::LINK_CHAIN));
        }
        let unfollowable = |error: Error| {
            let cause = format!("the link to {link} can't be followed: {}", error.cause());
            Error::new(error.kind(), cause).caused_by(error)
        };
        let file = match link {
            Link::External { file, .. } => self.linked_file(file).map_err(unfollowable)?,
            _ => self.clone(),
        };
        let target = file.resolve(&ObjectPath::root(), link.path().as_str(), hops)?;
        target.ok_or_else(|| {
            Error::not_found(format!("the link to {link} is broken: no such object"))
        })
    }
}
