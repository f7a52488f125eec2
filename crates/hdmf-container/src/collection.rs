//! The members of a group that the schema allows any number of.

use std::marker::PhantomData;

use hdmf_build::{Error, ErrorKind, Result};

use crate::write::{self, Policy};
use crate::{Builder, Container, Data, Makes, View};

/// Named objects of type `T` in one group, such as the recordings under `acquisition`.
///
/// Members with a name that the schema fixes are fields of the holder, and aren't listed here.
#[derive(Debug, Clone)]
pub struct Collection<T = Container> {
    owner: Container,
    path: String,
    members: PhantomData<fn() -> T>,
}

impl<T: View> Collection<T> {
    pub(crate) fn new(owner: Container, path: &str) -> Self {
        Self { owner, path: path.trim_matches('/').to_owned(), members: PhantomData }
    }

    fn field(&self, name: &str) -> Result<String> {
        self.owner.locate(self.owner.path().join(&self.path).child(name))?;
        Ok(self.new_field(name))
    }

    fn new_field(&self, name: &str) -> String {
        if self.path.is_empty() { name.to_owned() } else { format!("{}/{name}", self.path) }
    }

    /// The names of the members, sorted. It opens none of them unless `T` is a narrower type.
    pub fn names(&self) -> Result<Vec<String>> {
        let Some(holder) = self.owner.find(&self.path)? else { return Ok(Vec::new()) };
        let spec = holder.spec()?;
        let slots = spec.into_iter().flat_map(|spec| spec.children());
        let mut open = slots.filter(|slot| slot.name().is_none());
        let is_mixed = !T::TYPE_NAME.is_empty()
            && open.any(|slot| slot.data_type().is_some_and(|held| !held.is_a(T::TYPE_NAME)));
        let mut names = Vec::new();
        for (name, _) in holder.group()?.children()? {
            let is_field = spec.is_some_and(|spec| spec.child(&name).is_some())
                || holder.path().is_root() && name == "specifications";
            if !is_field && (!is_mixed || T::accepts(&holder.get(&name)?)?) {
                names.push(name);
            }
        }
        Ok(names)
    }

    /// The number of members.
    pub fn len(&self) -> Result<usize> {
        Ok(self.names()?.len())
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> Result<bool> {
        Ok(self.len()? == 0)
    }

    /// The member called `name`, if there is one; an error if it is no `V`.
    pub fn find<V: View>(&self, name: &str) -> Result<Option<V>> {
        self.owner.find(&self.field(name)?)?.map(|found| found.cast()).transpose()
    }

    /// The member called `name`; an error if there is none, or it is no `V`.
    pub fn get<V: View>(&self, name: &str) -> Result<V> {
        self.find(name)?.map_or_else(|| Err(self.unclear("no member has this name", name)), Ok)
    }

    /// The only member; an error if there are none or several.
    pub fn only<V: View>(&self) -> Result<V> {
        match &self.names()?[..] {
            [name] => self.get(name),
            _ => Err(self.unclear("expected exactly one member", "")),
        }
    }

    fn unclear(&self, cause: &str, name: &str) -> Error {
        let names = self.names().unwrap_or_default();
        let more = if names.len() > 10 { ", and more" } else { "" };
        let cause = format!("{cause}; there are {:?}{more}", &names[..names.len().min(10)]);
        let path = self.owner.path().join(&self.new_field(name));
        Error::new(ErrorKind::NotFound, cause).at(path).in_file(self.owner.file().location())
    }

    /// The members that are a `V`, by name. One that can't be opened gives an error, and the rest follow.
    pub fn iter<V: View>(&self) -> Result<impl Iterator<Item = Result<V>> + use<T, V>> {
        let (names, holder) = (self.names()?, self.owner.find(&self.path)?);
        Ok(names.into_iter().filter_map(move |name| {
            let member = holder.as_ref()?.get::<Container>(&name);
            member.and_then(|found| Ok(V::accepts(&found)?.then(|| V::wrap(found)))).transpose()
        }))
    }

    /// The members whose `field` holds `value`.
    pub fn matching<E>(&self, field: &str, value: &E) -> Result<Vec<T>>
    where
        E: hdmf_build::Element + PartialEq,
    {
        let mut found = Vec::new();
        for member in self.iter::<T>()? {
            let member = member?;
            let stored = member.as_container().array(field)?;
            if stored.is_some_and(|stored| stored.scalar::<E>().is_ok_and(|held| held == *value)) {
                found.push(member);
            }
        }
        Ok(found)
    }

    /// Checks a new object and writes it. If anything fails, nothing is added.
    pub fn add<B: Makes<T>>(&self, member: B) -> Result<B::View> {
        self.put(member, Policy::Add)
    }

    /// Puts a new object in the place of the one that has its name.
    ///
    /// Links and references to the old object, or to anything in it, then lead to the new one. It
    /// is an error, and nothing changes, if one of them would be left without a fitting target,
    /// or with fewer samples or rows than it counts on.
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
        Ok(B::View::wrap(self.owner.get(&field)?))
    }

    /// Adds a link to an object that lives elsewhere, in this file or another.
    pub fn link(&self, name: &str, target: &impl AsRef<T>) -> Result<()> {
        let link = Data::link(target.as_ref().as_container());
        write::update(&self.owner, vec![(self.field(name)?, link)], Policy::Add)
    }

    /// Removes a member. It is an error if the schema needs it, or if anything else points at it.
    pub fn remove(&self, name: &str) -> Result<()> {
        self.owner.remove(&self.field(name)?)
    }
}
