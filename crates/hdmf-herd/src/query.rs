//! Looking ties up.

use std::collections::HashSet;

use crate::{Annotations, Entity, Key, Object, Target};

/// One object's use of a key for one entity: a row of all six tables joined.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tie<'a> {
    /// The object id of the file's root.
    pub file_id: &'a str,
    /// The place that uses the key.
    pub object: &'a Object,
    /// The key.
    pub key: Key,
    /// The key's text.
    pub text: &'a str,
    /// What it stands for.
    pub entity: &'a Entity,
}

impl Annotations {
    /// Every tie once, in the order in which objects took their keys.
    pub fn ties(&self) -> impl Iterator<Item = Tie<'_>> {
        let mut entities_by_key = vec![Vec::new(); self.keys().len()];
        for (entity, key) in distinct(self.entity_keys()) {
            entities_by_key[key as usize].push(entity);
        }
        distinct(self.object_keys()).flat_map(move |(object, key)| {
            let entities = entities_by_key[key as usize].clone();
            entities.into_iter().map(move |entity| self.tie(object, key, entity))
        })
    }

    /// Joins these rows.
    fn tie(&self, object: u32, key: u32, entity: u32) -> Tie<'_> {
        let object = &self.objects()[object as usize];
        Tie {
            file_id: &self.files()[object.file as usize],
            object,
            key: Key(key),
            text: &self.keys()[key as usize],
            entity: &self.entities()[entity as usize],
        }
    }

    /// The ties of one target.
    pub fn ties_of<'a>(&'a self, target: &'a Target) -> impl Iterator<Item = Tie<'a>> {
        self.ties().filter(|tie| target.place.is_of(tie.object, tie.file_id))
    }

    /// The ties of all objects of exactly this type, whatever their paths and fields.
    pub fn ties_of_type<'a>(&'a self, type_name: &'a str) -> impl Iterator<Item = Tie<'a>> {
        self.ties().filter(move |tie| tie.object.object_type == type_name)
    }

    /// The ties to the entity with this id.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # use hdmf_container::TypedFile;
    /// # use hdmf_herd::{Annotations, Entity, Target};
    /// # let column = NewColumn::new("species", "Common name.", vec!["mouse", "rat"]);
    /// # let animals = DynamicTable::builder("animals", "Animals in the study.").column(column);
    /// # let animals = TypedFile::new(&hdmf_build::File::in_memory()).create(animals)?;
    /// let mut herd = Annotations::new();
    /// herd.add(&Target::at(&animals, "species")?, "mouse", &Entity::new("NCBITaxon:10090", ""))?;
    ///
    /// let texts: Vec<&str> = herd.ties_to("NCBITaxon:10090").map(|tie| tie.text).collect();
    /// assert_eq!(texts, ["mouse"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn ties_to<'a>(&'a self, entity_id: &'a str) -> impl Iterator<Item = Tie<'a>> {
        self.ties().filter(move |tie| tie.entity.id == entity_id)
    }

    /// The entity with this id.
    pub fn entity(&self, id: &str) -> Option<&Entity> {
        let row = *self.index.entities.get(id)?;
        Some(&self.entities()[row as usize])
    }

    /// The target's key with this text.
    pub fn key_of(&self, target: &Target, text: &str) -> Option<Key> {
        let object = *self.index.objects.get(&target.place)?;
        self.index.keys.get(&(object, text.to_owned())).copied().map(Key)
    }

    /// Every key with this text. Objects that don't share a key each have their own.
    pub fn keys_with<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Key> {
        let rows = (0..).zip(self.keys());
        rows.filter(move |(_, key)| *key == text).map(|(row, _)| Key(row))
    }
}

/// Each pair once, as Python repeats rows in both tables of pairs.
fn distinct(pairs: &[(u32, u32)]) -> impl Iterator<Item = (u32, u32)> {
    let mut seen = HashSet::new();
    pairs.iter().copied().filter(move |&pair| seen.insert(pair))
}
