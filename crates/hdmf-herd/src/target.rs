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
    ///
    /// # Errors
    ///
    /// The kind is `Invalid` if it belongs to no typed object, or if that object or the file's root has
    /// no object id.
    pub fn new(object: &Container) -> Result<Self> {
        Self::of(object.clone(), None)
    }

    /// What `path` leads to from an object, such as `species`, `general/experimenter` or `data/unit`.
    ///
    /// Where a member and an attribute share a name, `@name` is the attribute.
    ///
    /// ```
    /// # use hdmf_common::{DynamicTable, NewColumn};
    /// # use hdmf_container::TypedFile;
    /// # use hdmf_herd::{Annotations, Entity, Target};
    /// # let column = NewColumn::new("species", "Common name.", vec!["mouse", "rat"]);
    /// # let animals = DynamicTable::builder("animals", "Animals in the study.").column(column);
    /// # let animals = TypedFile::new(&hdmf_build::File::in_memory()).create(animals)?;
    /// let mut herd = Annotations::new();
    /// let description = Target::at(&animals, "@description")?;
    /// herd.add(&description, "Animals", &Entity::new("NCBITaxon:33208", ""))?;
    /// assert_eq!(herd.objects()[0].relative_path, "description");
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The kind is `NotFound` if the path leads to nothing. Otherwise it fails as [`Self::new`] does.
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
        let owner = nearest_typed(&holder)?;
        let path = match &attribute {
            Some(name) => holder.path().join(name),
            None => holder.path().clone(),
        };
        let place = Place {
            file_id: id_of(&owner.typed_file().root())?,
            object_id: id_of(&owner)?,
            relative_path: path.relative_to(owner.path()).unwrap_or_default().to_owned(),
            field: String::new(),
        };
        let object_type = owner.stored_type()?.map(|found| found.name.clone()).unwrap_or_default();
        Ok(Self { holder, attribute, object_type, place })
    }

    /// One field of these values, which must be a compound.
    ///
    /// # Errors
    ///
    /// The kind is `NotFound` if the values are no compound or have no such field, and `Invalid` if the
    /// target is a group.
    pub fn field(mut self, name: &str) -> Result<Self> {
        let fields = self.field_names()?;
        if !fields.iter().any(|field| field == name) {
            let cause = format!("no compound field `{name}`; there are {fields:?}");
            return self.holder.locate(Err(Error::not_found(cause)));
        }
        self.place.field = name.to_owned();
        Ok(self)
    }

    pub(crate) fn field_names(&self) -> Result<Vec<String>> {
        let dtype = match &self.attribute {
            Some(name) => self.attribute_values(name)?.dtype().clone(),
            None => self.holder.dataset()?.dtype().clone(),
        };
        let DataType::Compound(fields) = dtype else { return Ok(Vec::new()) };
        Ok(fields.into_iter().map(|field| field.name).collect())
    }

    fn attribute_values(&self, name: &str) -> Result<Array> {
        let absent = || Error::not_found(format!("no attribute `{name}`"));
        Ok(self.holder.attribute(name)?.ok_or_else(absent)?.value)
    }

    fn dataset_values(&self) -> Result<Array> {
        let values = self.holder.dataset()?.select(..)?;
        // An enumeration stores codes, and its keys are what they stand for.
        let elements = self.holder.attribute("elements")?;
        let Some(elements) = elements.as_ref().and_then(|found| found.as_reference()) else {
            return Ok(values);
        };
        let elements = self.holder.dereference::<Container>(elements)?.dataset()?;
        let codes = self.holder.locate(values.into_vec())?;
        elements.select(Index::List(codes))
    }

    /// Its texts, each once.
    pub(crate) fn texts(&self) -> Result<Vec<String>> {
        let array = match &self.attribute {
            Some(name) => self.attribute_values(name)?,
            None => self.dataset_values()?,
        };
        if array.values().is_empty() {
            return Ok(Vec::new());
        }
        let array = array.field(&self.place.field).unwrap_or(array);
        let mut texts = self.holder.locate(array.into_vec::<String>())?;
        let mut seen = HashSet::new();
        texts.retain(|text| seen.insert(text.clone()));
        Ok(texts)
    }

    pub(crate) fn refuse<T>(&self, cause: impl std::fmt::Display) -> Result<T> {
        self.holder.locate(Err(Error::invalid(cause)))
    }
}

/// The object itself if it has a type, and else the typed object that it belongs to.
fn nearest_typed(object: &Container) -> Result<Container> {
    if object.stored_type()?.is_some() {
        return Ok(object.clone());
    }
    let untyped = || Error::invalid("it belongs to no typed object");
    object.locate(object.parent()?.ok_or_else(untyped))
}

fn id_of(object: &Container) -> Result<String> {
    let absent = || Error::invalid("it has no object id, by which HERD would know it");
    object.locate(object.object_id()?.ok_or_else(absent))
}
