//! Adding ties.

use hdmf_build::{Error, Result};
use hdmf_container::{Container, TypedFile};
use hdmf_terms::{TermSet, wrapped_fields};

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

/// Adds a row and gives its position.
fn push<T>(table: &mut Vec<T>, row: T) -> u32 {
    table.push(row);
    table.len() as u32 - 1
}

impl Annotations {
    /// Ties a key of the target to an entity. Doing so again, or an error, changes nothing.
    ///
    /// An entity whose id is known keeps the URI that it has.
    pub fn add<'a>(
        &mut self,
        target: &Target,
        key: impl Into<KeyUse<'a>>,
        entity: &Entity,
    ) -> Result<Key> {
        let (text, shared) = self.choose_key(target, key.into())?;
        if text.is_empty() || entity.id.is_empty() {
            return target.refuse("neither a key nor the id of an entity may be empty");
        }
        let Self { tables, lookup } = self;
        // No table gains more than one row, and every row is named by one of these.
        let longest = tables.object_keys.len().max(tables.entity_keys.len());
        if longest >= u32::MAX as usize {
            return Err(Error::limit("the rows of a HERD table", u32::MAX));
        }
        let [file, object_id, relative_path, field] = target.place.clone();
        let file =
            *lookup.files.entry(file.clone()).or_insert_with(|| push(&mut tables.files, file));
        let object_type = target.object_type.clone();
        let object = Object { file, object_id, object_type, relative_path, field };
        let known = lookup.objects.entry(target.place.clone());
        let object = *known.or_insert_with(|| push(&mut tables.objects, object));
        let key = *lookup.keys.entry((object, text.clone())).or_insert_with(|| {
            let key = shared.map_or_else(|| push(&mut tables.keys, text), Key::row);
            tables.object_keys.push((object, key));
            key
        });
        let known = lookup.entities.entry(entity.id.clone());
        let entity = *known.or_insert_with(|| push(&mut tables.entities, entity.clone()));
        if lookup.entity_keys.insert((entity, key)) {
            tables.entity_keys.push((entity, key));
        }
        Ok(Key(key))
    }

    fn choose_key(&self, target: &Target, key: KeyUse) -> Result<(String, Option<Key>)> {
        // Space around a key wouldn't survive a sheet.
        match key {
            KeyUse::Text(text) => Ok((text.trim().to_owned(), None)),
            KeyUse::Value => match &target.texts()?[..] {
                [text] => Ok((text.trim().to_owned(), None)),
                texts => target.refuse(format!("it has {} values, so name the key", texts.len())),
            },
            KeyUse::Shared(key) => match self.keys().get(key.0 as usize) {
                None => target.refuse("the key belongs to other tables"),
                Some(text) if self.key_of(target, text).is_some_and(|own| own != key) => {
                    target.refuse(format!("it has another key with the text {text:?}"))
                }
                Some(text) => Ok((text.clone(), Some(key))),
            },
        }
    }

    /// Ties each value of the target to its term. It gives the values that are no term, or have no id.
    pub fn add_terms(&mut self, target: &Target, terms: &TermSet) -> Result<Vec<String>> {
        let mut unknown = Vec::new();
        for text in target.texts()? {
            match terms.find(&text).and_then(|term| Some((term.id.as_ref()?, &term.uri))) {
                Some((id, uri)) => {
                    self.add(target, &*text, &Entity::new(id, uri.as_deref().unwrap_or_default()))?;
                }
                None => unknown.push(text),
            }
        }
        Ok(unknown)
    }

    /// As [`Self::add_terms`], for all that was written through this handle with a term set.
    pub fn add_wrapped(&mut self, file: &TypedFile) -> Result<Vec<String>> {
        let mut unknown = Vec::new();
        for wrapped in wrapped_fields(file) {
            let path = wrapped.path.as_str().trim_start_matches('/');
            // It may have been removed since.
            let Some(holder): Option<Container> = file.root().find(path)? else { continue };
            if let Some(name) = &wrapped.attribute
                && holder.attribute(name)?.is_none()
            {
                continue;
            }
            // The checked text of an enumeration is in its elements, but people ask about the column.
            let column = path.strip_suffix("_elements").map(|column| file.root().find(column));
            let holder = match column.transpose()?.flatten() {
                Some(column) if wrapped.attribute.is_none() && column.is_a("EnumData")? => column,
                _ => holder,
            };
            let mut target = Target::of(holder, wrapped.attribute)?;
            if let Some(position) = wrapped.compound_field
                && let Some(name) = target.field_names()?.get(position)
            {
                target = target.field(name)?;
            }
            unknown.extend(self.add_terms(&target, &wrapped.terms)?);
        }
        Ok(unknown)
    }
}
