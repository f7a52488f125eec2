//! Placing objects of other files in the source's tree, so that a copy stands alone.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::path::Path;

use hdmf_build::backend::Entry;
use hdmf_build::{Error, File, Link, Note, Object, ObjectPath, Reference, Result, Values};

use crate::lookup::target_of;
use crate::tiling::BLOCK_BYTES;

/// A pointer as it is stored: the location of the file that holds it, the other file that it names, and the path.
type Pointer = (String, Option<String>, ObjectPath);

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
    Path::new(file.location())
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

    /// Mounts the target of each external link in its place, and then whatever those objects point at.
    pub(super) fn gather(root: &File) -> Result<(Self, Vec<Note>)> {
        let mut gatherer = Gatherer {
            mounts: Self::root_only(root),
            unscanned: VecDeque::new(),
            pointers: BTreeMap::new(),
            notes: Vec::new(),
        };
        gatherer.mounts.places.insert((identity(root), ObjectPath::root()), ObjectPath::root());
        gatherer.unscanned.push_back((ObjectPath::root(), Object::Group(root.root())));
        // Links first, as each brings its own place, and other pointers may then lead into what they brought.
        loop {
            if let Some((place, object)) = gatherer.unscanned.pop_front() {
                gatherer.scan(&place, &object)?;
            } else if let Some((pointer, holder)) = gatherer.pointers.pop_first() {
                gatherer.follow(pointer, &holder)?;
            } else {
                return Ok((gatherer.mounts, gatherer.notes));
            }
        }
    }

    pub(super) fn linked_files(&self) -> impl Iterator<Item = &File> {
        self.linked.values()
    }

    /// The source, and then the linked files.
    pub(super) fn files(&self) -> impl Iterator<Item = &File> {
        std::iter::once(&self.root).chain(self.linked_files())
    }

    fn note_file(&mut self, file: &File) {
        let name = identity(file);
        if name != identity(&self.root) {
            self.linked.entry(name).or_insert_with(|| file.clone());
        }
    }

    /// The file and the path in it of what stands at `place`.
    pub(super) fn origin_of(&self, place: &ObjectPath) -> (&File, ObjectPath) {
        let mounted = (!self.origins.is_empty())
            .then(|| ancestors(place).find_map(|at| self.origins.get_key_value(&at)))
            .flatten();
        match mounted {
            Some((at, (file, path))) => {
                (file, path.join(place.relative_to(at).unwrap_or_default()))
            }
            None => (&self.root, place.clone()),
        }
    }

    pub(super) fn mounted_in(&self, group: &ObjectPath) -> impl Iterator<Item = &ObjectPath> {
        let below = self
            .origins
            .range(group.clone()..)
            .map(|(place, _)| place)
            .take_while(move |place| place.as_str().starts_with(group.as_str()));
        below.filter(move |place| place.parent().as_ref() == Some(group))
    }

    pub(super) fn place_of(
        &self,
        holder: &File,
        file: Option<&str>,
        path: &ObjectPath,
    ) -> Option<ObjectPath> {
        if self.targets.is_empty() {
            return None;
        }
        self.targets
            .get(&(holder.location().to_owned(), file.map(str::to_owned), path.clone()))
            .cloned()
    }

    fn find(&self, object: &Object) -> Option<ObjectPath> {
        let (file, path) = (identity(object.file()), object.path());
        ancestors(path).find_map(|at| {
            Some(self.places.get(&(file.clone(), at.clone()))?.join(path.relative_to(&at)?))
        })
    }

    /// The object at `place`, if there is one that isn't a link.
    fn object_at(&self, place: &ObjectPath) -> Result<Option<Object>> {
        let (file, path) = self.origin_of(place);
        let is_itself = |object: &Object| object.file().is_same(file) && *object.path() == path;
        Ok(target_of(file, &path)?.filter(is_itself))
    }

    fn is_vacant(&self, place: &ObjectPath) -> Result<bool> {
        let Some(parent) = place.parent() else { return Ok(false) };
        let Some(Object::Group(parent)) = self.object_at(&parent)? else { return Ok(false) };
        Ok(!self.origins.contains_key(place) && parent.entry(place.name())?.is_none())
    }

    /// Whether the copy has an object of the same path and id, and so needs no second one.
    fn has_twin(&self, object: &Object) -> Result<bool> {
        let Some(here) = self.object_at(object.path())? else { return Ok(false) };
        let id = object_id(&here)?;
        Ok(id.is_some() && id == object_id(object)?)
    }

    /// The object's own path if that is free, and else a numbered name at the root.
    fn free_place(&self, object: &Object) -> Result<ObjectPath> {
        let spare_names =
            (1..1 << 20).map(|nth| ObjectPath::root().join(&format!("{}_{nth}", object.name())));
        for place in std::iter::once(object.path().clone()).chain(spare_names) {
            if self.is_vacant(&place)? {
                return Ok(place);
            }
        }
        Err(Error::invalid("the copy has no free name for it").at(object.path()))
    }
}

struct Gatherer {
    mounts: Mounts,
    unscanned: VecDeque<(ObjectPath, Object)>,
    /// Pointers yet to be followed, each with the file that holds it.
    pointers: BTreeMap<Pointer, File>,
    notes: Vec<Note>,
}

impl Gatherer {
    fn mount(&mut self, place: ObjectPath, object: Object) -> Result<()> {
        self.mounts.note_file(object.file());
        self.mounts.origins.insert(place.clone(), (object.file().clone(), object.path().clone()));
        self.mounts.places.insert((identity(object.file()), object.path().clone()), place.clone());
        // The object may be of a type that only its own file has the schema of.
        if let Some(Object::Group(specs)) = object.file().root().find("specifications")? {
            for (namespace, _) in specs.children()? {
                if self.mounts.is_vacant(&specs.path().join(&namespace))? {
                    self.mount(specs.path().join(&namespace), specs.get(&namespace)?)?;
                }
            }
        }
        self.unscanned.push_back((place, object));
        Ok(())
    }

    fn scan(&mut self, place: &ObjectPath, top: &Object) -> Result<()> {
        let (holder, kind) = (
            top.file(),
            if matches!(top, Object::Group(_)) { Entry::Group } else { Entry::Dataset },
        );
        let below = if let Object::Group(group) = top { Some(group.walk()) } else { None };
        let mut pointers = BTreeSet::new();
        for member in
            std::iter::once(Ok((top.path().clone(), kind))).chain(below.into_iter().flatten())
        {
            match member? {
                (path, Entry::Link(Link::External { file, path: target })) => {
                    let object = holder.get(&path)?;
                    if self.mounts.find(&object).is_none() {
                        self.mount(
                            place.join(path.relative_to(top.path()).unwrap_or_default()),
                            object,
                        )?;
                    }
                    pointers.insert((Some(file), target));
                }
                (_, Entry::Link(link)) => _ = pointers.insert((None, link.path().clone())),
                (path, _) => collect_references(&holder.get(&path)?, &mut pointers)?,
            }
        }
        // The source's own pointers stay as they are.
        let leaving = pointers.into_iter().filter(|(file, _)| file.is_some() || !place.is_root());
        self.pointers.extend(
            leaving
                .map(|(file, path)| ((holder.location().to_owned(), file, path), holder.clone())),
        );
        Ok(())
    }

    fn follow(&mut self, pointer: Pointer, holder: &File) -> Result<()> {
        let object = match (&pointer.1, &pointer.2) {
            (Some(file), path) => {
                let linked = holder.linked_file(file)?;
                linked.root().locate(linked.source().prepare_to_read_all())?;
                linked.get(path)?
            }
            // What was broken in its own file stays broken.
            (None, path) => match target_of(holder, path)? {
                Some(object) => object,
                None => return Ok(()),
            },
        };
        self.mounts.note_file(object.file());
        let place = if let Some(place) = self.mounts.find(&object) {
            place
        } else if self.mounts.has_twin(&object)? {
            object.path().clone()
        } else {
            let place = self.mounts.free_place(&object)?;
            let origin = format!("{}:{}", object.file().location(), object.path());
            let message = format!("copied from {origin}, as linked objects point at it");
            self.notes.push(Note::new(&place, message));
            self.mount(place.clone(), object)?;
            place
        };
        self.mounts.targets.insert(pointer, place);
        Ok(())
    }
}

fn collect_references(
    object: &Object,
    pointers: &mut BTreeSet<(Option<String>, ObjectPath)>,
) -> Result<()> {
    let mut collect = |mut values: Values| {
        values.for_each_reference(&mut |reference| match reference {
            Reference::Object(path) => _ = pointers.insert((None, path.clone())),
            Reference::External { file, path } => {
                _ = pointers.insert((Some(file.clone()), path.clone()))
            }
            _ => {}
        });
    };
    object.attributes()?.into_values().for_each(|attribute| collect(attribute.value.into_values()));
    if let Object::Dataset(dataset) = object
        && dataset.dtype().has_references()
    {
        dataset
            .blocks(BLOCK_BYTES)?
            .try_for_each(|block| block.map(|(_, array)| collect(array.into_values())))?;
    }
    Ok(())
}
