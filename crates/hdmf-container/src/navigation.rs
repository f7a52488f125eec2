//! The ways from one container to others.

use hdmf_build::backend::Entry;
use hdmf_build::{Error, ObjectPath, Reference, Result, limits};

use crate::{Container, TypedFile, View};

impl TypedFile {
    /// The object at `path`, following links.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// assert_eq!(file.get::<Container>("/speed")?, speed);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if there is none, and `Invalid` if it is no `V`.
    pub fn get<V: View>(&self, path: impl Into<ObjectPath>) -> Result<V> {
        self.open(&path.into())?.cast()
    }
}

impl Container {
    /// This as the view `V`.
    ///
    /// # Errors
    ///
    /// `Invalid` unless its type is that of `V` or a subtype.
    pub fn cast<V: View>(&self) -> Result<V> {
        if V::accepts(self)? {
            return Ok(V::wrap(self.clone()));
        }
        let found = self.stored_type()?.map_or("an object with no type", |stored| &stored.name);
        self.locate(Err(Error::invalid(format!("expected {}, found {found}", V::TYPE_NAME))))
    }

    /// This as the view `V`, if its type is that or a subtype.
    pub(crate) fn into_view<V: View>(self) -> Result<Option<V>> {
        Ok(if V::accepts(&self)? { Some(V::wrap(self)) } else { None })
    }

    /// The container itself, then each group above it, typed or not.
    pub(crate) fn with_holders(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |inner| inner.holder())
    }

    /// The nearest typed group that holds it. For an object that was reached by a link, that is
    /// where it really lives.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// assert_eq!(speed.parent()?, Some(root));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The file's error, such as `Corrupt` or `Io`, if the type of a group above it can't be read.
    pub fn parent(&self) -> Result<Option<Self>> {
        for group in self.with_holders().skip(1) {
            if group.stored_type()?.is_some() {
                return Ok(Some(group.clone()));
            }
        }
        Ok(None)
    }

    /// The nearest container above it that is a `V`.
    ///
    /// # Errors
    ///
    /// The file's error, such as `Corrupt` or `Io`, if the type of a group above it can't be read.
    pub fn ancestor<V: View>(&self) -> Result<Option<V>> {
        let mut next = self.parent()?;
        while let Some(parent) = next {
            if V::accepts(&parent)? {
                return Ok(Some(V::wrap(parent)));
            }
            next = parent.parent()?;
        }
        Ok(None)
    }

    /// Every typed object below it that is a `V`, depth first, with links not followed.
    ///
    /// What can't be read gives an error, and the walk goes on.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// let all = root.descendants::<Container>().collect::<Result<Vec<_>, _>>()?;
    /// assert_eq!(all, [speed]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn descendants<V: View>(&self) -> impl Iterator<Item = Result<V>> + use<V> {
        let mut walk = Descent { start: self.clone(), pending: vec![Ok(self.clone())] };
        std::iter::from_fn(move || walk.next_view().transpose())
    }

    /// The members that live in it, without its links.
    fn own_members(&self) -> Result<Vec<Result<Self>>> {
        let Some(group) = self.as_group() else { return Ok(Vec::new()) };
        if self.path().segments().count() >= limits::GROUP_DEPTH {
            return self.locate(Err(Error::limit("the depth of groups", limits::GROUP_DEPTH)));
        }
        let mut members = Vec::new();
        for (name, entry) in group.children()? {
            if !matches!(entry, Entry::Link(_)) {
                members.push(group.open(&name, &entry).map(|object| self.adopt(object)));
            }
        }
        Ok(members)
    }

    /// The object that `path` leads to from here, following links; `None` if there is none.
    ///
    /// # Errors
    ///
    /// `NotFound` if a link on the way is broken, and the file's error if an object on the way
    /// can't be read.
    pub fn find(&self, path: &str) -> Result<Option<Self>> {
        let mut found = if path.starts_with('/') { self.typed_file().root() } else { self.clone() };
        for name in path.split('/').filter(|name| !name.is_empty()) {
            let Some(group) = found.as_group() else { return Ok(None) };
            let Some(object) = group.find(name)? else { return Ok(None) };
            found = found.adopt(object);
        }
        Ok(Some(found))
    }

    /// The object that `path` leads to from here, following links.
    ///
    /// # Errors
    ///
    /// `NotFound` if there is none, and `Invalid` if it is no `V`.
    pub fn get<V: View>(&self, path: &str) -> Result<V> {
        self.find(path)?.ok_or_else(|| self.missing(path))?.cast()
    }

    /// The target of a reference that is stored in this container's file.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// assert_eq!(root.dereference::<Container>(&speed.reference())?, speed);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if the reference leads nowhere, and `Invalid` if its target is no `V`.
    pub fn dereference<V: View>(&self, reference: &Reference) -> Result<V> {
        let target = self.locate(self.file().dereference(reference))?;
        self.typed_file().wrap(target).cast()
    }
}

/// A depth-first walk over what lives below a container.
struct Descent {
    start: Container,
    pending: Vec<Result<Container>>,
}

impl Descent {
    fn next_view<V: View>(&mut self) -> Result<Option<V>> {
        while let Some(next) = self.pending.pop() {
            let next = next?;
            self.pending.extend(next.own_members()?.into_iter().rev());
            if next != self.start && next.stored_type()?.is_some() && V::accepts(&next)? {
                return Ok(Some(V::wrap(next)));
            }
        }
        Ok(None)
    }
}
