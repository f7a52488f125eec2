//! Changing a container that is stored.

use std::collections::HashMap;

use hdmf_build::support::Claim;
use hdmf_build::{Array, Error, Result, Storage};

use crate::herd_ids::RenewedTable;
use crate::ids::new_id;
use crate::write::{self, Policy};
use crate::{Container, Data};

/// Each change is checked against the schema first. If it is refused, the file stays as it was.
impl Container {
    /// Sets a field, in place of any value that it has. Nothing else is rewritten.
    ///
    /// A dataset that gets new values keeps its attributes.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// speed.set("data/unit", "cm/s")?;
    /// assert_eq!(speed.value::<String>("data/unit")?, "cm/s");
    /// assert!(speed.set("data/unit", 3).is_err());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Invalid` if the change would break the schema, or anything that points at what it replaces.
    /// `Unsupported` if the file's schema doesn't know this object, and `ReadOnly` if the file or
    /// the field can't be changed.
    pub fn set(&self, field: &str, value: impl Into<Data>) -> Result<()> {
        self.set_all([(field, value.into())])
    }

    /// Sets several fields as one change, for those that only fit together.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// use hdmf_container::Data;
    ///
    /// speed.set_all([("starting_time", Data::absent()), ("timestamps", vec![0.0, 0.7].into())])?;
    /// assert_eq!(speed.values::<f64>("timestamps")?, [0.0, 0.7]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Self::set`].
    pub fn set_all<S: AsRef<str>>(
        &self,
        fields: impl IntoIterator<Item = (S, Data)>,
    ) -> Result<()> {
        let mut changes = Vec::new();
        for (field, data) in fields {
            changes.push((field.as_ref().trim_matches('/').to_owned(), data));
        }
        write::update(self, changes, Policy::Replace)
    }

    /// Removes a field or member.
    ///
    /// # Errors
    ///
    /// `NotFound` if there is no such member, and `Invalid` if the schema needs it or anything else
    /// points at it.
    pub fn remove(&self, field: &str) -> Result<()> {
        self.set(field, Data::absent())
    }

    /// Checks rows against the schema, and adds them at the end of the dataset that this is.
    ///
    /// # Errors
    ///
    /// `Invalid` if this is a group or a table's column, if the rows break the schema or a check,
    /// or if the dataset has no room to grow.
    pub fn append(&self, rows: impl Into<Array>) -> Result<()> {
        let rows = rows.into();
        let _claim = Claim::to_change(self.file(), std::slice::from_ref(self.path()))?;
        let mut dataset = self.dataset()?;
        if let Some(holder) = self.holder()
            && holder.is_a("DynamicTable")?
        {
            let cause = "a column can't grow alone; add rows to its table";
            return self.locate(Err(Error::invalid(cause)));
        }
        let mut rules = self.field_rules("")?;
        self.locate(rules.check_shape(&grown_shape(dataset.shape(), rows.shape().axes())))?;
        self.locate(rules.check(rows.values()))?;
        write::check_appended(self, rows.values())?;
        dataset.append(rows)?;
        self.mark_modified();
        Ok(())
    }

    /// Checks values against the schema, and stores them over part of the dataset that this is.
    ///
    /// The part begins at `start`, and has the shape of the values.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// speed.get::<Container>("data")?.overwrite(&[1], vec![0.5])?;
    /// assert_eq!(speed.values::<f64>("data")?, [0.0, 0.5]);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `Invalid` if this is a group, if the part lies outside the dataset, if the stored type can't
    /// hold the values exactly, or if they break the schema or a check. `ReadOnly` if the file
    /// can't be changed.
    pub fn overwrite(&self, start: &[u64], values: impl Into<Array>) -> Result<()> {
        self.locate(write::overwrite(self, start, values.into()))
    }

    /// Stores the dataset that this is anew, with other values, another type or another layout.
    ///
    /// The values are not checked. Its attributes stay, and so do the references to it from within
    /// `scope`, which is searched for them.
    ///
    /// # Errors
    ///
    /// `Invalid` if this is no dataset or `scope` is no group, and `Unsupported` if the format
    /// lacks the layout. If writing fails, the old values are put back.
    pub fn rewrite(&self, values: Array, storage: Storage, scope: &Self) -> Result<()> {
        write::rewrite(self, values, storage, scope)
    }

    /// Gives it, and every typed object in it, a new `object_id`.
    ///
    /// Every HERD in the file gets the new ids in place of the old.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// let before = speed.object_id()?;
    /// root.renew_ids()?;
    /// assert_ne!(speed.object_id()?, before);
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// `ReadOnly` if the file can't be changed, and the file's error if an object of the file can't
    /// be read.
    pub fn renew_ids(&self) -> Result<()> {
        // Nothing changes unless all of it can be read.
        let mut objects: Vec<Self> = self.descendants().collect::<Result<_>>()?;
        if self.stored_type()?.is_some() {
            objects.insert(0, self.clone());
        }
        let ids: Vec<_> = objects.iter().map(|_| new_id()).collect();
        let mut by_old_id = HashMap::new();
        for (object, id) in objects.iter().zip(&ids) {
            if let Some(old) = object.object_id()? {
                by_old_id.entry(old).or_insert_with(|| id.clone());
            }
        }
        let tables = RenewedTable::all(self.typed_file(), &by_old_id)?;

        for (object, id) in objects.iter().zip(ids) {
            object.set_attribute("object_id", id)?;
            object.mark_modified();
        }
        for table in tables {
            table.store()?;
        }
        Ok(())
    }

    /// Gives it alone a new `object_id`, if it is typed. Unlike [`Self::renew_ids`], it doesn't
    /// search the file for a HERD that lists the old one.
    ///
    /// # Errors
    ///
    /// `ReadOnly` if the file can't be changed.
    pub fn renew_id(&self) -> Result<()> {
        if self.stored_type()?.is_some() {
            self.set_attribute("object_id", new_id())?;
            self.mark_modified();
        }
        Ok(())
    }

    /// Records a change that was made beneath the containers, for [`Self::is_modified`].
    pub fn mark_modified(&self) {
        self.typed_file().note_modified(self.path());
    }
}

/// The shape of a dataset after `rows`. With fewer axes than the dataset, they are one row.
fn grown_shape(stored: &[u64], rows: &[u64]) -> Vec<u64> {
    let added = if rows.len() == stored.len() { rows.first().copied().unwrap_or(0) } else { 1 };
    let mut shape = stored.to_vec();
    if let Some(length) = shape.first_mut() {
        *length = length.saturating_add(added);
    }
    shape
}
