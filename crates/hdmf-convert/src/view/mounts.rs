//! Placing objects of other files in the source's tree, so that a copy stands alone.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::path::Path;

use hdmf_build::backend::Entry;
use hdmf_build::{Error, File, Link, Note, Object, ObjectPath, Reference, Result, Values};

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

fn object_id(object: &Object) -> Option<String> {
    Some(object.attribute("object_id").ok()??.as_text()?.into_owned())
}

impl Mounts {
    pub(super) fn root_only(root: &File) -> Self {
        Self {
            root: root.clone(),
            origins: BTreeMap::new(),
            places: HashMap::new(),
            targets: HashMap::new(),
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
    fn object_at(&self, place: &ObjectPath) -> Option<Object> {
        let (file, path) = self.origin_of(place);
        file.get(&path).ok().filter(|object| object.file().is_same(file) && *object.path() == path)
    }

    fn is_vacant(&self, place: &ObjectPath) -> bool {
        let Some(Object::Group(parent)) = place.parent().and_then(|parent| self.object_at(&parent))
        else {
            return false;
        };
        !self.origins.contains_key(place) && matches!(parent.entry(place.name()), Ok(None))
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
        self.mounts.origins.insert(place.clone(), (object.file().clone(), object.path().clone()));
        self.mounts.places.insert((identity(object.file()), object.path().clone()), place.clone());
        // The object may be of a type that only its own file has the schema of.
        if let Some(Object::Group(specs)) = object.file().root().find("specifications")? {
            for (namespace, _) in specs.children()? {
                if self.mounts.is_vacant(&specs.path().join(&namespace)) {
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
            (Some(file), path) => holder.linked_file(file)?.get(path)?,
            // What was broken in its own file stays broken.
            (None, path) => match holder.get(path) {
                Ok(object) => object,
                Err(_) => return Ok(()),
            },
        };
        let is_twin = |place: &ObjectPath| {
            self.mounts.object_at(place).is_some_and(|here| {
                object_id(&here).is_some_and(|id| Some(id) == object_id(&object))
            })
        };
        let place =
            match self.mounts.find(&object).or_else(|| Some(object.path().clone()).filter(is_twin))
            {
                Some(place) => place,
                None => {
                    let spare_names = (1..1 << 20)
                        .map(|nth| ObjectPath::root().join(&format!("{}_{nth}", object.name())));
                    let place = std::iter::once(object.path().clone())
                        .chain(spare_names)
                        .find(|place| self.mounts.is_vacant(place));
                    let place = place.ok_or_else(|| {
                        Error::invalid("the copy has no free name for it").at(object.path())
                    })?;
                    let message = format!(
                        "copied from {}:{}, as linked objects point at it",
                        object.file().location(),
                        object.path()
                    );
                    self.notes.push(Note::new(&place, message));
                    self.mount(place.clone(), object).map(|()| place)?
                }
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
