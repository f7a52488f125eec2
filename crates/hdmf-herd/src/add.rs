//! Adding ties.

use hdmf_build::{Error, Result};
use hdmf_container::{Container, TypedFile};
use hdmf_terms::{Term, TermSet, WrappedField, wrapped_fields};

use crate::{Annotations, Entity, Key, Object, Target};

/// The key of a new tie. Text and a [`Key`] both convert to it.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum KeyUse<'a> {
    /// The target's key with this text, which is made if it has none.
    Text(&'a str),
    /// A key that other objects use too, with all its entities.
    Shared(Key),
    /// The target's own value, which must be one text.
    Value,
}

impl<'a> From<&'a str> for KeyUse<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl From<Key> for KeyUse<'_> {
    fn from(key: Key) -> Self {
        Self::Shared(key)
    }
}

impl Annotations {
    /// Ties a key of the target to an entity. Doing so again, or an error, changes nothing.
    ///
    /// An entity whose id is known keeps the URI that it has.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # use hdmf_container::TypedFile;
    /// # use hdmf_herd::{Annotations, Entity, Target};
    /// # let column = NewColumn::new("species", "Common name.", vec!["mouse", "rat"]);
    /// # let animals = DynamicTable::builder("animals", "Animals in the study.").column(column);
    /// # let animals = TypedFile::new(&hdmf_build::File::in_memory()).create(animals)?;
    /// let mut herd = Annotations::new();
    /// let species = Target::at(&animals, "species")?;
    /// let key = herd.add(&species, "mouse", &Entity::new("NCBITaxon:10090", ""))?;
    /// assert_eq!(herd.key_of(&species, "mouse"), Some(key));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The kind is `Invalid` if the key or the entity's id is empty, if [`KeyUse::Value`] is given for
    /// a target that isn't one text, or if a shared key is of other tables or has the text of another
    /// key of the target. It is `Limit` if a table is full.
    pub fn add<'a>(
        &mut self,
        target: &Target,
        key: impl Into<KeyUse<'a>>,
        entity: &Entity,
    ) -> Result<Key> {
        let key = key.into();
        let text = self.text_of(key, target)?;
        if text.is_empty() || entity.id.is_empty() {
            return target.refuse("neither a key nor the id of an entity may be empty");
        }
        // No table gains more than one row, and every row is named by one of these.
        let longest = self.object_keys().len().max(self.entity_keys().len());
        if longest >= u32::MAX as usize {
            return Err(Error::limit("the rows of a HERD table", u32::MAX));
        }
        let object_row = self.object_row(target);
        let key_row = self.key_row(object_row, text, key);
        let entity_row = self.entity_row(entity);
        if self.index.entity_keys.insert((entity_row, key_row)) {
            self.tables.entity_keys.push((entity_row, key_row));
        }
        Ok(Key(key_row))
    }

    /// The text of a key, if the target can use that key.
    fn text_of(&self, key: KeyUse, target: &Target) -> Result<String> {
        // Space around a key wouldn't survive a sheet.
        match key {
            KeyUse::Text(text) => Ok(text.trim().to_owned()),
            KeyUse::Value => match target.texts()?.as_slice() {
                [text] => Ok(text.trim().to_owned()),
                texts => target.refuse(format!("it has {} values, so name the key", texts.len())),
            },
            KeyUse::Shared(key) => self.text_of_shared(key, target),
        }
    }

    fn text_of_shared(&self, key: Key, target: &Target) -> Result<String> {
        let Some(text) = self.keys().get(key.row() as usize) else {
            return target.refuse("the key belongs to other tables");
        };
        if self.key_of(target, text).is_some_and(|own| own != key) {
            return target.refuse(format!("it has another key with the text {text:?}"));
        }
        Ok(text.clone())
    }

    /// The row of a file, which is added if it is new.
    fn file_row(&mut self, file_id: &str) -> u32 {
        if let Some(&row) = self.index.files.get(file_id) {
            return row;
        }
        let row = push_row(&mut self.tables.files, file_id.to_owned());
        self.index.files.insert(file_id.to_owned(), row);
        row
    }

    /// The row of a target, which is added if it is new.
    fn object_row(&mut self, target: &Target) -> u32 {
        let place = &target.place;
        if let Some(&row) = self.index.objects.get(place) {
            return row;
        }
        let object = Object {
            file: self.file_row(&place.file_id),
            object_id: place.object_id.clone(),
            object_type: target.object_type.clone(),
            relative_path: place.relative_path.clone(),
            field: place.field.clone(),
        };
        let row = push_row(&mut self.tables.objects, object);
        self.index.objects.insert(place.clone(), row);
        row
    }

    /// The row of an object's key with this text. If it has none, it takes the shared key or a new one.
    fn key_row(&mut self, object_row: u32, text: String, key: KeyUse) -> u32 {
        let object_and_text = (object_row, text.clone());
        if let Some(&row) = self.index.keys.get(&object_and_text) {
            return row;
        }
        let row = match key {
            KeyUse::Shared(key) => key.row(),
            KeyUse::Text(_) | KeyUse::Value => push_row(&mut self.tables.keys, text),
        };
        self.tables.object_keys.push((object_row, row));
        self.index.keys.insert(object_and_text, row);
        row
    }

    /// The row of an entity, which is added if its id is new.
    fn entity_row(&mut self, entity: &Entity) -> u32 {
        if let Some(&row) = self.index.entities.get(&entity.id) {
            return row;
        }
        let row = push_row(&mut self.tables.entities, entity.clone());
        self.index.entities.insert(entity.id.clone(), row);
        row
    }

    /// Ties each value of the target to its term. It gives the values that are no term, or have no id.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # use hdmf_container::TypedFile;
    /// # use hdmf_herd::{Annotations, Entity, Target};
    /// # let column = NewColumn::new("species", "Common name.", vec!["mouse", "rat"]);
    /// # let animals = DynamicTable::builder("animals", "Animals in the study.").column(column);
    /// # let animals = TypedFile::new(&hdmf_build::File::in_memory()).create(animals)?;
    /// let yaml = "enums: {Species: {permissible_values: {mouse: {meaning: 'NCBITaxon:10090'}}}}";
    /// let terms = hdmf_terms::TermSet::from_yaml(yaml)?;
    ///
    /// let mut herd = Annotations::new();
    /// let unknown = herd.add_terms(&Target::at(&animals, "species")?, &terms)?;
    /// assert_eq!(herd.keys(), ["mouse"]);
    /// assert_eq!(unknown, ["rat"]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The kind is `Invalid` if the values aren't text, and that of the file's failure if they can't be
    /// read. Each tie fails as in [`Self::add`], and those before it stay.
    pub fn add_terms(&mut self, target: &Target, terms: &TermSet) -> Result<Vec<String>> {
        let mut unknown = Vec::new();
        for text in target.texts()? {
            if let Some(entity) = terms.find(&text).and_then(entity_of) {
                self.add(target, text.as_str(), &entity)?;
            } else {
                unknown.push(text);
            }
        }
        Ok(unknown)
    }

    /// As [`Self::add_terms`], for all that was written through this handle with a term set.
    ///
    /// # Errors
    ///
    /// The kind is `Invalid` if such a field belongs to no typed object with an id. Otherwise it fails
    /// as [`Self::add_terms`] does.
    pub fn add_wrapped(&mut self, file: &TypedFile) -> Result<Vec<String>> {
        let mut unknown = Vec::new();
        for wrapped in wrapped_fields(file) {
            if let Some(target) = target_of(&wrapped, file)? {
                unknown.extend(self.add_terms(&target, &wrapped.terms)?);
            }
        }
        Ok(unknown)
    }
}

/// Adds a row and gives its position.
fn push_row<T>(table: &mut Vec<T>, row: T) -> u32 {
    let position = table.len() as u32;
    table.push(row);
    position
}

fn entity_of(term: &Term) -> Option<Entity> {
    let uri = term.uri.as_deref().unwrap_or_default();
    Some(Entity::new(term.id.as_ref()?, uri))
}

/// The target for a field that was written with a term set, unless it has been removed since.
fn target_of(wrapped: &WrappedField, file: &TypedFile) -> Result<Option<Target>> {
    let path = wrapped.path.as_str().trim_start_matches('/');
    let Some(holder) = file.root().find(path)? else { return Ok(None) };
    let mut target = match &wrapped.attribute {
        Some(name) if holder.attribute(name)?.is_none() => return Ok(None),
        Some(name) => Target::of(holder, Some(name.clone()))?,
        None => Target::of(enumeration_of(path, file)?.unwrap_or(holder), None)?,
    };
    if let Some(position) = wrapped.compound_field
        && let Some(name) = target.field_names()?.get(position)
    {
        target = target.field(name)?;
    }
    Ok(Some(target))
}

/// The column whose elements are at `path`, if there is one.
///
/// The checked text of an enumeration is in its elements, but people ask about the column.
fn enumeration_of(path: &str, file: &TypedFile) -> Result<Option<Container>> {
    let Some(column_path) = path.strip_suffix("_elements") else { return Ok(None) };
    match file.root().find(column_path)? {
        Some(column) if column.is_a("EnumData")? => Ok(Some(column)),
        _ => Ok(None),
    }
}
