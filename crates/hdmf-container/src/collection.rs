//! The members of a group that the schema allows any number of.

use std::marker::PhantomData;

use hdmf_build::{Error, Result};
use hdmf_spec::Resolved;

use crate::write::{self, Policy};
use crate::{Builder, Container, Data, Makes, View};

/// The most names that an error lists.
const MOST_LISTED: usize = 10;

/// Named objects of type `T` in one group, such as the recordings under `acquisition`.
///
/// Members with a name that the schema fixes are fields of the holder, and aren't listed here.
#[derive(Debug, Clone)]
pub struct Collection<T = Container> {
    owner: Container,
    path: String,
    members: PhantomData<fn() -> T>,
}

impl Container {
    /// The objects in it that the schema allows any number of.
    pub fn members(&self) -> Collection {
        self.collection("")
    }

    /// The objects in the plain group at `path`, such as `acquisition`, which needn't exist yet.
    pub fn collection(&self, path: &str) -> Collection {
        Collection::new(self.clone(), path)
    }
}

impl<T: View> Collection<T> {
    pub(crate) fn new(owner: Container, path: &str) -> Self {
        Self { owner, path: path.trim_matches('/').to_owned(), members: PhantomData }
    }

    /// The field of the owner that the member `name` is; an error if that is no valid name.
    fn field(&self, name: &str) -> Result<String> {
        self.owner.locate(self.owner.path().join(&self.path).child(name))?;
        Ok(self.unchecked_field(name))
    }

    fn unchecked_field(&self, name: &str) -> String {
        if self.path.is_empty() { name.to_owned() } else { format!("{}/{name}", self.path) }
    }

    /// The names of the members, sorted. It opens none of them unless `T` is a narrower type.
    ///
    /// # Errors
    ///
    /// The file's error, such as `Corrupt` or `Io`, if the group or its schema can't be read.
    pub fn names(&self) -> Result<Vec<String>> {
        let Some(holder) = self.owner.find(&self.path)? else { return Ok(Vec::new()) };
        let spec = holder.spec()?;
        let is_mixed = spec.is_some_and(Self::takes_other_types);
        let mut names = Vec::new();
        for (name, _) in holder.group()?.children()? {
            let is_field = spec.is_some_and(|spec| spec.child(&name).is_some());
            let is_schema_cache = holder.path().is_root() && name == "specifications";
            if is_field || is_schema_cache {
                continue;
            }
            if !is_mixed || T::accepts(&holder.get(&name)?)? {
                names.push(name);
            }
        }
        Ok(names)
    }

    /// Whether a group may hold any number of something that is no `T`.
    fn takes_other_types(spec: &Resolved) -> bool {
        let open_slots = spec.children().filter(|slot| slot.name().is_none());
        let mut held_types = open_slots.filter_map(Resolved::data_type);
        !T::TYPE_NAME.is_empty() && held_types.any(|held| !held.is_a(T::TYPE_NAME))
    }

    /// The number of members.
    ///
    /// # Errors
    ///
    /// Those of [`Self::names`].
    pub fn len(&self) -> Result<usize> {
        Ok(self.names()?.len())
    }

    /// Whether there are no members.
    ///
    /// # Errors
    ///
    /// Those of [`Self::names`].
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }

    /// The member called `name`, if there is one.
    ///
    /// # Errors
    ///
    /// `Invalid` if `name` is no valid name, or the member is no `V`.
    pub fn find<V: View>(&self, name: &str) -> Result<Option<V>> {
        let Some(found) = self.owner.find(&self.field(name)?)? else { return Ok(None) };
        found.cast().map(Some)
    }

    /// The member called `name`.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// assert_eq!(root.members().get::<Container>("speed")?, speed);
    /// assert!(root.members().get::<Container>("depth").is_err());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if there is none, and `Invalid` if it is no `V`.
    pub fn get<V: View>(&self, name: &str) -> Result<V> {
        self.find(name)?.ok_or_else(|| self.not_found("no member has this name", name))
    }

    /// The only member.
    ///
    /// # Errors
    ///
    /// `NotFound` if there are none or several, and `Invalid` if it is no `V`.
    pub fn only<V: View>(&self) -> Result<V> {
        match &self.names()?[..] {
            [name] => self.get(name),
            _ => Err(self.not_found("expected exactly one member", "")),
        }
    }

    /// An error that lists the members that there are.
    fn not_found(&self, cause: &str, name: &str) -> Error {
        let mut names = self.names().unwrap_or_default();
        let more = if names.len() > MOST_LISTED { ", and more" } else { "" };
        names.truncate(MOST_LISTED);
        let path = self.owner.path().join(&self.unchecked_field(name));
        let error = Error::not_found(format!("{cause}; there are {names:?}{more}"));
        error.at(path).in_file(self.owner.file().location())
    }

    /// The members that are a `V`, by name. One that can't be opened gives an error, and the rest follow.
    ///
    /// # Errors
    ///
    /// Those of [`Self::names`].
    pub fn iter<V: View>(&self) -> Result<impl Iterator<Item = Result<V>> + use<T, V>> {
        let names = self.names()?;
        let holder = self.owner.find(&self.path)?;
        Ok(names.into_iter().filter_map(move |name| {
            let member = holder.as_ref()?.get(&name);
            member.and_then(Container::into_view).transpose()
        }))
    }

    /// The members whose `field` holds `value`.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// let metric = root.members().matching("data/unit", &"m/s".to_owned())?;
    /// assert_eq!(metric, [speed]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The file's error, such as `Corrupt` or `Io`, if a member or its field can't be read.
    pub fn matching<E>(&self, field: &str, value: &E) -> Result<Vec<T>>
    where
        E: hdmf_build::Element + PartialEq,
    {
        let mut found = Vec::new();
        for member in self.iter::<T>()? {
            let member = member?;
            let Some(stored) = member.as_container().array(field)? else { continue };
            if stored.scalar::<E>().is_ok_and(|held| held == *value) {
                found.push(member);
            }
        }
        Ok(found)
    }

    /// Checks a new object and writes it. If anything fails, nothing is added.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// root.members().add(Draft::new("hdmf-common", "SimpleMultiContainer").named("day 1"))?;
    /// assert_eq!(root.members().names()?, ["day 1"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `AlreadyExists` if its name is taken, `Invalid` if it would not validate, `NotFound` if its
    /// type or something that it points at is unknown, and `ReadOnly` if the file can't be changed.
    pub fn add<B: Makes<T>>(&self, member: B) -> Result<B::View> {
        self.put(member, Policy::Add)
    }

    /// Puts a new object in the place of the one that has its name.
    ///
    /// Links and references to the old object, or to anything in it, then lead to the new one.
    ///
    /// # Errors
    ///
    /// `NotFound` if no member has its name. `Invalid` if a link or reference would be left without
    /// a fitting target, or with fewer samples or rows than it counts on; then nothing changes.
    /// Otherwise those of [`Self::add`].
    pub fn replace<B: Makes<T>>(&self, member: B) -> Result<B::View> {
        self.put(member, Policy::Replace)
    }

    fn put<B: Builder>(&self, member: B, policy: Policy) -> Result<B::View> {
        let draft = member.into_draft();
        let name = write::name_of(&self.owner, &draft)?;
        let field = self.field(&name)?;
        if policy == Policy::Replace {
            self.get::<Container>(&name)?;
        }
        write::update(&self.owner, vec![(field.clone(), draft.into())], policy)?;
        let added: Container = self.owner.get(&field)?;
        added.recall_written_type();
        Ok(B::View::wrap(added))
    }

    /// Adds a link to an object that lives elsewhere, in this file or another.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// root.members().link("velocity", &speed)?;
    /// assert_eq!(root.get::<Container>("velocity")?, speed);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `AlreadyExists` if the name is taken. `Invalid` if the schema takes no such link here, or
    /// the target is in another file that is only in memory.
    pub fn link(&self, name: &str, target: &impl AsRef<T>) -> Result<()> {
        let link = Data::link(target.as_ref().as_container());
        write::update(&self.owner, vec![(self.field(name)?, link)], Policy::Add)
    }

    /// Removes a member.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// root.members().remove("speed")?;
    /// assert!(root.members().is_empty()?);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if there is none, and `Invalid` if the schema needs it or anything else points at
    /// it.
    pub fn remove(&self, name: &str) -> Result<()> {
        self.owner.remove(&self.field(name)?)
    }
}
