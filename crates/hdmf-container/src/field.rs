//! Reading the fields of a container: its attributes and datasets, at any depth of plain groups.

use hdmf_build::ndarray::{self, Dimension};
use hdmf_build::{Array, Dataset, Element, Result, Selection};
use hdmf_spec::Resolved;

use crate::Container;
use crate::values::{from_schema, stated_value};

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
    ///
    /// # Errors
    ///
    /// The file's error, such as `Corrupt` or `Io`, if the field or the schema can't be read.
    pub fn array(&self, field: &str) -> Result<Option<Array>> {
        let (holder, name) = split(field);
        let Some(holder) = self.find(holder)? else { return Ok(None) };
        if !name.starts_with('@')
            && let Some(member) = holder.find(name)?
            && member.as_group().is_none()
        {
            return member.dataset()?.select(..).map(Some);
        }
        if let Some(stored) = holder.attribute(name.strip_prefix('@').unwrap_or(name))? {
            return Ok(Some(stored.value));
        }
        let Some(spec) = holder.spec()? else { return Ok(None) };
        let Some(slot) = attribute_slot(spec, name).or(spec.child(name)) else { return Ok(None) };
        let Some(value) = stated_value(slot) else { return Ok(None) };
        holder.locate(from_schema(value, slot)).map(Some)
    }

    fn read<T>(&self, field: &str, convert: fn(Array) -> Result<T>) -> Result<Option<T>> {
        let Some(array) = self.array(field)? else { return Ok(None) };
        let converted = convert(array).map_err(|error| error.at(self.path().join(field)));
        self.locate(converted).map(Some)
    }

    /// The one value of a field.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// assert_eq!(speed.value::<String>("data/unit")?, "m/s");
    /// assert_eq!(speed.value::<f64>("data/conversion")?, 1.0);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if it is absent and has no default, and `Invalid` if it isn't one value that
    /// converts to `T`.
    pub fn value<T: Element>(&self, field: &str) -> Result<T> {
        self.optional_value(field)?.ok_or_else(|| self.missing(field))
    }

    /// The one value of a field, if it is there or has a default.
    ///
    /// # Errors
    ///
    /// `Invalid` if it isn't one value that converts to `T`.
    pub fn optional_value<T: Element>(&self, field: &str) -> Result<Option<T>> {
        self.read(field, |array| array.scalar())
    }

    /// All values of a field, last axis fastest.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// assert_eq!(speed.values::<f64>("data")?, [0.0, 0.4]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `NotFound` if it is absent and has no default, and `Invalid` if a value doesn't convert to
    /// `T`.
    pub fn values<T: Element>(&self, field: &str) -> Result<Vec<T>> {
        self.optional_values(field)?.ok_or_else(|| self.missing(field))
    }

    /// All values of a field, last axis fastest, if it is there or has a default.
    ///
    /// # Errors
    ///
    /// `Invalid` if a value doesn't convert to `T`.
    pub fn optional_values<T: Element>(&self, field: &str) -> Result<Option<Vec<T>>> {
        self.read(field, Array::into_vec)
    }

    /// A handle on one of its datasets, which opens nothing yet.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// assert_eq!(speed.field("data").shape()?, [2]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    pub fn field(&self, field: &str) -> DatasetField {
        DatasetField { holder: self.clone(), path: field.to_owned() }
    }

    /// A handle on one of its datasets, if that is there.
    ///
    /// # Errors
    ///
    /// Those of [`Self::find`].
    pub fn optional_field(&self, field: &str) -> Result<Option<DatasetField>> {
        Ok(self.find(field)?.map(|_| self.field(field)))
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
    ///
    /// # Errors
    ///
    /// `NotFound` if it is absent or a broken link, and `Invalid` if it is a group.
    pub fn dataset(&self) -> Result<Dataset> {
        let found = self.holder.group()?.find(&self.path)?;
        found.ok_or_else(|| self.holder.missing(&self.path))?.into_dataset()
    }

    /// The length of each axis.
    ///
    /// # Errors
    ///
    /// Those of [`Self::dataset`].
    pub fn shape(&self) -> Result<Vec<u64>> {
        Ok(self.dataset()?.shape().to_vec())
    }

    /// Reads a selection into an `ndarray` array. Numbers convert to `T` if none of them changes.
    ///
    /// # Errors
    ///
    /// `Invalid` if the selection is out of bounds or doesn't have `D` axes, or a value doesn't
    /// convert to `T`. Otherwise those of [`Self::dataset`].
    pub fn read<T: Element, D: Dimension>(
        &self,
        selection: impl Into<Selection>,
    ) -> Result<ndarray::Array<T, D>> {
        self.dataset()?.read(selection)
    }

    /// Reads all values, last axis fastest.
    ///
    /// # Errors
    ///
    /// Those of [`Container::values`].
    pub fn to_vec<T: Element>(&self) -> Result<Vec<T>> {
        self.holder.values(&self.path)
    }

    /// Checks rows against the schema, and adds them at the end. In HDF5 that needs a maximum shape.
    ///
    /// # Errors
    ///
    /// `NotFound` if the dataset is absent, and those of [`Container::append`].
    pub fn append(&self, rows: impl Into<Array>) -> Result<()> {
        self.holder.get::<Container>(&self.path)?.append(rows)
    }

    /// Stores values over the part of the dataset that begins at `start` and has their shape.
    ///
    /// # Errors
    ///
    /// `NotFound` if the dataset is absent, and those of [`Container::overwrite`].
    pub fn overwrite(&self, start: &[u64], values: impl Into<Array>) -> Result<()> {
        self.holder.get::<Container>(&self.path)?.overwrite(start, values)
    }
}
