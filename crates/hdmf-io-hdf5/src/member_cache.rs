//! What is remembered of a file's objects, to spare libhdf5 a lookup from the root for each question.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use hdmf_build::{DatasetInfo, ObjectPath, Result};
use hdmf_hdf5_reader::shared::Kind;

use crate::sys::{self, Member, Object};

/// How many members are remembered.
const MOST_MEMBERS: usize = 50_000;
/// How many groups are kept open. Opening one takes a search from the root, or a copy of its path.
const MOST_OPEN_GROUPS: usize = 16;

/// What the cache can say of a path.
pub(crate) enum Recalled {
    Member(Member),
    Absent,
    Unknown,
}

#[derive(Default)]
pub(crate) struct MemberCache {
    /// The members that were listed or created.
    members: HashMap<ObjectPath, Member>,
    /// Groups that were created here, whose members are therefore all in `members`.
    complete_groups: HashSet<ObjectPath>,
    /// Questions about one object tend to come together.
    last_opened: Option<(ObjectPath, Arc<Object>)>,
    /// The groups that were last added to, the latest first.
    parents: VecDeque<(ObjectPath, Arc<Object>)>,
    /// The dataset that was created last, if it has no chunks and so can never change.
    last_created: Option<(ObjectPath, DatasetInfo)>,
}

impl MemberCache {
    pub(crate) fn remember(&mut self, path: &ObjectPath, member: Member) {
        if self.members.len() >= MOST_MEMBERS {
            self.members.clear();
            self.complete_groups.clear();
        }
        self.members.insert(path.clone(), member);
    }

    /// Remembers an object that was just created, and keeps it open.
    pub(crate) fn remember_new(&mut self, path: &ObjectPath, object: Object) -> Result<()> {
        let status = object.status()?;
        self.remember(path, Member::Object(status));
        if status.kind == Kind::Group {
            self.complete_groups.insert(path.clone());
        }
        self.last_opened = Some((path.clone(), Arc::new(object)));
        Ok(())
    }

    pub(crate) fn remember_info(&mut self, path: &ObjectPath, info: DatasetInfo) {
        self.last_created = Some((path.clone(), info));
    }

    pub(crate) fn recall(&self, path: &ObjectPath) -> Recalled {
        if let Some(member) = self.members.get(path) {
            return Recalled::Member(member.clone());
        }
        match path.parent() {
            Some(parent) if self.complete_groups.contains(&parent) => Recalled::Absent,
            _ => Recalled::Unknown,
        }
    }

    pub(crate) fn recall_info(&self, path: &ObjectPath) -> Option<DatasetInfo> {
        match &self.last_created {
            Some((last, info)) if last == path => Some(info.clone()),
            _ => None,
        }
    }

    /// The group in which `path` is about to be created, which stays open for its other members.
    pub(crate) fn parent_of(&mut self, file: &sys::File, path: &ObjectPath) -> Result<Arc<Object>> {
        let parent = path.parent().unwrap_or_else(ObjectPath::root);
        let group = self.open(file, &parent)?;
        self.parents.retain(|(other, _)| *other != parent);
        self.parents.push_front((parent, group.clone()));
        self.parents.truncate(MOST_OPEN_GROUPS);
        Ok(group)
    }

    /// Opens an object by the quickest way that is known.
    pub(crate) fn open(&mut self, file: &sys::File, path: &ObjectPath) -> Result<Arc<Object>> {
        let mut open = self.last_opened.iter().chain(&self.parents);
        if let Some((_, object)) = open.find(|(other, _)| other == path) {
            return Ok(object.clone());
        }
        let object = match self.members.get(path) {
            Some(Member::Object(status)) => file.object_with(status)?,
            _ => file.object(path)?,
        };
        let object = Arc::new(object);
        self.last_opened = Some((path.clone(), object.clone()));
        Ok(object)
    }
}
