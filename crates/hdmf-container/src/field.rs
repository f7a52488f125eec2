//! Reading the fields of a container: its attributes and datasets, at any depth of plain groups.

use hdmf_build::ndarray::{self, Dimension};
use hdmf_build::{Array, Dataset, Element, Note, Result, Selection};
use hdmf_spec::{Kind, Resolved};

use crate::Container;
use crate::write::values::{from_schema, is_fixed_value};

/// A field's holder and its name.
pub(crate) fn split(field: &str) -> (&str, &str) {
    field.rsplit_once('/').unwrap_or(("", field))
}

/// The attribute that `name` stands for in `holder`. A member of that name comes first, but for `@name`.
pub(crate) fn attribute_slot<'a>(holder: &'a Resolved, name: &str) -> Option<&'a Resolved> {
    match name.strip_prefix('@') {
        Some(name) => holder.attribute(name),
        None => holder.attribute(name).filter(|_| holder.child(name).is_none()),
    }
}

/// A field is named by its path in the type, such as `description`, `general/lab` or `data/unit`.
/// Where a dataset and an attribute share a name, `@name` is the attribute.
impl Container {
    /// All values of a field as they are stored or, if it is absent, the schema's default.
    pub fn array(&self, field: &str) -> Result<Option<Array>> {
        let (holder, name) = split(field);
        let Some(holder) = self.find(holder)? else { return Ok(None) };
        if !name.starts_with('@')
            && let Some(member) = holder.find(name)?.filter(|found| found.as_group().is_none())
        {
            return member.dataset()?.select(..).map(Some);
        }
        if let Some(stored) = holder.attribute(name.strip_prefix('@').unwrap_or(name))? {
            return Ok(Some(stored.value));
        }
        let slot = holder.spec()?.and_then(|spec| attribute_slot(spec, name).or(spec.child(name)));
        let stated = slot.and_then(|slot| Some((slot, slot.value().or(slot.default_value())?)));
        holder.locate(stated.map(|(slot, value)| from_schema(value, slot)).transpose())
    }

    fn read<T>(&self, field: &str, convert: fn(Array) -> Result<T>) -> Result<Option<T>> {
        let converted = self.array(field)?.map(convert).transpose();
        self.locate(converted.map_err(|error| error.at(self.path().join(field))))
    }

    /// The one value of a field; an error if it is absent and has no default.
    pub fn value<T: Element>(&self, field: &str) -> Result<T> {
        self.optional_value(field)?.ok_or_else(|| self.missing(field))
    }

    /// The one value of a field, if it is there or has a default.
    pub fn optional_value<T: Element>(&self, field: &str) -> Result<Option<T>> {
        self.read(field, |array| array.scalar())
    }

    /// All values of a field, last axis fastest; an error if it is absent and has no default.
    pub fn values<T: Element>(&self, field: &str) -> Result<Vec<T>> {
        self.optional_values(field)?.ok_or_else(|| self.missing(field))
    }

    /// All values of a field, last axis fastest, if it is there or has a default.
    pub fn optional_values<T: Element>(&self, field: &str) -> Result<Option<Vec<T>>> {
        self.read(field, Array::into_vec)
    }

    /// A handle on one of its datasets, which opens nothing yet.
    pub fn field(&self, field: &str) -> DatasetField {
        DatasetField { holder: self.clone(), path: field.to_owned() }
    }

    /// A handle on one of its datasets, if that is there.
    pub fn optional_field(&self, field: &str) -> Result<Option<DatasetField>> {
        Ok(self.find(field)?.map(|_| self.field(field)))
    }

    /// What its schema would have otherwise: required fields that are absent, and fixed values that
    /// differ. None of that keeps the rest from being read.
    pub fn diagnostics(&self) -> Result<Vec<Note>> {
        let mut notes = Vec::new();
        if let (Some(stored), None) = (self.stored_type()?, self.data_type()?) {
            notes.push(Note::new(self.path(), format!("the schema has no type {}", stored.name)));
        }
        if let Some(spec) = self.spec()? {
            self.diagnose(spec, &mut notes)?;
        }
        Ok(notes)
    }

    fn diagnose(&self, spec: &Resolved, notes: &mut Vec<Note>) -> Result<()> {
        for (slot, name) in spec.members().iter().filter_map(|slot| Some((slot, slot.name()?))) {
            let (is_there, stored) = if slot.kind() == Kind::Attribute {
                let stored = self.attribute(name)?.map(|stored| stored.value);
                (stored.is_some(), stored)
            } else {
                let member = self.find(name)?;
                if let Some(member) = member.as_ref().filter(|_| slot.type_name().is_none()) {
                    member.diagnose(slot, notes)?;
                }
                let is_fixed = member.is_some() && slot.value().is_some();
                (member.is_some(), if is_fixed { self.array(name)? } else { None })
            };
            let message = match slot.value().zip(stored) {
                Some((fixed, stored)) if !is_fixed_value(&stored, fixed) => {
                    let found = stored.values().show(0).unwrap_or_default();
                    format!("`{name}` is {found}, where the schema fixes it as {fixed}")
                }
                _ if !is_there && slot.is_required() => {
                    format!("the required {} `{name}` is missing", slot.kind())
                }
                _ => continue,
            };
            notes.push(Note::new(self.path(), message));
        }
        Ok(())
    }
}

/// A dataset of a container, such as a series' `data`. Values are read when they are asked for.
#[derive(Debug, Clone)]
pub struct DatasetField {
    holder: Container,
    path: String,
}

impl DatasetField {
    /// The dataset, with links followed. Keep it for many reads, or to fill it block by block.
    pub fn dataset(&self) -> Result<Dataset> {
        let found = self.holder.group()?.find(&self.path)?;
        found.ok_or_else(|| self.holder.missing(&self.path))?.into_dataset()
    }

    /// The length of each axis.
    pub fn shape(&self) -> Result<Vec<u64>> {
        Ok(self.dataset()?.shape().to_vec())
    }

    /// Reads a selection into an `ndarray` array. Numbers convert to `T` if none of them changes.
    pub fn read<T: Element, D: Dimension>(
        &self,
        selection: impl Into<Selection>,
    ) -> Result<ndarray::Array<T, D>> {
        self.dataset()?.read(selection)
    }

    /// Reads all values, last axis fastest.
    pub fn to_vec<T: Element>(&self) -> Result<Vec<T>> {
        self.holder.values(&self.path)
    }

    /// Checks rows against the schema, and adds them at the end. In HDF5 that needs a maximum shape.
    pub fn append(&self, rows: impl Into<Array>) -> Result<()> {
        self.holder.get::<Container>(&self.path)?.append(rows)
    }
}
