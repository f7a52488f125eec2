//! Your own structs to and from containers.

use std::any::{Any, TypeId};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use hdmf_build::support::FileId;
use hdmf_build::{Error, ObjectPath, Result};
use hdmf_spec::Type;

use crate::data::{Source, Target};
use crate::ids::new_id;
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
/// let file = hdmf_build::File::in_memory();
/// let mut mapper = Mapper::new();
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
    ///
    /// # Errors
    ///
    /// Any error that the mapping gives is passed on by [`Mapper::draft`].
    fn to_draft(&self, draft: Draft, mapper: &mut Mapper) -> Result<Draft>;

    /// Reads an object of the type or of a subtype. Use `mapper` for the objects that it holds or links to.
    ///
    /// # Errors
    ///
    /// Any error that the mapping gives is passed on by [`Mapper::read`], with the file and the
    /// object added.
    fn from_container(container: &Container, mapper: &mut Mapper) -> Result<Self>;
}

type AnyStruct = Arc<dyn Any + Send + Sync>;

/// Maps the structs of one file, and keeps one object one object.
///
/// What two links lead to is read into one `Arc`. What two structs share is written once, then linked.
#[derive(Default)]
pub struct Mapper {
    /// An entry with no value is being read.
    read: HashMap<ReadKey, Option<AnyStruct>>,
    /// The key is the struct's address.
    placed: HashMap<usize, Placed>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct ReadKey {
    file: FileId,
    path: ObjectPath,
    read_as: TypeId,
}

struct Placed {
    place: Place,
    /// The struct is kept alive so that no other gets its address.
    _value: AnyStruct,
}

enum Place {
    Stored(Container),
    /// It is yet to be written, with this object id.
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
    ///
    /// # Errors
    ///
    /// `Invalid` if the container is not of the struct's type, or leads back to itself. Otherwise
    /// the error of [`Mapped::from_container`].
    pub fn read<T: Mapped>(&mut self, container: &Container) -> Result<Arc<T>> {
        let key = ReadKey {
            file: FileId::of(container.file()),
            path: container.path().clone(),
            read_as: TypeId::of::<T>(),
        };
        if let Some(earlier) = self.read.get(&key) {
            let finished = earlier.clone().and_then(|value| value.downcast().ok());
            let circular = || Error::invalid("it leads back to itself, which structs can't");
            return container.locate(finished.ok_or_else(circular));
        }
        if !container.is_a(T::TYPE_NAME)? {
            return container.locate(Err(Error::invalid(format!("expected {}", T::TYPE_NAME))));
        }

        self.read.insert(key.clone(), None);
        let value = match T::from_container(container, self) {
            Ok(value) => Arc::new(value),
            Err(error) => {
                self.read.remove(&key);
                return container.locate(Err(error));
            }
        };
        self.read.insert(key, Some(value.clone()));
        self.place(&value, Place::Stored(container.clone()));
        Ok(value)
    }

    fn place<T: Mapped>(&mut self, value: &Arc<T>, place: Place) {
        self.placed.insert(address(value), Placed { place, _value: value.clone() });
    }

    /// A draft of `value` as a new object, to which later uses of `value` will link.
    ///
    /// # Errors
    ///
    /// The error of [`Mapped::to_draft`]. The draft itself is checked when it is written.
    pub fn draft<T: Mapped>(&mut self, value: &Arc<T>) -> Result<Draft> {
        let mut draft = value.to_draft(Draft::new(T::NAMESPACE, T::TYPE_NAME), self)?;
        let id = draft.id.get_or_insert_with(new_id).clone();
        self.place(value, Place::Drafted(id));
        Ok(draft)
    }

    /// A link to `value`.
    ///
    /// # Errors
    ///
    /// `Invalid` unless `value` was read or drafted through this mapper.
    pub fn link<T: Mapped>(&self, value: &Arc<T>) -> Result<Data> {
        let Some(placed) = self.placed.get(&address(value)) else {
            let cause = format!("a {} must be added before it is linked to", T::TYPE_NAME);
            return Err(Error::invalid(cause));
        };
        Ok(match &placed.place {
            Place::Stored(container) => container.into(),
            Place::Drafted(id) => Data::of(Source::Target(Target::Id(id.clone()))),
        })
    }

    /// `value` as a member: a draft the first time, and a link once it lives elsewhere.
    ///
    /// # Errors
    ///
    /// The error of [`Mapped::to_draft`], the first time.
    pub fn member<T: Mapped>(&mut self, value: &Arc<T>) -> Result<Data> {
        if self.placed.contains_key(&address(value)) {
            return self.link(value);
        }
        Ok(self.draft(value)?.into())
    }

    /// Writes `value` into a collection. If that fails, the mapper forgets what it drafted for it.
    ///
    /// # Errors
    ///
    /// Those of [`Mapped::to_draft`] and [`Collection::add`].
    pub fn add<T: Mapped, V: View>(
        &mut self,
        collection: &Collection<V>,
        value: &Arc<T>,
    ) -> Result<Container> {
        let before: HashSet<_> = self.placed.keys().copied().collect();
        let added = self.draft(value).and_then(|draft| collection.add(draft));
        if added.is_err() {
            self.placed.retain(|address, _| before.contains(address));
        }
        added
    }
}

type Reader<T> = Arc<dyn Fn(&Container, &mut Mapper) -> Result<T> + Send + Sync>;

/// Reads containers of many types into one type of yours, such as an enum or an `Arc<dyn Trait>`.
///
/// An object is read as the nearest of its type and that type's ancestors that was registered.
pub struct TypeMap<T> {
    readers: HashMap<(String, String), Reader<T>>,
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

    /// Reads a container as the nearest type that is registered.
    ///
    /// # Errors
    ///
    /// `NotFound` if neither its type nor an ancestor is registered. Otherwise those of
    /// [`Mapper::read`].
    pub fn read(&self, container: &Container, mapper: &mut Mapper) -> Result<T> {
        let mut lineage = std::iter::successors(container.data_type()?, |found| found.parent());
        let key = |found: &Type| (found.namespace().name.clone(), found.name().to_owned());
        match lineage.find_map(|found| self.readers.get(&key(found))) {
            Some(read) => read(container, mapper),
            None => container.locate(Err(Error::not_found("no struct is registered for its type"))),
        }
    }
}
