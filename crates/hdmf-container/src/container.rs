//! A container's identity, and the ways from it to others.

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use hdmf_build::backend::Entry;
use hdmf_build::schema::{Member, StoredType, find_slot};
use hdmf_build::{Dataset, Error, Group, Node, Object, Reference, Result};
use hdmf_spec::{Resolved, Type};

use crate::{Collection, TypedFile, View};

/// A group or dataset, seen through the schema of its file. Clones share it.
///
/// It dereferences to its [`Node`], for its name, its path and unchecked access to attributes.
/// Two containers are equal if they are one object, by whichever links they were reached.
#[derive(Clone)]
pub struct Container(Arc<Inner>);

struct Inner {
    file: TypedFile,
    node: Node,
    /// A dataset is opened anew for each use, as its shape can change.
    group: Option<Group>,
    holder: OnceLock<Option<Container>>,
    stored: OnceLock<Option<StoredType>>,
    data_type: OnceLock<Option<Type>>,
    spec: OnceLock<Option<Resolved>>,
}

fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(value) => Ok(value),
        None => make().map(|value| cell.get_or_init(|| value)),
    }
}

impl Container {
    pub(crate) fn new(file: TypedFile, object: Object, holder: Option<&Self>) -> Self {
        let node = Node::clone(&object);
        let group = if let Object::Group(group) = object { Some(group) } else { None };
        let holder = holder.map_or_else(OnceLock::new, |holder| Some(holder.clone()).into());
        let (stored, data_type, spec) = Default::default();
        Self(Arc::new(Inner { file, node, group, holder, stored, data_type, spec }))
    }

    /// The file that holds it, with its schema.
    pub fn typed_file(&self) -> &TypedFile {
        &self.0.file
    }

    /// The group that it is, unless it is a dataset.
    pub fn as_group(&self) -> Option<&Group> {
        self.0.group.as_ref()
    }

    pub(crate) fn group(&self) -> Result<&Group> {
        self.locate(self.as_group().ok_or_else(|| Error::invalid("this is a dataset, not a group")))
    }

    /// The dataset that it is; an error for a group.
    pub fn dataset(&self) -> Result<Dataset> {
        match self.as_group() {
            Some(_) => self.locate(Err(Error::invalid("this is a group, not a dataset"))),
            None => self.file().listed_dataset(self.path()),
        }
    }

    /// The type that it says it has, which needs no schema; `None` for a plain group or dataset.
    pub fn stored_type(&self) -> Result<Option<&StoredType>> {
        Ok(once(&self.0.stored, || StoredType::of(self))?.as_ref())
    }

    /// Its type in the file's catalog; `None` if it has none, or one that the catalog lacks.
    pub fn data_type(&self) -> Result<Option<&Type>> {
        let find = || self.stored_type()?.map_or(Ok(None), |stored| self.0.file.find_type(stored));
        Ok(once(&self.0.data_type, find)?.as_ref())
    }

    /// Whether its type is the one called `type_name`, or extends that.
    pub fn is_a(&self, type_name: &str) -> Result<bool> {
        Ok(self.stored_type()?.is_some_and(|stored| stored.name == type_name)
            || self.data_type()?.is_some_and(|found| found.is_a(type_name)))
    }

    /// Its type together with what its place in its parent adds; `None` if the schema knows neither.
    pub fn spec(&self) -> Result<Option<&Resolved>> {
        let resolve = || {
            let data_type = self.data_type()?;
            let holder = self.holder()?.map(Self::spec).transpose()?.flatten();
            let member = Member { name: self.name(), data_type, is_link: false };
            let slot = holder.and_then(|holder| find_slot(holder, member));
            Ok(match data_type {
                Some(data_type) => Some(self.0.file.spec_in_slot(slot, data_type)),
                None => slot.cloned(),
            })
        };
        Ok(once(&self.0.spec, resolve)?.as_ref())
    }

    /// Its `object_id`, which plain groups and the objects of the oldest files lack.
    pub fn object_id(&self) -> Result<Option<String>> {
        Ok(self.attribute("object_id")?.and_then(|id| Some(id.as_text()?.into_owned())))
    }

    /// A reference to it, for a column or attribute in the same file. Any other file refuses it.
    pub fn reference(&self) -> Reference {
        hdmf_build::support::reference_to(self)
    }

    /// Whether it, or anything in it, was changed through a container of this [`TypedFile`].
    pub fn is_modified(&self) -> bool {
        self.0.file.is_modified(self.path())
    }

    /// This as the view `V`; an error unless its type is that or a subtype.
    pub fn cast<V: View>(&self) -> Result<V> {
        if V::accepts(self)? {
            return Ok(V::wrap(self.clone()));
        }
        let found = self.stored_type()?.map_or("an object with no type", |stored| &stored.name);
        self.locate(Err(Error::invalid(format!("expected {}, found {found}", V::TYPE_NAME))))
    }

    /// The group that directly holds it, typed or not.
    pub(crate) fn holder(&self) -> Result<Option<&Self>> {
        let wrap = |group| Self::new(self.0.file.clone(), Object::Group(group), None);
        Ok(once(&self.0.holder, || Ok(self.0.node.parent().map(wrap)))?.as_ref())
    }

    /// The nearest typed group that holds it. For an object that was reached by a link, that is
    /// where it really lives.
    pub fn parent(&self) -> Result<Option<Self>> {
        let mut next = self.holder()?;
        while let Some(group) = next {
            if group.stored_type()?.is_some() {
                break;
            }
            next = group.holder()?;
        }
        Ok(next.cloned())
    }

    /// The nearest container above it that is a `V`.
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
    pub fn descendants<V: View>(&self) -> impl Iterator<Item = Result<V>> + use<V> {
        let mut pending = vec![Ok(self.clone())];
        let start = self.clone();
        std::iter::from_fn(move || {
            loop {
                let visited = pending.pop()?.and_then(|next| {
                    pending.extend(next.own_members()?.into_iter().rev());
                    let is_wanted =
                        next != start && next.stored_type()?.is_some() && V::accepts(&next)?;
                    Ok(is_wanted.then(|| V::wrap(next)))
                });
                if let Some(found) = visited.transpose() {
                    return Some(found);
                }
            }
        })
    }

    fn own_members(&self) -> Result<Vec<Result<Self>>> {
        let Some(group) = self.as_group() else { return Ok(Vec::new()) };
        let most = hdmf_build::limits::GROUP_DEPTH;
        if self.path().segments().count() >= most {
            return self.locate(Err(Error::limit("the depth of groups", most)));
        }
        let own =
            group.children()?.into_iter().filter(|(_, entry)| !matches!(entry, Entry::Link(_)));
        Ok(own.map(|(name, entry)| group.open(&name, &entry).map(|o| self.adopt(o))).collect())
    }

    /// An object that was reached from here, as a container.
    pub(crate) fn adopt(&self, object: Object) -> Self {
        let is_member = object.file().is_same(self.file())
            && object.path().parent().as_ref() == Some(self.path());
        if is_member {
            Self::new(self.0.file.clone(), object, Some(self))
        } else {
            self.0.file.wrap(object)
        }
    }

    /// The object that `path` leads to from here, following links; `None` if there is none.
    pub fn find(&self, path: &str) -> Result<Option<Self>> {
        let mut found = if path.starts_with('/') { self.0.file.root() } else { self.clone() };
        for name in path.split('/').filter(|name| !name.is_empty()) {
            match found.as_group().map(|group| group.find(name)).transpose()?.flatten() {
                Some(object) => found = found.adopt(object),
                None => return Ok(None),
            }
        }
        Ok(Some(found))
    }

    /// The object that `path` leads to from here, following links.
    pub fn get<V: View>(&self, path: &str) -> Result<V> {
        self.find(path)?.ok_or_else(|| self.missing(path))?.cast()
    }

    /// The target of a reference that is stored in this container's file.
    pub fn dereference<V: View>(&self, reference: &Reference) -> Result<V> {
        self.0.file.wrap(self.locate(self.file().dereference(reference))?).cast()
    }

    /// The objects in it that the schema allows any number of.
    pub fn members(&self) -> Collection {
        self.collection("")
    }

    /// The objects in the plain group at `path`, such as `acquisition`, which needn't exist yet.
    pub fn collection(&self, path: &str) -> Collection {
        Collection::new(self.clone(), path)
    }

    pub(crate) fn missing(&self, path: &str) -> Error {
        Error::not_found("no such member")
            .at(self.path().join(path))
            .in_file(self.file().location())
    }
}

impl Deref for Container {
    type Target = Node;

    fn deref(&self) -> &Node {
        &self.0.node
    }
}

impl AsRef<Self> for Container {
    fn as_ref(&self) -> &Self {
        self
    }
}

impl PartialEq for Container {
    fn eq(&self, other: &Self) -> bool {
        self.0.node == other.0.node
    }
}

impl Eq for Container {}

impl fmt::Debug for Container {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.node.fmt(f)
    }
}
