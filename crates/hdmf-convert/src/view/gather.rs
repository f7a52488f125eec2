//! Finding the objects of other files that a copy needs in order to stand alone.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use hdmf_build::backend::Entry;
use hdmf_build::{File, Link, Note, Object, ObjectPath, Result, Values};

use super::address::{Address, Pointer};
use super::mounts::Mounts;
use crate::lookup::target_of;
use crate::tiling::BLOCK_BYTES;

/// Mounts the target of each external link in its place, and then whatever those objects point at.
pub(super) fn gather(root: &File) -> Result<(Mounts, Vec<Note>)> {
    let mut gatherer = Gatherer::new(root);
    // Links first, as each brings its own place, and other pointers may then lead into what they
    // brought.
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

struct Gatherer {
    mounts: Mounts,
    /// Objects yet to be searched for pointers, each with its place in the copy.
    unscanned: VecDeque<(ObjectPath, Object)>,
    /// Pointers yet to be followed, each with the file that holds it.
    pointers: BTreeMap<Pointer, File>,
    notes: Vec<Note>,
}

impl Gatherer {
    fn new(root: &File) -> Self {
        Self {
            mounts: Mounts::for_mounting(root),
            unscanned: [(ObjectPath::root(), Object::Group(root.root()))].into(),
            pointers: BTreeMap::new(),
            notes: Vec::new(),
        }
    }

    fn mount(&mut self, place: ObjectPath, object: Object) -> Result<()> {
        self.mounts.mount(&place, &object);
        // The object may be of a type that only its own file has the schema of.
        if let Some(Object::Group(specs)) = object.file().root().find("specifications")? {
            for (namespace, _) in specs.children()? {
                let spec_place = specs.path().join(&namespace);
                if self.mounts.is_vacant(&spec_place)? {
                    self.mount(spec_place, specs.get(&namespace)?)?;
                }
            }
        }
        self.unscanned.push_back((place, object));
        Ok(())
    }

    /// Mounts what the external links in `top` lead to, and notes all its pointers.
    fn scan(&mut self, place: &ObjectPath, top: &Object) -> Result<()> {
        let holder = top.file();
        let mut addresses = BTreeSet::new();
        for member in with_all_below(top) {
            let (path, entry) = member?;
            let Entry::Link(link) = entry else {
                collect_references(&holder.get(&path)?, &mut addresses)?;
                continue;
            };
            if matches!(link, Link::External { .. }) {
                let object = holder.get(&path)?;
                if self.mounts.find(&object).is_none() {
                    let link_place = place.join(path.relative_to(top.path()).unwrap_or_default());
                    self.mount(link_place, object)?;
                }
            }
            addresses.insert(Address::of_link(&link));
        }
        for address in addresses {
            // The source's own pointers stay as they are.
            if address.file.is_some() || !place.is_root() {
                self.pointers.insert(Pointer::new(holder, address), holder.clone());
            }
        }
        Ok(())
    }

    fn follow(&mut self, pointer: Pointer, holder: &File) -> Result<()> {
        let Address { file, path } = &pointer.address;
        let object = match file {
            Some(file) => {
                let linked = holder.linked_file(file)?;
                linked.root().locate(linked.source().prepare_to_read_all())?;
                linked.get(path)?
            }
            // What was broken in its own file stays broken.
            None => match target_of(holder, path)? {
                Some(object) => object,
                None => return Ok(()),
            },
        };
        self.mounts.note_file(object.file());
        let place = self.place_for(object)?;
        self.mounts.redirect(pointer, place);
        Ok(())
    }

    /// Where the copy has the object, which is mounted if need be.
    fn place_for(&mut self, object: Object) -> Result<ObjectPath> {
        if let Some(place) = self.mounts.find(&object) {
            return Ok(place);
        }
        if self.mounts.has_twin(&object)? {
            return Ok(object.path().clone());
        }
        let place = self.mounts.free_place(&object)?;
        let origin = format!("{}:{}", object.file().location(), object.path());
        let message = format!("copied from {origin}, as linked objects point at it");
        self.notes.push(Note::new(&place, message));
        self.mount(place.clone(), object)?;
        Ok(place)
    }
}

fn with_all_below(top: &Object) -> impl Iterator<Item = Result<(ObjectPath, Entry)>> {
    let (entry, below) = match top {
        Object::Group(group) => (Entry::Group, Some(group.walk())),
        Object::Dataset(_) => (Entry::Dataset, None),
    };
    std::iter::once(Ok((top.path().clone(), entry))).chain(below.into_iter().flatten())
}

fn collect_references(object: &Object, addresses: &mut BTreeSet<Address>) -> Result<()> {
    let mut collect = |mut values: Values| {
        values.for_each_reference(&mut |reference| {
            addresses.extend(Address::of_reference(reference))
        });
    };
    for attribute in object.attributes()?.into_values() {
        collect(attribute.value.into_values());
    }
    if let Object::Dataset(dataset) = object
        && dataset.dtype().has_references()
    {
        for block in dataset.blocks(BLOCK_BYTES)? {
            let (_, array) = block?;
            collect(array.into_values());
        }
    }
    Ok(())
}
