//! The six tables.

use std::collections::{HashMap, HashSet};

use hdmf_build::{Error, Result};

/// A row of the table of keys.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(pub(crate) u32);

impl Key {
    /// Its position in [`Annotations::keys`].
    pub fn row(self) -> u32 {
        self.0
    }
}

/// Something outside the file that a key stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entity {
    /// A compact URI, such as `NCBITaxon:10090`.
    pub id: String,
    /// Where it is defined. It may be empty.
    pub uri: String,
}

impl Entity {
    /// An entity with this id and URI.
    pub fn new(id: &str, uri: &str) -> Self {
        Self { id: id.trim().to_owned(), uri: uri.trim().to_owned() }
    }
}

/// A place that uses keys.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Object {
    /// Its file's position in [`Annotations::files`].
    pub file: u32,
    /// The id of the nearest typed object.
    pub object_id: String,
    /// That object's type.
    pub object_type: String,
    /// The path from there to an attribute or an untyped dataset, or nothing.
    pub relative_path: String,
    /// The field of a compound, or nothing.
    pub field: String,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Tables {
    pub(crate) keys: Vec<String>,
    pub(crate) files: Vec<String>,
    pub(crate) entities: Vec<Entity>,
    pub(crate) objects: Vec<Object>,
    pub(crate) object_keys: Vec<(u32, u32)>,
    pub(crate) entity_keys: Vec<(u32, u32)>,
}

/// The file's id, the object's id, the relative path and the field.
pub(crate) type Place = [String; 4];

/// Rows by what they hold, so that adding to large tables stays fast.
#[derive(Debug, Clone, Default)]
pub(crate) struct Lookup {
    pub(crate) files: HashMap<String, u32>,
    pub(crate) entities: HashMap<String, u32>,
    pub(crate) objects: HashMap<Place, u32>,
    pub(crate) keys: HashMap<(u32, String), u32>,
    pub(crate) entity_keys: HashSet<(u32, u32)>,
}

/// The tables of a HERD, in memory. They can describe any number of files.
///
/// Two are equal when all their tables are, row by row.
#[derive(Debug, Clone, Default)]
pub struct Annotations {
    pub(crate) tables: Tables,
    pub(crate) lookup: Lookup,
}

impl PartialEq for Annotations {
    fn eq(&self, other: &Self) -> bool {
        self.tables == other.tables
    }
}

impl Eq for Annotations {}

fn check_rows(
    place: &str,
    mut rows: impl Iterator<Item = u32>,
    (table, len): (&str, usize),
) -> Result<()> {
    let outside = rows.by_ref().enumerate().find(|&(_, row)| row as usize >= len);
    outside.map_or(Ok(()), |(at, row)| {
        let cause = format!("{place} is {row} in row {at}, but `{table}` has only {len} row(s)");
        Err(Error::corrupt(cause))
    })
}

impl Annotations {
    /// Empty tables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes tables that were read, unless a row points outside another table.
    pub(crate) fn checked(tables: Tables) -> Result<Self> {
        let Tables { keys, files, entities, objects, object_keys, entity_keys } = &tables;
        let rows = objects.iter().map(|object| object.file);
        check_rows("`files_idx` of `objects`", rows, ("files", files.len()))?;
        for (name, pairs, other) in [
            ("object_keys", object_keys, ("objects", objects.len())),
            ("entity_keys", entity_keys, ("entities", entities.len())),
        ] {
            let (own, keys_idx) =
                (pairs.iter().map(|pair| pair.0), pairs.iter().map(|pair| pair.1));
            check_rows(&format!("`{}_idx` of `{name}`", other.0), own, other)?;
            check_rows(&format!("`keys_idx` of `{name}`"), keys_idx, ("keys", keys.len()))?;
        }
        let place = |object: &Object| {
            [&files[object.file as usize], &object.object_id, &object.relative_path, &object.field]
                .map(String::clone)
        };
        let key = |&(object, key): &(u32, u32)| ((object, keys[key as usize].clone()), key);
        let lookup = Lookup {
            files: files.iter().cloned().zip(0..).collect(),
            entities: entities.iter().map(|entity| entity.id.clone()).zip(0..).collect(),
            objects: objects.iter().map(place).zip(0..).collect(),
            keys: object_keys.iter().map(key).collect(),
            entity_keys: entity_keys.iter().copied().collect(),
        };
        Ok(Self { tables, lookup })
    }

    /// The text of each key.
    pub fn keys(&self) -> &[String] {
        &self.tables.keys
    }

    /// The object id of each file's root.
    pub fn files(&self) -> &[String] {
        &self.tables.files
    }

    /// The entities.
    pub fn entities(&self) -> &[Entity] {
        &self.tables.entities
    }

    /// The objects.
    pub fn objects(&self) -> &[Object] {
        &self.tables.objects
    }

    /// The positions of an object and of a key that it uses.
    pub fn object_keys(&self) -> &[(u32, u32)] {
        &self.tables.object_keys
    }

    /// The positions of an entity and of a key that stands for it.
    pub fn entity_keys(&self) -> &[(u32, u32)] {
        &self.tables.entity_keys
    }
}
