//! Finding the path of an object from its address.
//!
//! libhdf5 walks the whole file for each such question. This walks it at most once, and only as far as needed.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{BinaryHeap, HashMap};

use hdmf_build::{ObjectPath, Result, limits};

use crate::sys::{self, Kind, Member, Status};

#[derive(Debug, Default)]
pub(crate) struct Locator {
    paths: HashMap<u64, ObjectPath>,
    /// Groups not yet listed, each with the number of groups passed over on the way to it. The cheapest
    /// go first, so that one crowded group doesn't hide the rest of the file.
    unlisted: BinaryHeap<Reverse<(usize, ObjectPath)>>,
    /// `paths` holds every object, each under its first name.
    is_complete: bool,
    has_grown: bool,
}

/// The groups and datasets in a group. A damaged part must not hide the rest, so it counts as empty.
fn objects_in(file: &sys::File, group: &ObjectPath) -> Result<Vec<(ObjectPath, Status)>> {
    let mut objects = Vec::new();
    if group.segments().count() < limits::GROUP_DEPTH {
        let members =
            sys::unless_damaged(file.object(group).and_then(|object| object.members(group)))?;
        for (name, member) in members.into_iter().flatten() {
            if let Some(Member::Object(status)) = sys::unless_damaged(member)? {
                objects.push((group.join(&name), status));
            }
        }
    }
    Ok(objects)
}

impl Locator {
    /// Takes note that the file has objects that a past search can't have seen.
    pub(crate) fn note_growth(&mut self) {
        self.has_grown = true;
    }

    /// The path of the object at `address`, if it still has one.
    pub(crate) fn find(&mut self, file: &sys::File, address: u64) -> Result<Option<ObjectPath>> {
        // A search that failed halfway has passed groups over.
        self.search(file, address).inspect_err(|_| *self = Self::default())
    }

    fn search(&mut self, file: &sys::File, address: u64) -> Result<Option<ObjectPath>> {
        if self.has_grown && !self.paths.contains_key(&address) {
            *self = Self::default();
        }
        if self.paths.is_empty() {
            self.add(
                file,
                vec![(ObjectPath::root(), file.object(&ObjectPath::root())?.status()?)],
                0,
            )?;
        }
        while !self.paths.contains_key(&address)
            && let Some(Reverse((cost, group))) = self.unlisted.pop()
        {
            self.add(file, objects_in(file, &group)?, cost)?;
        }
        Ok(self.paths.get(&address).cloned())
    }

    fn add(
        &mut self,
        file: &sys::File,
        objects: Vec<(ObjectPath, Status)>,
        cost: usize,
    ) -> Result<()> {
        // A file may understate an object's number of names, so one met twice counts too.
        if objects
            .iter()
            .any(|(_, status)| status.has_other_names || self.paths.contains_key(&status.address))
        {
            return self.complete(file);
        }
        let cost = cost + objects.iter().filter(|(_, status)| status.kind == Kind::Group).count();
        for (path, status) in objects {
            if status.kind == Kind::Group {
                self.unlisted.push(Reverse((cost, path.clone())));
            }
            self.paths.insert(status.address, path);
        }
        Ok(())
    }

    /// The first name, depth first, of an object that has several.
    pub(crate) fn first_name(
        &mut self,
        file: &sys::File,
        address: u64,
    ) -> Result<Option<ObjectPath>> {
        if !self.is_complete {
            self.complete(file).inspect_err(|_| *self = Self::default())?;
        }
        self.find(file, address)
    }

    fn complete(&mut self, file: &sys::File) -> Result<()> {
        *self = Self { is_complete: true, ..Self::default() };
        let mut pending = vec![(ObjectPath::root(), file.object(&ObjectPath::root())?.status()?)];
        while let Some((path, status)) = pending.pop() {
            if let Entry::Vacant(slot) = self.paths.entry(status.address) {
                if status.kind == Kind::Group {
                    pending.extend(objects_in(file, &path)?.into_iter().rev());
                }
                slot.insert(path);
            }
        }
        Ok(())
    }
}
