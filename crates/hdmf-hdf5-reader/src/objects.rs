//! The objects of an open file: finding them by path or by address, and remembering the last ones.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::{Arc, Mutex};

use hdmf_build::backend::Entry;
use hdmf_build::support::lock;
use hdmf_build::{Error, Link, ObjectPath, Reference, Result};

use crate::cache::Cache;
use crate::format::{Collection, Header, Image, Links, NamedTarget, Target};
use crate::shared::{Kind, Listing, Locator, Status};

const CACHED_HEADER_BYTES: usize = 4 << 20;
const CACHED_LINK_BYTES: usize = 8 << 20;
const CACHED_HEAP_BYTES: usize = 8 << 20;
/// About what a header takes, with the structures that usually follow it.
const USUAL_HEADER_BYTES: u64 = 1 << 10;

pub(crate) struct Object {
    address: u64,
    pub(crate) header: Header,
}

impl Object {
    fn status(&self) -> Result<Status> {
        let has_other_names = self.header.has_other_names();
        Ok(Status { kind: self.header.kind()?, address: self.address, has_other_names })
    }
}

pub(crate) struct Objects {
    pub(crate) image: Image,
    root: u64,
    by_path: Cache<Box<str>, Object>,
    /// By the address of their group.
    links: Cache<u64, Links>,
    collections: Cache<u64, Collection>,
    locator: Mutex<Locator>,
    /// A hash of the path of each group that has been met, by its address.
    met_groups: Mutex<HashMap<u64, u64>>,
}

fn address_of(member: &NamedTarget) -> Option<u64> {
    match member.target {
        Target::Object(address) => Some(address),
        _ => None,
    }
}

/// The path of a member. A damaged file may hold a name that no path can lead through.
fn path_of(group: &ObjectPath, name: &str) -> Result<ObjectPath> {
    group.child(name).map_err(|error| Error::corrupt(error.cause().to_owned()).caused_by(error))
}

impl Objects {
    pub(crate) fn new(image: Image, root: u64) -> Self {
        Self {
            image,
            root,
            by_path: Cache::new(CACHED_HEADER_BYTES),
            links: Cache::new(CACHED_LINK_BYTES),
            collections: Cache::new(CACHED_HEAP_BYTES),
            locator: Mutex::default(),
            met_groups: Mutex::default(),
        }
    }

    /// Forgets what a recorder may have changed.
    pub(crate) fn forget(&self) {
        self.by_path.clear();
        self.collections.clear();
    }

    fn load(&self, path: &str, address: u64) -> Result<Arc<Object>> {
        if let Some(object) = self.by_path.get(path) {
            return Ok(object);
        }
        let header = Header::read(&self.image, address)?;
        let weight = header.weight() + path.len();
        Ok(self.by_path.insert(path.into(), Object { address, header }, weight))
    }

    /// The object at a path that passes through no link.
    pub(crate) fn object(&self, path: &ObjectPath) -> Result<Arc<Object>> {
        let path = path.as_str();
        let (mut object, mut end) = self.nearest_known(path)?;
        for name in path[end..].split('/').filter(|name| !name.is_empty()) {
            end += 1 + name.len();
            match self.links_of(&object)?.find(&self.image, name)? {
                Some(Target::Object(address)) => object = self.load(&path[..end], address)?,
                _ => return Err(Error::not_found("no such object")),
            }
        }
        Ok(object)
    }

    /// The last object on the way along a path that is remembered, and where its own path ends.
    fn nearest_known(&self, mut path: &str) -> Result<(Arc<Object>, usize)> {
        while path.len() > 1 {
            if let Some(object) = self.by_path.get(path) {
                return Ok((object, path.len()));
            }
            path = &path[..path.rfind('/').unwrap_or(0)];
        }
        Ok((self.load("/", self.root)?, 0))
    }

    fn links_of(&self, group: &Object) -> Result<Arc<Links>> {
        match self.links.get(&group.address) {
            Some(links) => Ok(links),
            None => Ok(self.remember_links(group, Links::of(&self.image, &group.header)?)),
        }
    }

    fn remember_links(&self, group: &Object, links: Links) -> Arc<Links> {
        let weight = links.weight();
        self.links.insert(group.address, links, weight)
    }

    /// Answers a question about each member of a group, whose headers a server sends side by side.
    pub(crate) fn map_members<T>(
        &self,
        group: &ObjectPath,
        mut answer: impl FnMut(&NamedTarget, Result<ObjectPath>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let object = self.object(group)?;
        let mut links = self.links_of(&object)?;
        if links.members().is_none() {
            links = self.remember_links(&object, links.listed(&self.image)?);
        }
        let Some(members) = links.members() else { unreachable!("they have been listed") };
        let mut answers = Vec::with_capacity(members.len());
        for member in self.image.prefetching(members, USUAL_HEADER_BYTES, address_of) {
            let member = member?;
            answers.push(answer(member, path_of(group, &member.name))?);
        }
        Ok(answers)
    }

    pub(crate) fn entry(&self, path: &ObjectPath) -> Result<Option<Entry>> {
        if let Some(object) = self.by_path.get(path.as_str()) {
            return self.entry_of_object(path, &object).map(Some);
        }
        let target = match path.parent() {
            Some(parent) => {
                self.links_of(&*self.object(&parent)?)?.find(&self.image, path.name())?
            }
            None => Some(Target::Object(self.root)),
        };
        target.map(|target| self.entry_of(path, &target)).transpose()
    }

    /// What the name at `path` stands for, given where it leads.
    pub(crate) fn entry_of(&self, path: &ObjectPath, target: &Target) -> Result<Entry> {
        let link = match target {
            Target::Object(address) => {
                return self.entry_of_object(path, &*self.load(path.as_str(), *address)?);
            }
            Target::Soft(to) => Link::Soft(path.parent().unwrap_or_else(ObjectPath::root).join(to)),
            Target::External { file, path } => {
                Link::External { file: file.clone(), path: path.as_str().into() }
            }
            Target::UserDefined => {
                return Err(Error::unsupported("this is a user-defined kind of link"));
            }
        };
        Ok(Entry::Link(link))
    }

    fn entry_of_object(&self, path: &ObjectPath, object: &Object) -> Result<Entry> {
        let mut status = object.status()?;
        // A group that understates its names could make a walk of a small file endless.
        if status.kind == Kind::Group && !status.has_other_names {
            let mut met = lock(&self.met_groups);
            let hash = met.hasher().hash_one(path.as_str());
            status.has_other_names = *met.entry(object.address).or_insert(hash) != hash;
        }
        status.entry(path, |address| lock(&self.locator).first_name(self, address))
    }

    pub(crate) fn reference(&self, address: u64) -> Result<Reference> {
        let path = lock(&self.locator).find(self, address)?;
        Ok(path.map_or(Reference::Dangling, Reference::Object))
    }

    pub(crate) fn collection(&self, address: u64) -> Result<Arc<Collection>> {
        if let Some(collection) = self.collections.get(&address) {
            return Ok(collection);
        }
        let collection = Collection::read(&self.image, address)?;
        let weight = collection.weight();
        // One that is so large holds a single value, which won't be wanted again soon.
        if weight > CACHED_HEAP_BYTES {
            return Ok(Arc::new(collection));
        }
        Ok(self.collections.insert(address, collection, weight))
    }
}

impl Listing for Objects {
    fn root(&self) -> Result<Status> {
        self.load("/", self.root)?.status()
    }

    fn objects_in(&self, group: &ObjectPath) -> Result<Vec<(String, Result<Status>)>> {
        let members = self.map_members(group, |member, path| {
            let status_at = |address| self.load(path?.as_str(), address)?.status();
            Ok(address_of(member).map(|address| (member.name.clone(), status_at(address))))
        })?;
        Ok(members.into_iter().flatten().collect())
    }
}
