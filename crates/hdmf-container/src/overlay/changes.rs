//! How the tree of an overlay differs from that of its base.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use hdmf_build::backend::Entry;
use hdmf_build::{Array, ObjectPath};
use indexmap::IndexMap;

use super::patched::Patched;

/// What is at a path of the overlay.
#[derive(Clone)]
pub(super) enum Place {
    /// Whatever the base has at this path of its own.
    InBase(ObjectPath),
    New(Entry),
    Vacant,
}

/// All of its paths are those that the objects have now.
#[derive(Default, Clone)]
pub(super) struct Changes {
    /// For each group, the members that were added, removed or moved there.
    pub(super) members: HashMap<ObjectPath, BTreeMap<String, Place>>,
    /// The value is `None` for an attribute that was removed.
    pub(super) attributes: HashMap<ObjectPath, IndexMap<String, Option<Array>>>,
    /// The datasets that are new or were written to.
    pub(super) patched: HashMap<ObjectPath, Arc<Patched>>,
}

impl Changes {
    /// A copy that later changes don't reach.
    pub(super) fn snapshot(&self) -> Self {
        let mut copy = self.clone();
        for patched in copy.patched.values_mut() {
            *patched = patched.snapshot();
        }
        copy
    }

    pub(super) fn place_of(&self, path: &ObjectPath) -> Place {
        let mut at = path.clone();
        while !self.members.is_empty()
            && let Some(group) = at.parent()
        {
            match self.members.get(&group).and_then(|members| members.get(at.name())) {
                Some(place) if at == *path => return place.clone(),
                Some(Place::InBase(origin)) => {
                    return Place::InBase(origin.join(path.relative_to(&at).unwrap_or_default()));
                }
                Some(_) => return Place::Vacant,
                None => at = group,
            }
        }
        Place::InBase(path.clone())
    }

    pub(super) fn put(&mut self, path: &ObjectPath, place: Place) {
        let group = path.parent().unwrap_or_else(ObjectPath::root);
        self.members.entry(group).or_default().insert(path.name().to_owned(), place);
    }

    pub(super) fn remove(&mut self, path: &ObjectPath) {
        self.members.retain(|changed, _| !changed.starts_with(path));
        self.attributes.retain(|changed, _| !changed.starts_with(path));
        self.patched.retain(|changed, _| !changed.starts_with(path));
        self.put(path, Place::Vacant);
    }

    pub(super) fn rename(&mut self, from: &ObjectPath, to: &ObjectPath) {
        let place = self.place_of(from);
        move_keys(&mut self.members, from, to);
        move_keys(&mut self.attributes, from, to);
        move_keys(&mut self.patched, from, to);
        self.put(from, Place::Vacant);
        self.put(to, place);
    }
}

fn move_keys<T>(map: &mut HashMap<ObjectPath, T>, from: &ObjectPath, to: &ObjectPath) {
    let moved: Vec<_> = map.extract_if(|path, _| path.starts_with(from)).collect();
    for (path, value) in moved {
        map.insert(to.join(path.relative_to(from).unwrap_or_default()), value);
    }
}
