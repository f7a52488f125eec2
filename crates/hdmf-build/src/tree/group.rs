//! Groups: listing, finding, adding and removing members.

use std::ops::Deref;

use super::claims::Claim;
use crate::backend::Entry;
use crate::{
    Array, Dataset, DatasetInfo, Error, ErrorKind, File, Link, Node, Object, ObjectPath, Result,
    Storage, limits,
};

/// A group in an open file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Group(Node);

impl Group {
    pub(super) fn new(node: Node) -> Self {
        Self(node)
    }

    /// The members by name, with links not followed.
    pub fn children(&self) -> Result<Vec<(String, Entry)>> {
        self.locate(self.file().source().children(self.path()))
    }

    /// What the member `name` is, with a link not followed.
    pub fn entry(&self, name: &str) -> Result<Option<Entry>> {
        let path = self.locate(self.path().child(name))?;
        self.locate(self.file().source().entry(&path).map_err(|error| error.at(&path)))
    }

    /// The object that `path` leads to from here, following links; `None` if a name on the way is absent.
    ///
    /// A broken link is an error.
    pub fn find(&self, path: &str) -> Result<Option<Object>> {
        self.file()
            .resolve(self.path(), path, &mut 0)?
            .map(|(node, entry)| open(node, &entry))
            .transpose()
    }

    /// The object that `path` leads to from here, following links.
    pub fn get(&self, path: &str) -> Result<Object> {
        let absent = || {
            Error::not_found("no such object")
                .at(self.path().join(path))
                .in_file(self.file().location())
        };
        self.find(path)?.ok_or_else(absent)
    }

    /// Opens a member that [`Self::children`] listed, without looking it up again.
    pub fn open(&self, name: &str, entry: &Entry) -> Result<Object> {
        match entry {
            Entry::Group | Entry::Dataset => {
                open(Node::new(self.file().clone(), self.path().child(name)?), entry)
            }
            _ => self.get(name),
        }
    }

    /// The group that `path` leads to from here.
    pub fn group(&self, path: &str) -> Result<Self> {
        self.get(path)?.into_group()
    }

    /// The dataset that `path` leads to from here.
    pub fn dataset(&self, path: &str) -> Result<Dataset> {
        self.get(path)?.into_dataset()
    }

    /// Everything below this group, depth first and by name, with links not followed.
    pub fn walk(&self) -> Walk {
        Walk { file: self.file().clone(), to_list: Some(self.path().clone()), pending: Vec::new() }
    }

    /// Whether there is nothing in it but groups that are empty too.
    pub fn is_empty(&self) -> Result<bool> {
        let source = self.file().source();
        for member in std::iter::once(Ok((self.path().clone(), Entry::Group))).chain(self.walk()) {
            let (path, entry) = member?;
            if entry != Entry::Group || !self.locate(source.attribute_names(&path))?.is_empty() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The node that a new member called `name` would be.
    fn vacancy(&self, name: &str) -> Result<Node> {
        self.file().sink()?;
        let node = Node::new(self.file().clone(), self.locate(self.path().child(name))?);
        match self.entry(name)? {
            Some(_) => node.locate(Err(Error::new(ErrorKind::AlreadyExists, "the name is taken"))),
            None => Ok(node),
        }
    }

    /// Adds an empty group.
    pub fn create_group(&self, name: &str) -> Result<Self> {
        let node = self.vacancy(name)?;
        node.locate(self.file().sink()?.create_group(node.path()))?;
        Ok(Self(node))
    }

    /// Adds a dataset with nothing written. A setting that the format can't honour is an error.
    pub fn create_dataset(&self, name: &str, info: &DatasetInfo) -> Result<Dataset> {
        let (node, sink) = (self.vacancy(name)?, self.file().sink()?);
        let writer = node.locate(
            info.fitted(sink.as_ref()).and_then(|info| sink.create_dataset(node.path(), &info)),
        )?;
        Dataset::open(node, Some(writer))
    }

    /// Adds a dataset that holds `data`, in the format's default layout.
    pub fn put(&self, name: &str, data: impl Into<Array>) -> Result<Dataset> {
        self.put_with(name, data, Storage::default())
    }

    /// Adds a dataset that holds `data`, in this layout. If that fails, nothing is added.
    pub fn put_with(
        &self,
        name: &str,
        data: impl Into<Array>,
        storage: Storage,
    ) -> Result<Dataset> {
        let data = data.into();
        let mut info =
            DatasetInfo::new(data.dtype().clone(), data.shape().clone()).with_storage(storage);
        info.longest_text = data.values().longest_text();
        let dataset = self.create_dataset(name, &info)?;
        // The write's error is the one to report, whatever becomes of the removal.
        dataset
            .write(&vec![0; info.shape.axes().len()], data)
            .inspect_err(|_| drop(self.remove(name)))?;
        Ok(dataset)
    }

    /// Adds a link.
    pub fn link(&self, name: &str, link: Link) -> Result<()> {
        let node = self.vacancy(name)?;
        if let Link::Hard(target) = &link {
            self.file().get(target)?;
        }
        node.locate(self.file().sink()?.create_link(node.path(), &link))
    }

    /// Removes a member with all that is in it. Links and references to it are left dangling.
    pub fn remove(&self, name: &str) -> Result<()> {
        let node = Node::new(self.file().clone(), self.locate(self.path().child(name))?);
        let sink = self.file().sink()?;
        // Rows that wait for it mustn't end up in a later object of the same name.
        let _claim = Claim::to_change(self.file(), std::slice::from_ref(node.path()))?;
        if self.entry(name)?.is_none() {
            return node.locate(Err(Error::not_found("no such object")));
        }
        node.locate(sink.remove(node.path()))?;
        self.file().history().note_removed(node.path());
        Ok(())
    }
}

fn open(node: Node, entry: &Entry) -> Result<Object> {
    Ok(if *entry == Entry::Group {
        Object::Group(Group(node))
    } else {
        Object::Dataset(Dataset::open(node, None)?)
    })
}

impl Deref for Group {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0
    }
}

/// The iterator of [`Group::walk`]. A group that can't be listed gives an error, and the walk goes on.
#[derive(Debug)]
pub struct Walk {
    file: File,
    to_list: Option<ObjectPath>,
    pending: Vec<(ObjectPath, Entry)>,
}

impl Walk {
    /// Leaves out what is inside the group that was last returned.
    pub fn skip_children(&mut self) {
        self.to_list = None;
    }

    fn list(&mut self, group: &ObjectPath) -> Result<()> {
        if group.segments().count() >= limits::GROUP_DEPTH {
            return Err(Error::limit("the depth of groups", limits::GROUP_DEPTH));
        }
        for (name, entry) in self.file.source().children(group)?.into_iter().rev() {
            self.pending.push((group.child(&name)?, entry));
        }
        Ok(())
    }
}

impl Iterator for Walk {
    type Item = Result<(ObjectPath, Entry)>;

    fn next(&mut self) -> Option<Self::Item> {
        if let Some(group) = self.to_list.take()
            && let Err(error) = self.list(&group)
        {
            return Some(Err(error.at(group).in_file(self.file.location())));
        }
        let (path, entry) = self.pending.pop()?;
        self.to_list = (entry == Entry::Group).then(|| path.clone());
        Some(Ok((path, entry)))
    }
}
