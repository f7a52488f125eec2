//! Your own structs to and from containers.

use std::any::{Any, TypeId};
use std::collections::HashMap;
use std::sync::Arc;

use hdmf_build::support::FileId;
use hdmf_build::{Error, ObjectPath, Result};

use crate::data::{Source, Target};
use crate::write::new_id;
use crate::{Collection, Container, Data, Draft, View};

/// A struct of yours that stands for a schema type.
///
/// The two methods are the whole mapping, so a field is renamed, computed or skipped by ordinary code.
///
/// ```
/// use hdmf_container::{Container, Draft, Mapped, Mapper, Result, TypedFile};
///
/// struct Filter { color: String, micrometers: f64, uses: u32 }
///
/// impl Mapped for Filter {
///     const NAMESPACE: &str = "core";
///     const TYPE_NAME: &str = "OpticalChannel";
///
///     fn to_draft(&self, draft: Draft, _: &mut Mapper) -> Result<Draft> {
///         Ok(draft.set("description", &*self.color).set("emission_lambda", self.micrometers * 1e3))
///     }
///
///     fn from_container(stored: &Container, _: &mut Mapper) -> Result<Self> {
///         let micrometers = stored.value::<f64>("emission_lambda")? / 1e3;
///         Ok(Self { color: stored.value("description")?, micrometers, uses: 0 })
///     }
/// }
///
/// let (file, mut mapper) = (hdmf_build::File::in_memory(), Mapper::new());
/// let green = std::sync::Arc::new(Filter { color: "green".into(), micrometers: 0.5, uses: 7 });
/// let root = TypedFile::new(&file).create(mapper.draft(&green)?)?;
/// assert_eq!(root.value::<f64>("emission_lambda")?, 500.0);
/// assert_eq!(Mapper::new().read::<Filter>(&root)?.color, "green");
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub trait Mapped: Any + Send + Sync + Sized {
    /// The namespace that defines the type.
    const NAMESPACE: &'static str;
    /// The type's name.
    const TYPE_NAME: &'static str;

    /// Fills an empty draft of the type. Use `mapper` for the mapped structs that this one holds.
    fn to_draft(&self, draft: Draft, mapper: &mut Mapper) -> Result<Draft>;

    /// Reads an object of the type or of a subtype. Use `mapper` for the objects that it holds or links to.
    fn from_container(container: &Container, mapper: &mut Mapper) -> Result<Self>;
}

type Shared = Arc<dyn Any + Send + Sync>;

/// Maps the structs of one file, and keeps one object one object.
///
/// What two links lead to is read into one `Arc`. What two structs share is written once, then linked.
#[derive(Default)]
pub struct Mapper {
    /// By file, path and struct. An entry with no value is being read.
    read: HashMap<(FileId, ObjectPath, TypeId), Option<Shared>>,
    /// By address. Each entry keeps its struct alive, so that no other gets that address.
    placed: HashMap<usize, (Shared, Place)>,
}

enum Place {
    Stored(Container),
    Drafted(String),
}

fn address<T>(value: &Arc<T>) -> usize {
    Arc::as_ptr(value).addr()
}

impl Mapper {
    /// A mapper that has seen nothing.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a container as a `T`, or gives the `T` that it was read as before.
    pub fn read<T: Mapped>(&mut self, container: &Container) -> Result<Arc<T>> {
        let key = (FileId::of(container.file()), container.path().clone(), TypeId::of::<T>());
        let refuse = |cause: String| container.locate(Err(Error::invalid(cause)));
        match self.read.get(&key).map(|known| known.clone()?.downcast().ok()) {
            Some(Some(known)) => return Ok(known),
            Some(None) => return refuse("it leads back to itself, which structs can't".to_owned()),
            None if !container.is_a(T::TYPE_NAME)? => {
                return refuse(format!("expected {}", T::TYPE_NAME));
            }
            None => drop(self.read.insert(key.clone(), None)),
        }
        let value =
            T::from_container(container, self).inspect_err(|_| drop(self.read.remove(&key)));
        let value = Arc::new(container.locate(value)?);
        self.read.insert(key, Some(value.clone()));
        self.placed.insert(address(&value), (value.clone(), Place::Stored(container.clone())));
        Ok(value)
    }

    /// A draft of `value` as a new object, to which later uses of `value` will link.
    pub fn draft<T: Mapped>(&mut self, value: &Arc<T>) -> Result<Draft> {
        let mut draft = value.to_draft(Draft::new(T::NAMESPACE, T::TYPE_NAME), self)?;
        let id = draft.id.get_or_insert_with(new_id).clone();
        self.placed.insert(address(value), (value.clone(), Place::Drafted(id)));
        Ok(draft)
    }

    /// A link to `value`; an error unless it was read or drafted through this mapper.
    pub fn link<T: Mapped>(&self, value: &Arc<T>) -> Result<Data> {
        match self.placed.get(&address(value)) {
            Some((_, Place::Stored(container))) => Ok(container.into()),
            Some((_, Place::Drafted(id))) => Ok(Data::of(Source::Target(Target::Id(id.clone())))),
            None => Err(Error::invalid(format!(
                "a {} must be added before it is linked to",
                T::TYPE_NAME
            ))),
        }
    }

    /// `value` as a member: a draft the first time, and a link once it lives elsewhere.
    pub fn member<T: Mapped>(&mut self, value: &Arc<T>) -> Result<Data> {
        self.link(value).or_else(|_| self.draft(value).map(Data::from))
    }

    /// Writes `value` into a collection. If that fails, the mapper forgets what it drafted for it.
    pub fn add<T: Mapped, V: View>(
        &mut self,
        collection: &Collection<V>,
        value: &Arc<T>,
    ) -> Result<Container> {
        let before: std::collections::HashSet<_> = self.placed.keys().copied().collect();
        let added = self.draft(value).and_then(|draft| collection.add(draft));
        added.inspect_err(|_| self.placed.retain(|address, _| before.contains(address)))
    }
}

type Read<T> = Arc<dyn Fn(&Container, &mut Mapper) -> Result<T> + Send + Sync>;

/// Reads containers of many types into one type of yours, such as an enum or an `Arc<dyn Trait>`.
///
/// An object is read as the nearest of its type and that type's ancestors that was registered.
pub struct TypeMap<T> {
    readers: HashMap<(String, String), Read<T>>,
}

impl<T> Default for TypeMap<T> {
    fn default() -> Self {
        Self { readers: HashMap::new() }
    }
}

impl<T> TypeMap<T> {
    /// A map with no types.
    pub fn new() -> Self {
        Self::default()
    }

    /// Has `M` read its type and all subtypes that have no struct of their own. `wrap` makes a `T` of it.
    #[must_use]
    pub fn register<M: Mapped>(
        mut self,
        wrap: impl Fn(Arc<M>) -> T + Send + Sync + 'static,
    ) -> Self {
        let read =
            move |container: &Container, mapper: &mut Mapper| mapper.read(container).map(&wrap);
        self.readers.insert((M::NAMESPACE.to_owned(), M::TYPE_NAME.to_owned()), Arc::new(read));
        self
    }

    /// Takes over the types of `other`, in place of any that both have.
    pub fn merge(&mut self, other: &Self) {
        self.readers.extend(other.readers.iter().map(|(key, read)| (key.clone(), read.clone())));
    }

    /// Reads a container; an error if neither its type nor an ancestor is registered.
    pub fn read(&self, container: &Container, mapper: &mut Mapper) -> Result<T> {
        let mut lineage = std::iter::successors(container.data_type()?, |found| found.parent());
        let key =
            |found: &hdmf_spec::Type| (found.namespace().name.clone(), found.name().to_owned());
        match lineage.find_map(|found| self.readers.get(&key(found))) {
            Some(read) => read(container, mapper),
            None => container.locate(Err(Error::not_found("no struct is registered for its type"))),
        }
    }
}
