//! Placing objects of other files in the source's tree, so that a copy stands alone.

use std::collections::{BTreeMap, HashMap};

use hdmf_build::support::present_path;
use hdmf_build::{Error, File, Object, ObjectPath, Result};

use super::address::{Address, Pointer};
use crate::lookup::{target_of, through_second_reader};

/// The most numbered names that are tried for one object.
const MOST_SPARE_NAMES: u32 = 1 << 20;

/// The source, and the objects of other files that stand at places in its tree.
pub(super) struct Mounts {
    root: File,
    /// What stands at each place, with all that is in it.
    origins: BTreeMap<ObjectPath, (File, ObjectPath)>,
    /// The inverse, by the file's real path.
    places: HashMap<(String, ObjectPath), ObjectPath>,
    /// Where each pointer that leaves the source, or is in a mounted object, now leads.
    targets: HashMap<Pointer, ObjectPath>,
    /// The other files that were looked into, by their real paths.
    linked: BTreeMap<String, File>,
}

/// One name for a file, however it was reached.
fn identity(file: &File) -> String {
    present_path(file)
        .canonicalize()
        .map_or_else(|_| file.location().to_owned(), |path| path.display().to_string())
}

fn ancestors(path: &ObjectPath) -> impl Iterator<Item = ObjectPath> {
    std::iter::successors(Some(path.clone()), ObjectPath::parent)
}

fn object_id(object: &Object) -> Result<Option<String>> {
    Ok(object.attribute("object_id")?.and_then(|id| Some(id.as_text()?.into_owned())))
}

impl Mounts {
    pub(super) fn root_only(root: &File) -> Self {
        Self {
            root: root.clone(),
            origins: BTreeMap::new(),
            places: HashMap::new(),
            targets: HashMap::new(),
            linked: BTreeMap::new(),
        }
    }

    /// As [`Self::root_only`], but ready to find the source's own objects when others point at
    /// them.
    pub(super) fn for_mounting(root: &File) -> Self {
        let mut mounts = Self::root_only(root);
        mounts.places.insert((identity(root), ObjectPath::root()), ObjectPath::root());
        mounts
    }

    /// The same places, with each file read by its second reader.
    pub(super) fn through_second_readers(&self) -> Result<Self> {
        let mut reread = HashMap::new();
        for file in self.files() {
            reread.insert(identity(file), through_second_reader(file)?);
        }
        let second = |file: &File| reread.get(&identity(file)).unwrap_or(file).clone();
        let mut origins = BTreeMap::new();
        for (place, (file, path)) in &self.origins {
            origins.insert(place.clone(), (second(file), path.clone()));
        }
        Ok(Self {
            root: second(&self.root),
            origins,
            places: self.places.clone(),
            targets: self.targets.clone(),
            linked: self.linked.iter().map(|(name, file)| (name.clone(), second(file))).collect(),
        })
    }

    pub(super) fn root(&self) -> &File {
        &self.root
    }

    pub(super) fn mount(&mut self, place: &ObjectPath, object: &Object) {
        self.note_file(object.file());
        self.origins.insert(place.clone(), (object.file().clone(), object.path().clone()));
        self.places.insert((identity(object.file()), object.path().clone()), place.clone());
    }

    pub(super) fn redirect(&mut self, pointer: Pointer, place: ObjectPath) {
        self.targets.insert(pointer, place);
    }

    pub(super) fn linked_files(&self) -> impl Iterator<Item = &File> {
        self.linked.values()
    }

    /// The source, and then the linked files.
    pub(super) fn files(&self) -> impl Iterator<Item = &File> {
        std::iter::once(&self.root).chain(self.linked_files())
    }

    pub(super) fn note_file(&mut self, file: &File) {
        let name = identity(file);
        if name != identity(&self.root) {
            self.linked.entry(name).or_insert_with(|| file.clone());
        }
    }

    /// The file and the path in it of what stands at `place`.
    pub(super) fn origin_of(&self, place: &ObjectPath) -> (&File, ObjectPath) {
        if !self.origins.is_empty() {
            for mount in ancestors(place) {
                if let Some((file, path)) = self.origins.get(&mount) {
                    return (file, path.join(place.relative_to(&mount).unwrap_or_default()));
                }
            }
        }
        (&self.root, place.clone())
    }

    pub(super) fn mounted_in(&self, group: &ObjectPath) -> impl Iterator<Item = &ObjectPath> {
        let below = self
            .origins
            .range(group.clone()..)
            .map(|(place, _)| place)
            .take_while(move |place| place.as_str().starts_with(group.as_str()));
        below.filter(move |place| place.parent().as_ref() == Some(group))
    }

    /// Where an address that is stored in `holder` now leads, if it was redirected.
    pub(super) fn place_of(&self, holder: &File, address: &Address) -> Option<ObjectPath> {
        if self.targets.is_empty() {
            return None;
        }
        self.targets.get(&Pointer::new(holder, address.clone())).cloned()
    }

    /// The place of an object in the copy, if it or a group above it is there already.
    pub(super) fn find(&self, object: &Object) -> Option<ObjectPath> {
        let file = identity(object.file());
        ancestors(object.path()).find_map(|ancestor| {
            let place = self.places.get(&(file.clone(), ancestor.clone()))?;
            Some(place.join(object.path().relative_to(&ancestor)?))
        })
    }

    /// The object at `place`, if there is one that isn't a link.
    fn object_at(&self, place: &ObjectPath) -> Result<Option<Object>> {
        let (file, path) = self.origin_of(place);
        let is_itself = |object: &Object| object.file().is_same(file) && *object.path() == path;
        Ok(target_of(file, &path)?.filter(is_itself))
    }

    pub(super) fn is_vacant(&self, place: &ObjectPath) -> Result<bool> {
        let Some(parent) = place.parent() else { return Ok(false) };
        let Some(Object::Group(parent)) = self.object_at(&parent)? else { return Ok(false) };
        Ok(!self.origins.contains_key(place) && parent.entry(place.name())?.is_none())
    }

    /// Whether the copy has an object of the same path and id, and so needs no second one.
    pub(super) fn has_twin(&self, object: &Object) -> Result<bool> {
        let Some(here) = self.object_at(object.path())? else { return Ok(false) };
        let id = object_id(&here)?;
        Ok(id.is_some() && id == object_id(object)?)
    }

    /// The object's own path if that is free, and else a numbered name at the root.
    pub(super) fn free_place(&self, object: &Object) -> Result<ObjectPath> {
        let spare_names = (1..MOST_SPARE_NAMES)
            .map(|nth| ObjectPath::root().join(&format!("{}_{nth}", object.name())));
        for place in std::iter::once(object.path().clone()).chain(spare_names) {
            if self.is_vacant(&place)? {
                return Ok(place);
            }
        }
        Err(Error::invalid("the copy has no free name for it").at(object.path()))
    }
}
