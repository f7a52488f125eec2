//! Changing a container that is stored.

use hdmf_build::support::Claim;
use hdmf_build::{Array, Error, Result, Storage};

use crate::write::{self, Policy};
use crate::{Container, Data};

/// Each change is checked against the schema first. If it is refused, the file stays as it was.
impl Container {
    /// Sets a field, in place of any value that it has. Nothing else is rewritten.
    ///
    /// A dataset that gets new values keeps its attributes.
    pub fn set(&self, field: &str, value: impl Into<Data>) -> Result<()> {
        self.set_all([(field, value.into())])
    }

    /// Sets several fields as one change, for those that only fit together.
    pub fn set_all<S: AsRef<str>>(
        &self,
        fields: impl IntoIterator<Item = (S, Data)>,
    ) -> Result<()> {
        let fields = fields.into_iter();
        let fields =
            fields.map(|(field, data)| (field.as_ref().trim_matches('/').to_owned(), data));
        write::update(self, fields.collect(), Policy::Replace)
    }

    /// Removes a field or member. It is an error if the schema needs it, or anything else points at it.
    pub fn remove(&self, field: &str) -> Result<()> {
        self.set(field, Data::absent())
    }

    /// Checks rows against the schema, and adds them at the end of the dataset that this is.
    pub fn append(&self, rows: impl Into<Array>) -> Result<()> {
        let rows = rows.into();
        let _claim = Claim::to_change(self.file(), std::slice::from_ref(self.path()))?;
        let mut dataset = self.dataset()?;
        if self.holder()?.map_or(Ok(false), |holder| holder.is_a("DynamicTable"))? {
            let cause = "a column can't grow alone; add rows to its table";
            return self.locate(Err(Error::invalid(cause)));
        }
        let mut rules = self.field_rules("")?;
        let mut shape = dataset.shape().to_vec();
        let added = match rows.shape().axes() {
            axes if axes.len() == shape.len() => axes.first().copied().unwrap_or(0),
            _ => 1,
        };
        shape.iter_mut().take(1).for_each(|length| *length = length.saturating_add(added));
        self.locate(rules.check_shape(&shape).and_then(|()| rules.check(rows.values())))?;
        write::check_appended(self, rows.values())?;
        dataset.append(rows)?;
        self.mark_modified();
        Ok(())
    }

    /// Stores the dataset that this is anew, with other values, another type or another layout.
    ///
    /// The values are not checked. Its attributes stay, and so do the references to it from within
    /// `scope`, which is searched for them.
    pub fn rewrite(&self, values: Array, storage: Storage, scope: &Self) -> Result<()> {
        write::rewrite(self, values, storage, scope)
    }

    /// Gives it, and every typed object in it, a new `object_id`.
    pub fn renew_ids(&self) -> Result<()> {
        let all = std::iter::once(Ok(self.clone())).chain(self.descendants());
        all.collect::<Result<Vec<Self>>>()?.iter().try_for_each(Self::renew_id)
    }

    /// Gives it alone a new `object_id`, if it is typed.
    pub fn renew_id(&self) -> Result<()> {
        if self.stored_type()?.is_some() {
            self.set_attribute("object_id", write::new_id())?;
            self.mark_modified();
        }
        Ok(())
    }

    /// Records a change that was made beneath the containers, for [`Self::is_modified`].
    pub fn mark_modified(&self) {
        self.typed_file().note_modified(self.path());
    }
}
