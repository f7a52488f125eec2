//! Finding the path of an object from its address.
//!
//! A file only leads from names to addresses, so this walks it: at most once, and only as far as
//! needed.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, hash_map};

use hdmf_build::backend::Entry;
use hdmf_build::{Link, ObjectPath, Result, limits};

use super::rules::unless_damaged;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Group,
    Dataset,
    NamedType,
}

/// What an object's header says of it.
#[derive(Debug, Clone, Copy)]
pub struct Status {
    pub kind: Kind,
    pub address: u64,
    pub has_other_names: bool,
}

impl Status {
    /// An object with several names is itself under its first, and a link under the others.
    pub fn entry(
        self,
        path: &ObjectPath,
        first_name: impl FnOnce(u64) -> Result<Option<ObjectPath>>,
    ) -> Result<Entry> {
        if self.has_other_names
            && let Some(first) = first_name(self.address)?
            && first != *path
        {
            return Ok(Entry::Link(Link::Hard(first)));
        }
        match self.kind {
            Kind::Group => Ok(Entry::Group),
            Kind::Dataset | Kind::NamedType => Ok(Entry::Dataset),
        }
    }
}

/// A file whose groups can be listed.
pub trait Listing {
    fn root(&self) -> Result<Status>;

    /// The members of a group that aren't soft or external links, sorted by name.
    fn objects_in(&self, group: &ObjectPath) -> Result<Vec<(String, Result<Status>)>>;
}

#[derive(Debug, Default)]
pub struct Locator {
    paths: HashMap<u64, ObjectPath>,
    /// The cheapest go first, so that one crowded group doesn't hide the rest of the file.
    unlisted: BinaryHeap<Reverse<UnlistedGroup>>,
    /// `paths` holds every object, each under its first name.
    is_complete: bool,
    has_grown: bool,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct UnlistedGroup {
    /// The number of groups that were passed over on the way to it.
    cost: usize,
    path: ObjectPath,
}

struct NamedObject {
    path: ObjectPath,
    status: Status,
}

fn root_of(file: &dyn Listing) -> Result<NamedObject> {
    let path = ObjectPath::root();
    let status = file.root()?;
    Ok(NamedObject { path, status })
}

/// The groups and datasets in a group. A damaged part must not hide the rest, so it counts as empty.
fn objects_in(file: &dyn Listing, group: &ObjectPath) -> Result<Vec<NamedObject>> {
    if group.segments().count() >= limits::GROUP_DEPTH {
        return Ok(Vec::new());
    }
    let Some(members) = unless_damaged(file.objects_in(group))? else { return Ok(Vec::new()) };
    let mut objects = Vec::new();
    for (name, status) in members {
        if let Some(status) = unless_damaged(status)? {
            objects.push(NamedObject { path: group.join(&name), status });
        }
    }
    Ok(objects)
}

impl Locator {
    /// Takes note that the file has objects that a past search can't have seen.
    pub fn note_growth(&mut self) {
        self.has_grown = true;
    }

    /// The path of the object at `address`, if it still has one.
    pub fn find(&mut self, file: &dyn Listing, address: u64) -> Result<Option<ObjectPath>> {
        let outcome = self.search(file, address);
        self.start_over_unless(outcome)?;
        Ok(self.paths.get(&address).cloned())
    }

    /// The first name, depth first, of an object that has several.
    pub fn first_name(&mut self, file: &dyn Listing, address: u64) -> Result<Option<ObjectPath>> {
        if !self.is_complete {
            let outcome = self.list_all(file);
            self.start_over_unless(outcome)?;
        }
        self.find(file, address)
    }

    /// A search that failed halfway has passed groups over, so what it found can't be built on.
    fn start_over_unless(&mut self, outcome: Result<()>) -> Result<()> {
        if outcome.is_err() {
            *self = Self::default();
        }
        outcome
    }

    /// Lists groups until `address` is known or none is left.
    fn search(&mut self, file: &dyn Listing, address: u64) -> Result<()> {
        if self.has_grown && !self.paths.contains_key(&address) {
            *self = Self::default();
        }
        if self.paths.is_empty() {
            self.add(file, vec![root_of(file)?], 0)?;
        }
        while !self.paths.contains_key(&address)
            && let Some(Reverse(group)) = self.unlisted.pop()
        {
            self.add(file, objects_in(file, &group.path)?, group.cost)?;
        }
        Ok(())
    }

    fn add(&mut self, file: &dyn Listing, objects: Vec<NamedObject>, cost: usize) -> Result<()> {
        // A file may understate an object's number of names, so one met twice counts too.
        let has_several_names = |object: &NamedObject| {
            object.status.has_other_names || self.paths.contains_key(&object.status.address)
        };
        if objects.iter().any(has_several_names) {
            return self.list_all(file);
        }
        let groups = objects.iter().filter(|object| object.status.kind == Kind::Group);
        let cost = cost + groups.count();
        for NamedObject { path, status } in objects {
            if status.kind == Kind::Group {
                self.unlisted.push(Reverse(UnlistedGroup { cost, path: path.clone() }));
            }
            self.paths.insert(status.address, path);
        }
        Ok(())
    }

    /// Walks the whole file depth first, which gives each object its first name.
    fn list_all(&mut self, file: &dyn Listing) -> Result<()> {
        *self = Self { is_complete: true, ..Self::default() };
        let mut pending = vec![root_of(file)?];
        while let Some(NamedObject { path, status }) = pending.pop() {
            let hash_map::Entry::Vacant(slot) = self.paths.entry(status.address) else { continue };
            if status.kind == Kind::Group {
                pending.extend(objects_in(file, &path)?.into_iter().rev());
            }
            slot.insert(path);
        }
        Ok(())
    }
}
