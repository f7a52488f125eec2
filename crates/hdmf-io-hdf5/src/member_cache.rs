//! What is remembered of a file's objects, to spare libhdf5 a lookup from the root for each question.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use hdmf_build::{DatasetInfo, ObjectPath, Result};
use hdmf_hdf5_reader::shared::Kind;

use crate::sys::{self, Member, Object};

/// How many members are remembered.
const MOST_MEMBERS: usize = 50_000;
/// How many groups, and how many datasets, are kept open. Opening one costs as much as writing it.
const MOST_OPEN: usize = 16;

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
    /// The datasets without chunks that were created last, which can never change. The latest is
    /// first.
    created: VecDeque<(ObjectPath, Arc<Object>, DatasetInfo)>,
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
    pub(crate) fn remember_new(
        &mut self,
        path: &ObjectPath,
        object: Object,
    ) -> Result<Arc<Object>> {
        let status = object.status()?;
        self.remember(path, Member::Object(status));
        if status.kind == Kind::Group {
            self.complete_groups.insert(path.clone());
        }
        let object = Arc::new(object);
        self.last_opened = Some((path.clone(), object.clone()));
        Ok(object)
    }

    /// Remembers a dataset without chunks that was just created, and what there is to know of it.
    pub(crate) fn remember_unchanging(
        &mut self,
        path: &ObjectPath,
        dataset: Object,
        info: DatasetInfo,
    ) -> Result<()> {
        let object = self.remember_new(path, dataset)?;
        self.created.push_front((path.clone(), object, info));
        self.created.truncate(MOST_OPEN);
        Ok(())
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
        let (_, _, info) = self.created.iter().find(|(other, ..)| other == path)?;
        Some(info.clone())
    }

    /// The group in which `path` is about to be created, which stays open for its other members.
    pub(crate) fn parent_of(&mut self, file: &sys::File, path: &ObjectPath) -> Result<Arc<Object>> {
        let parent = path.parent().unwrap_or_else(ObjectPath::root);
        let group = self.open(file, &parent)?;
        self.parents.retain(|(other, _)| *other != parent);
        self.parents.push_front((parent, group.clone()));
        self.parents.truncate(MOST_OPEN);
        Ok(group)
    }

    /// Opens an object by the quickest way that is known.
    pub(crate) fn open(&mut self, file: &sys::File, path: &ObjectPath) -> Result<Arc<Object>> {
        let named =
            self.last_opened.iter().chain(&self.parents).map(|(path, object)| (path, object));
        let mut open = named.chain(self.created.iter().map(|(path, object, _)| (path, object)));
        if let Some((_, object)) = open.find(|(other, _)| *other == path) {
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
