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
        // Python repeats rows in both tables of pairs.
        let (mut entities, mut seen) = (vec![Vec::new(); self.keys().len()], HashSet::new());
        for &(entity, key) in self.entity_keys().iter().filter(|&pair| seen.insert(*pair)) {
            entities[key as usize].push(entity);
        }
        seen.clear();
        let uses = self.object_keys().iter().filter(move |&pair| seen.insert(*pair));
        uses.flat_map(move |&(object, key)| {
            let object = &self.objects()[object as usize];
            entities[key as usize].clone().into_iter().map(move |entity| Tie {
                file_id: &self.files()[object.file as usize],
                object,
                key: Key(key),
                text: &self.keys()[key as usize],
                entity: &self.entities()[entity as usize],
            })
        })
    }

    /// The ties of one target.
    pub fn ties_of<'a>(&'a self, target: &'a Target) -> impl Iterator<Item = Tie<'a>> {
        self.ties().filter(|Tie { file_id, object, .. }| {
            target.place == [*file_id, &object.object_id, &object.relative_path, &object.field]
        })
    }

    /// The ties of all objects of exactly this type, whatever their paths and fields.
    pub fn ties_of_type<'a>(&'a self, type_name: &'a str) -> impl Iterator<Item = Tie<'a>> {
        self.ties().filter(move |tie| tie.object.object_type == type_name)
    }

    /// The ties to the entity with this id.
    pub fn ties_to<'a>(&'a self, entity_id: &'a str) -> impl Iterator<Item = Tie<'a>> {
        self.ties().filter(move |tie| tie.entity.id == entity_id)
    }

    /// The entity with this id.
    pub fn entity(&self, id: &str) -> Option<&Entity> {
        self.lookup.entities.get(id).map(|&row| &self.entities()[row as usize])
    }

    /// The target's key with this text.
    pub fn key_of(&self, target: &Target, text: &str) -> Option<Key> {
        let object = *self.lookup.objects.get(&target.place)?;
        self.lookup.keys.get(&(object, text.to_owned())).copied().map(Key)
    }

    /// Every key with this text. Objects that don't share a key each have their own.
    pub fn keys_with<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Key> {
        (0..).zip(self.keys()).filter(move |(_, key)| *key == text).map(|(row, _)| Key(row))
    }
}
