//! Groups: listing, finding, adding and removing members.

use std::ops::Deref;

use super::claims::Claim;
use crate::backend::Entry;
use crate::{
    Array, Dataset, DatasetInfo, Error, ErrorKind, Group, Link, Node, Object, Result, Storage, Walk,
};

impl Group {
    pub(super) fn new(node: Node) -> Self {
        Self(node)
    }

    /// The members by name, with links not followed.
    ///
    /// ```
    /// use hdmf_build::File;
    /// use hdmf_build::backend::Entry;
    ///
    /// let root = File::in_memory().root();
    /// root.create_group("probe")?;
    /// assert_eq!(root.children()?, [("probe".to_owned(), Entry::Group)]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if the group can't be
    /// listed. One damaged member is an [`Entry::Unreadable`], and no error.
    pub fn children(&self) -> Result<Vec<(String, Entry)>> {
        self.locate(self.file().source().children(self.path()))
    }

    /// What the member `name` is, with a link not followed.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if `name` isn't one name, and
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if the group can't be
    /// read.
    pub fn entry(&self, name: &str) -> Result<Option<Entry>> {
        let path = self.locate(self.path().child(name))?;
        self.locate(self.file().source().entry(&path).map_err(|error| error.at(&path)))
    }

    /// The object that `path` leads to from here, following links; `None` if a name on the way is
    /// absent.
    ///
    /// ```
    /// use hdmf_build::{File, Link};
    ///
    /// let root = File::in_memory().root();
    /// root.link("broken", Link::Soft("/gone".into()))?;
    /// assert!(root.find("absent")?.is_none());
    /// assert!(root.find("broken").is_err());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) if a link on the way is broken,
    /// [`Limit`](crate::ErrorKind::Limit) if links form a loop, and
    /// [`Corrupt`](crate::ErrorKind::Corrupt) if an object on the way is damaged. An external link
    /// may also fail as [`File::linked_file`](crate::File::linked_file) does.
    pub fn find(&self, path: &str) -> Result<Option<Object>> {
        let mut hops = 0;
        match self.file().resolve(self.path(), path, &mut hops)? {
            Some((node, entry)) => Ok(Some(open_object(node, &entry)?)),
            None => Ok(None),
        }
    }

    /// The object that `path` leads to from here, following links.
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) if nothing is there, and the errors of
    /// [`Self::find`].
    pub fn get(&self, path: &str) -> Result<Object> {
        if let Some(object) = self.find(path)? {
            return Ok(object);
        }
        let absent = Node::new(self.file().clone(), self.path().join(path));
        Err(absent.error(Error::not_found("no such object")))
    }

    /// Opens a member that [`Self::children`] listed, without looking it up again.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if `name` isn't one name, any error in reading a
    /// dataset's description, and for a link the errors of [`Self::get`].
    pub fn open(&self, name: &str, entry: &Entry) -> Result<Object> {
        match entry {
            Entry::Group | Entry::Dataset => {
                open_object(Node::new(self.file().clone(), self.path().child(name)?), entry)
            }
            _ => self.get(name),
        }
    }

    /// The group that `path` leads to from here.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if a dataset is there, and the errors of
    /// [`Self::get`].
    pub fn group(&self, path: &str) -> Result<Self> {
        self.get(path)?.into_group()
    }

    /// The dataset that `path` leads to from here.
    ///
    /// # Errors
    ///
    /// [`Invalid`](crate::ErrorKind::Invalid) if a group is there, and the errors of [`Self::get`].
    pub fn dataset(&self, path: &str) -> Result<Dataset> {
        self.get(path)?.into_dataset()
    }

    /// Everything below this group, depth first and by name, with links not followed.
    ///
    /// ```
    /// use hdmf_build::File;
    ///
    /// let root = File::in_memory().root();
    /// root.create_group("probe")?.put("data", 1)?;
    /// let mut paths = Vec::new();
    /// for member in root.walk() {
    ///     let (path, _) = member?;
    ///     paths.push(path.to_string());
    /// }
    /// assert_eq!(paths, ["/probe", "/probe/data"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn walk(&self) -> Walk {
        Walk::below(self)
    }

    /// Whether there is nothing in it but groups that are empty too.
    ///
    /// # Errors
    ///
    /// [`Io`](crate::ErrorKind::Io) or [`Corrupt`](crate::ErrorKind::Corrupt) if a group in it
    /// can't be listed, and [`Limit`](crate::ErrorKind::Limit) if groups nest too deeply.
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

    /// The node of the member called `name`, whether or not it exists.
    pub(super) fn member(&self, name: &str) -> Result<Node> {
        let path = self.locate(self.path().child(name))?;
        Ok(Node::new(self.file().clone(), path))
    }

    /// The node that a new member called `name` would be; an error unless one can be added.
    pub(super) fn new_member(&self, name: &str) -> Result<Node> {
        self.file().sink()?;
        let node = self.member(name)?;
        if self.entry(name)?.is_some() {
            return Err(node.error(Error::new(ErrorKind::AlreadyExists, "the name is taken")));
        }
        Ok(node)
    }

    /// Adds an empty group.
    ///
    /// ```
    /// use hdmf_build::{ErrorKind, File};
    ///
    /// let root = File::in_memory().root();
    /// assert_eq!(root.create_group("probe")?.path().as_str(), "/probe");
    /// assert_eq!(root.create_group("probe").unwrap_err().kind(), ErrorKind::AlreadyExists);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`AlreadyExists`](crate::ErrorKind::AlreadyExists) if the name is taken,
    /// [`Invalid`](crate::ErrorKind::Invalid) if it isn't one name, and
    /// [`ReadOnly`](crate::ErrorKind::ReadOnly) if the file can't be changed.
    pub fn create_group(&self, name: &str) -> Result<Self> {
        let node = self.new_member(name)?;
        node.locate(self.file().sink()?.create_group(node.path()))?;
        Ok(Self(node))
    }

    /// Adds a dataset with nothing written.
    ///
    /// ```
    /// use hdmf_build::{DataType, DatasetInfo, File};
    ///
    /// let info = DatasetInfo::new(DataType::Int16, [1000, 64]);
    /// let data = File::in_memory().root().create_dataset("data", &info)?;
    /// assert_eq!(data.shape(), [1000, 64]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Unsupported`](crate::ErrorKind::Unsupported) if the format can't honour a setting, and the
    /// errors of [`DatasetInfo::check`] and [`Self::create_group`].
    pub fn create_dataset(&self, name: &str, info: &DatasetInfo) -> Result<Dataset> {
        let node = self.new_member(name)?;
        let sink = self.file().sink()?;
        let info = node.locate(info.fitted(sink.as_ref()))?;
        let writer = node.locate(sink.create_dataset(node.path(), &info))?;
        Dataset::open(node, Some(writer))
    }

    /// Adds a dataset that holds `data`, in the format's default layout.
    ///
    /// ```
    /// use hdmf_build::{DataType, File};
    ///
    /// let root = File::in_memory().root();
    /// assert_eq!(root.put("labels", vec!["CA1", "CA3"])?.shape(), [2]);
    /// assert_eq!(root.put("rate", 30_000.0)?.dtype(), &DataType::Float64);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Self::put_with`].
    pub fn put(&self, name: &str, data: impl Into<Array>) -> Result<Dataset> {
        self.put_with(name, data, Storage::default())
    }

    /// Adds a dataset that holds `data`, in this layout. If that fails, nothing is added.
    ///
    /// ```
    /// use hdmf_build::{Codec, File, Storage};
    ///
    /// let storage = Storage::default().chunks([100]).codec(Codec::Gzip(4));
    /// let data = File::in_memory().root().put_with("data", vec![0_i16; 1000], storage)?;
    /// assert_eq!(data.info().storage.codecs, [Codec::Gzip(4)]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Self::create_dataset`] and [`Dataset::write`].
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
        let start = vec![0; info.shape.axes().len()];
        if let Err(error) = dataset.write(&start, data) {
            // The write's error is the one to report, whatever becomes of the removal.
            drop(self.remove(name));
            return Err(error);
        }
        Ok(dataset)
    }

    /// Adds a link.
    ///
    /// ```
    /// use hdmf_build::{File, Link};
    ///
    /// let root = File::in_memory().root();
    /// root.put("data", vec![1, 2])?;
    /// root.link("alias", Link::Soft("/data".into()))?;
    /// assert_eq!(root.dataset("alias")?.path().as_str(), "/data");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) if the target of a hard link is absent, and the
    /// errors of [`Self::create_group`].
    pub fn link(&self, name: &str, link: Link) -> Result<()> {
        let node = self.new_member(name)?;
        if let Link::Hard(target) = &link {
            self.file().get(target)?;
        }
        node.locate(self.file().sink()?.create_link(node.path(), &link))
    }

    /// Removes a member with all that is in it. Links and references to it are left dangling.
    ///
    /// ```
    /// use hdmf_build::File;
    ///
    /// let root = File::in_memory().root();
    /// root.put("draft", 1)?;
    /// root.remove("draft")?;
    /// assert!(root.find("draft")?.is_none());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`NotFound`](crate::ErrorKind::NotFound) if there is no such member,
    /// [`Invalid`](crate::ErrorKind::Invalid) if `name` isn't one name, and
    /// [`ReadOnly`](crate::ErrorKind::ReadOnly) if the file can't be changed.
    pub fn remove(&self, name: &str) -> Result<()> {
        let node = self.member(name)?;
        let sink = self.file().sink()?;
        // Rows that wait for it mustn't end up in a later object of the same name.
        let _claim = Claim::to_change(self.file(), std::slice::from_ref(node.path()))?;
        if self.entry(name)?.is_none() {
            return Err(node.error(Error::not_found("no such object")));
        }
        node.locate(sink.remove(node.path()))?;
        self.file().history().note_removed(node.path());
        Ok(())
    }
}

fn open_object(node: Node, entry: &Entry) -> Result<Object> {
    Ok(if *entry == Entry::Group {
        Object::Group(Group::new(node))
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
