//! The place in a file that an annotation is about.

use std::collections::HashSet;

use hdmf_build::{Array, DataType, Error, Index, Result};
use hdmf_container::Container;

use crate::tables::Place;

/// A typed object, an attribute, a dataset, or a field of a compound.
#[derive(Debug, Clone)]
pub struct Target {
    /// The object itself, or the one that has the attribute.
    holder: Container,
    attribute: Option<String>,
    pub(crate) object_type: String,
    pub(crate) place: Place,
}

impl Target {
    /// An object, or the values of a dataset.
    pub fn new(object: &Container) -> Result<Self> {
        Self::of(object.clone(), None)
    }

    /// What `path` leads to from an object, such as `species`, `general/experimenter` or `data/unit`.
    ///
    /// Where a member and an attribute share a name, `@name` is the attribute.
    pub fn at(object: &Container, path: &str) -> Result<Self> {
        let (parent, name) = path.rsplit_once('/').unwrap_or(("", path));
        if let Some(holder) = object.find(parent)? {
            if holder.as_group().is_some()
                && let Some(member) = holder.find(name)?
            {
                return Self::of(member, None);
            }
            let name = name.strip_prefix('@').unwrap_or(name);
            if holder.attribute(name)?.is_some() {
                return Self::of(holder, Some(name.to_owned()));
            }
        }
        object.locate(Err(Error::not_found(format!("no member or attribute `{path}`"))))
    }

    pub(crate) fn of(holder: Container, attribute: Option<String>) -> Result<Self> {
        let owner =
            if holder.stored_type()?.is_some() { Some(holder.clone()) } else { holder.parent()? };
        let untyped = || Error::invalid("it belongs to no typed object");
        let owner = holder.locate(owner.ok_or_else(untyped))?;
        let id = |object: &Container| {
            let absent = || Error::invalid("it has no object id, by which HERD would know it");
            object.locate(object.object_id()?.ok_or_else(absent))
        };
        let path = attribute.iter().fold(holder.path().clone(), |path, name| path.join(name));
        let relative = path.relative_to(owner.path()).unwrap_or_default().to_owned();
        let place = [id(&owner.typed_file().root())?, id(&owner)?, relative, String::new()];
        let object_type = owner.stored_type()?.map(|found| found.name.clone()).unwrap_or_default();
        Ok(Self { holder, attribute, object_type, place })
    }

    /// One field of these values, which must be a compound.
    pub fn field(mut self, name: &str) -> Result<Self> {
        let fields = self.field_names()?;
        if !fields.iter().any(|field| field == name) {
            let cause = format!("no compound field `{name}`; there are {fields:?}");
            return self.holder.locate(Err(Error::not_found(cause)));
        }
        self.place[3] = name.to_owned();
        Ok(self)
    }

    pub(crate) fn field_names(&self) -> Result<Vec<String>> {
        let dtype = match &self.attribute {
            Some(_) => self.array()?.dtype().clone(),
            None => self.holder.dataset()?.dtype().clone(),
        };
        let DataType::Compound(fields) = dtype else { return Ok(Vec::new()) };
        Ok(fields.into_iter().map(|field| field.name).collect())
    }

    fn array(&self) -> Result<Array> {
        if let Some(name) = &self.attribute {
            let absent = || Error::not_found(format!("no attribute `{name}`"));
            return self.holder.locate(Ok(self.holder.attribute(name)?.ok_or_else(absent)?.value));
        }
        let values = self.holder.dataset()?.select(..)?;
        // An enumeration stores codes, and its keys are what they stand for.
        let elements = self.holder.attribute("elements")?;
        let Some(elements) = elements.as_ref().and_then(|found| found.as_reference()) else {
            return Ok(values);
        };
        let elements = self.holder.dereference::<Container>(elements)?.dataset()?;
        elements.select(Index::List(self.holder.locate(values.into_vec())?))
    }

    /// Its texts, each once.
    pub(crate) fn texts(&self) -> Result<Vec<String>> {
        let array = self.array()?;
        if array.values().is_empty() {
            return Ok(Vec::new());
        }
        let array = array.field(&self.place[3]).unwrap_or(array);
        let (mut texts, mut seen) =
            (self.holder.locate(array.into_vec::<String>())?, HashSet::new());
        texts.retain(|text| seen.insert(text.clone()));
        Ok(texts)
    }

    pub(crate) fn refuse<T>(&self, cause: impl std::fmt::Display) -> Result<T> {
        self.holder.locate(Err(Error::invalid(cause)))
    }
}
