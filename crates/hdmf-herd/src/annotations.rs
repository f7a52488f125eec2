//! The tables in memory, with an index of their rows.

use std::collections::{HashMap, HashSet};

use hdmf_build::Result;

use crate::tables::{Entity, Object, Place, Tables};

/// The tables of a HERD, in memory. They can describe any number of files.
///
/// Two are equal when all their tables are, row by row.
#[derive(Debug, Clone, Default)]
pub struct Annotations {
    pub(crate) tables: Tables,
    pub(crate) index: RowIndex,
}

impl PartialEq for Annotations {
    fn eq(&self, other: &Self) -> bool {
        self.tables == other.tables
    }
}

impl Eq for Annotations {}

impl Annotations {
    /// Empty tables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes tables that were read, unless a row points outside another table.
    pub(crate) fn checked(tables: Tables) -> Result<Self> {
        tables.check()?;
        let index = RowIndex::new(&tables);
        Ok(Self { tables, index })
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

/// Rows by what they hold, so that adding to large tables stays fast.
#[derive(Debug, Clone, Default)]
pub(crate) struct RowIndex {
    pub(crate) files: HashMap<String, u32>,
    pub(crate) entities: HashMap<String, u32>,
    pub(crate) objects: HashMap<Place, u32>,
    /// A key is found by the row of an object that uses it, and by its text.
    pub(crate) keys: HashMap<(u32, String), u32>,
    pub(crate) entity_keys: HashSet<(u32, u32)>,
}

impl RowIndex {
    /// The tables must have been checked.
    fn new(tables: &Tables) -> Self {
        let entity_ids = tables.entities.iter().map(|entity| entity.id.clone());
        let place = |object: &Object| Place::of(object, &tables.files[object.file as usize]);
        let mut keys = HashMap::new();
        for &(object, key) in &tables.object_keys {
            keys.insert((object, tables.keys[key as usize].clone()), key);
        }
        Self {
            files: tables.files.iter().cloned().zip(0..).collect(),
            entities: entity_ids.zip(0..).collect(),
            objects: tables.objects.iter().map(place).zip(0..).collect(),
            keys,
            entity_keys: tables.entity_keys.iter().copied().collect(),
        }
    }
}
