//! The six tables.

use hdmf_build::{Error, Result};

/// A row of the table of keys.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(pub(crate) u32);

impl Key {
    /// Its position in [`Annotations::keys`](crate::Annotations::keys).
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
    /// An entity with this id and URI, without any space around them.
    ///
    /// ```
    /// let mouse = hdmf_herd::Entity::new(" NCBITaxon:10090 ", "");
    /// assert_eq!(mouse.id, "NCBITaxon:10090");
    /// ```
    pub fn new(id: &str, uri: &str) -> Self {
        Self { id: id.trim().to_owned(), uri: uri.trim().to_owned() }
    }
}

/// A place that uses keys.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Object {
    /// Its file's position in [`Annotations::files`](crate::Annotations::files).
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

/// What tells an [`Object`] from all others, in whichever tables.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) file_id: String,
    pub(crate) object_id: String,
    pub(crate) relative_path: String,
    pub(crate) field: String,
}

impl Place {
    pub(crate) fn of(object: &Object, file_id: &str) -> Self {
        Self {
            file_id: file_id.to_owned(),
            object_id: object.object_id.clone(),
            relative_path: object.relative_path.clone(),
            field: object.field.clone(),
        }
    }

    pub(crate) fn is_of(&self, object: &Object, file_id: &str) -> bool {
        self.file_id == file_id
            && self.object_id == object.object_id
            && self.relative_path == object.relative_path
            && self.field == object.field
    }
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

impl Tables {
    /// Checks that no row points outside another table.
    pub(crate) fn check(&self) -> Result<()> {
        let files = self.objects.iter().map(|object| object.file);
        check_pointers("objects", files, "files", self.files.len())?;
        self.check_pairs("object_keys", &self.object_keys, "objects", self.objects.len())?;
        self.check_pairs("entity_keys", &self.entity_keys, "entities", self.entities.len())
    }

    /// Checks a table that pairs rows of the table `target` with keys.
    fn check_pairs(
        &self,
        table: &str,
        pairs: &[(u32, u32)],
        target: &str,
        target_len: usize,
    ) -> Result<()> {
        check_pointers(table, pairs.iter().map(|&(row, _)| row), target, target_len)?;
        check_pointers(table, pairs.iter().map(|&(_, key)| key), "keys", self.keys.len())
    }
}

/// Checks the column of `table` that points into `target`.
fn check_pointers(
    table: &str,
    pointers: impl Iterator<Item = u32>,
    target: &str,
    target_len: usize,
) -> Result<()> {
    for (row, pointer) in pointers.enumerate() {
        if pointer as usize >= target_len {
            return Err(Error::corrupt(format!(
                "`{target}_idx` of `{table}` is {pointer} in row {row}, \
                 but `{target}` has only {target_len} row(s)"
            )));
        }
    }
    Ok(())
}
