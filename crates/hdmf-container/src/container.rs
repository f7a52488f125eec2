//! A container's identity: what it is, and where it lives.

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use hdmf_build::schema::{Member, StoredType, find_slot};
use hdmf_build::{Dataset, Error, Group, Node, Object, ObjectPath, Reference, Result};
use hdmf_spec::{Resolved, Type};

use crate::TypedFile;
use crate::type_and_shape::{TypeAndShape, known_axes};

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

/// The value in `cell`, which `make` gives the first time. A failure isn't kept.
fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    if let Some(value) = cell.get() {
        return Ok(value);
    }
    let value = make()?;
    Ok(cell.get_or_init(|| value))
}

impl TypedFile {
    /// The root group.
    pub fn root(&self) -> Container {
        Container::new(self.clone(), Object::Group(self.file().root()), None)
    }

    /// An object of this file, or of one that it links to, as a container.
    pub(crate) fn wrap(&self, object: Object) -> Container {
        Container::new(self.handle_on(object.file()), object, None)
    }

    /// The object at `path`, following links.
    pub(crate) fn open(&self, path: &ObjectPath) -> Result<Container> {
        Ok(self.wrap(self.file().get(path)?))
    }

    /// What planning needs to know of a stored object.
    pub(crate) fn describe(&self, path: &ObjectPath) -> Result<TypeAndShape> {
        if let Some(group) = self.remembered_group(path) {
            return Ok(group);
        }
        let object = self.open(path)?.type_and_shape()?;
        self.remember_if_group(path, &object);
        Ok(object)
    }
}

impl Container {
    fn new(file: TypedFile, object: Object, holder: Option<&Self>) -> Self {
        Self(Arc::new(Inner {
            file,
            node: Node::clone(&object),
            group: if let Object::Group(group) = object { Some(group) } else { None },
            holder: match holder {
                Some(holder) => OnceLock::from(Some(holder.clone())),
                None => OnceLock::new(),
            },
            stored: OnceLock::new(),
            data_type: OnceLock::new(),
            spec: OnceLock::new(),
        }))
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

    /// The dataset that it is.
    ///
    /// # Errors
    ///
    /// `Invalid` if it is a group, and the file's error if the dataset can't be opened.
    pub fn dataset(&self) -> Result<Dataset> {
        match self.as_group() {
            Some(_) => self.locate(Err(Error::invalid("this is a group, not a dataset"))),
            None => self.file().listed_dataset(self.path()),
        }
    }

    /// The type that it says it has, which needs no schema; `None` for a plain group or dataset.
    ///
    /// # Errors
    ///
    /// The file's error, such as `Corrupt` or `Io`, if its attributes can't be read.
    pub fn stored_type(&self) -> Result<Option<&StoredType>> {
        Ok(once(&self.0.stored, || StoredType::of(self))?.as_ref())
    }

    /// Its type in the file's catalog; `None` if it has none, or one that the catalog lacks.
    ///
    /// # Errors
    ///
    /// The file's error, such as `Corrupt` or `Io`, if its attributes or the cached schema can't be
    /// read.
    pub fn data_type(&self) -> Result<Option<&Type>> {
        let find = || match self.stored_type()? {
            Some(stored) => self.typed_file().find_type(stored),
            None => Ok(None),
        };
        Ok(once(&self.0.data_type, find)?.as_ref())
    }

    /// Whether its type is the one called `type_name`, or extends that.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// assert!(speed.is_a("TimeSeries")? && speed.is_a("NWBDataInterface")?);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Self::data_type`].
    pub fn is_a(&self, type_name: &str) -> Result<bool> {
        if let Some(Some(known)) = self.0.data_type.get() {
            return Ok(known.is_a(type_name));
        }
        Ok(self.stored_type()?.is_some_and(|stored| stored.name == type_name)
            || self.data_type()?.is_some_and(|found| found.is_a(type_name)))
    }

    /// Its type together with what its place in its parent adds; `None` if the schema knows neither.
    ///
    /// # Errors
    ///
    /// Those of [`Self::data_type`], for it and for the groups above it.
    pub fn spec(&self) -> Result<Option<&Resolved>> {
        Ok(once(&self.0.spec, || self.resolve_spec())?.as_ref())
    }

    fn resolve_spec(&self) -> Result<Option<Resolved>> {
        let data_type = self.data_type()?;
        let holder_spec = match self.holder() {
            Some(holder) => holder.spec()?,
            None => None,
        };
        let member = Member { name: self.name(), data_type, is_link: false };
        let slot = holder_spec.and_then(|holder| find_slot(holder, member));
        Ok(match data_type {
            Some(data_type) => Some(self.typed_file().spec_in_slot(slot, data_type)),
            None => slot.cloned(),
        })
    }

    pub(crate) fn type_and_shape(&self) -> Result<TypeAndShape> {
        let shape = match self.as_group() {
            Some(_) => None,
            None => Some(known_axes(self.dataset()?.shape())),
        };
        Ok(TypeAndShape { data_type: self.data_type()?.cloned(), shape })
    }

    /// Its `object_id`, which plain groups and the objects of the oldest files lack.
    ///
    /// # Errors
    ///
    /// The file's error, such as `Corrupt` or `Io`, if the attribute can't be read.
    pub fn object_id(&self) -> Result<Option<String>> {
        let Some(id) = self.attribute("object_id")? else { return Ok(None) };
        Ok(id.as_text().map(String::from))
    }

    /// A reference to it, for a column or attribute in the same file. Any other file refuses it.
    pub fn reference(&self) -> Reference {
        hdmf_build::support::reference_to(self)
    }

    /// Whether it, or anything in it, was changed through a container of this [`TypedFile`].
    pub fn is_modified(&self) -> bool {
        self.typed_file().is_modified(self.path())
    }

    /// The group that directly holds it, typed or not.
    pub(crate) fn holder(&self) -> Option<&Self> {
        let wrap = |group| Self::new(self.typed_file().clone(), Object::Group(group), None);
        self.0.holder.get_or_init(|| self.0.node.parent().map(wrap)).as_ref()
    }

    /// An object that was reached from here, as a container.
    pub(crate) fn adopt(&self, object: Object) -> Self {
        let is_member = object.file().is_same(self.file())
            && object.path().parent().as_ref() == Some(self.path());
        if is_member {
            Self::new(self.typed_file().clone(), object, Some(self))
        } else {
            self.typed_file().wrap(object)
        }
    }

    /// Spares reading back the type of a group that has just been written.
    pub(crate) fn recall_written_type(&self) {
        if self.as_group().is_some()
            && let Some(written) = self.typed_file().remembered_group(self.path())
            && written.data_type.is_some()
        {
            self.0.data_type.get_or_init(|| written.data_type);
        }
    }

    pub(crate) fn missing(&self, path: &str) -> Error {
        let error = Error::not_found("no such member");
        error.at(self.path().join(path)).in_file(self.file().location())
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
