//! Setting the values of datasets and attributes.

use hdmf_build::backend::Entry;
use hdmf_build::schema::StoredType;
use hdmf_build::{Array, Dataset, Error, File, Object, ObjectPath, Result};
use hdmf_spec::Kind;
use hdmf_validate::rules::Pointer;
use hdmf_validate::support::Focus;

use crate::assignment::Input;
use crate::rehearsal::{Rehearsal, edit};
use crate::step::Step;
use crate::survey::Survey;
use crate::typing::{Field, Present};
use crate::{Assignment, Change, ChangeKind, Content, EditOptions};

/// Gives values to datasets and attributes, in order and as one transaction.
///
/// Each value takes the type that the field has, or that the schema gives it. A field that is absent
/// is created if the schema names it. A dataset keeps its attributes, and all that points at it.
///
/// ```
/// use hdmf_edit::{Assignment, EditOptions};
///
/// let file = hdmf_build::File::in_memory();
/// file.root().put("gains", vec![1_u8, 2])?;
///
/// let options = EditOptions::default();
/// hdmf_edit::set(&file, &[Assignment::new("/gains", vec![4, 5, 6])], &options)?;
/// assert_eq!(file.dataset("/gains")?.select(..)?, vec![4_u8, 5, 6].into());
/// assert!(hdmf_edit::set(&file, &[Assignment::spelled("/gains", "[300]")], &options).is_err());
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// The kind is `NotFound` for a field that neither the file nor the schema has, and `Invalid` if a
/// value doesn't suit its field or would add a validation error. It is `Unsupported` for a field of
/// references or compounds, `ReadOnly` if the file can't be changed or the field lies in another
/// file, and `Cancelled` if [`EditOptions::cancel`] was set.
pub fn set(file: &File, assignments: &[Assignment], options: &EditOptions) -> Result<Vec<Change>> {
    edit(file, options, |rehearsal| {
        let mut setter = Setter { rehearsal, focus: Focus::default(), resized: Vec::new() };
        for Assignment { target, value } in assignments {
            setter.assign(target, value).map_err(|error| error.at(target))?;
        }
        setter.review()
    })
}

struct Setter<'r, 'a> {
    rehearsal: &'r mut Rehearsal<'a>,
    /// All whose validity the new values can affect.
    focus: Focus,
    /// The datasets whose length others may count on.
    resized: Vec<ObjectPath>,
}

impl Setter<'_, '_> {
    fn assign(&mut self, target: &str, value: &Input) -> Result<()> {
        let path = ObjectPath::from(target);
        match self.rehearsal.find(&path)? {
            Some(Object::Dataset(dataset)) => self.set_dataset(dataset, value),
            Some(_) => {
                Err(Error::invalid("this is a group; only datasets and attributes have values"))
            }
            None => match self.split_attribute(target)? {
                Some((holder, name)) => self.set_attribute(&holder.into(), name, value),
                None => self.create_dataset(&path, value),
            },
        }
    }

    /// Splits `PATH@ATTRIBUTE`. Either part may itself have an `@` in a name.
    fn split_attribute<'t>(&self, target: &'t str) -> Result<Option<(&'t str, &'t str)>> {
        for (at, _) in target.rmatch_indices('@') {
            let (holder, name) = (&target[..at], &target[at + 1..]);
            if !name.contains('/') && self.rehearsal.find(&holder.into())?.is_some() {
                return Ok(Some((holder, name)));
            }
        }
        Ok(target.rsplit_once('@').filter(|(_, name)| !name.contains('/')))
    }

    fn set_dataset(&mut self, dataset: Dataset, value: &Input) -> Result<()> {
        let info = dataset.info();
        if info.is_named_type || !dataset.reader().outside_files()?.is_empty() {
            return Err(Error::unsupported("its values aren't stored in this file"));
        }
        let spec = self.rehearsal.schema.spec_of(&dataset)?;
        let present = Present { dtype: &info.dtype, shape: &info.shape, origin: info.origin };
        let values = Field { spec: spec.as_ref(), present: Some(present) }.convert(value)?;

        let path = dataset.path().clone();
        if *values.shape() != info.shape {
            self.resized.push(path.clone());
        }
        drop(dataset);
        let old = Content::of_entry(&self.rehearsal.after, &path, Entry::Dataset);
        self.note(&path, None, Some(old), &values);
        self.focus_on(&path);
        self.rehearsal.take(Step::Set { path, attribute: None, values })
    }

    fn create_dataset(&mut self, path: &ObjectPath, value: &Input) -> Result<()> {
        let holder = self.rehearsal.holder_for(path)?;
        let slot = self.rehearsal.slot_for(&holder, path.name())?;
        if slot.kind() != Kind::Dataset {
            let cause =
                format!("this is a {}; only datasets and attributes have values", slot.kind());
            return Err(Error::invalid(cause));
        }
        let values = Field { spec: Some(&slot), present: None }.convert(value)?;
        let path = holder.path().child(path.name())?;
        self.note(&path, None, None, &values);
        self.focus_on(&path);
        self.rehearsal.take(Step::CreateDataset { path: path.clone(), values })?;
        self.rehearsal.add_stated_attributes(&path, &slot)
    }

    fn set_attribute(&mut self, holder: &ObjectPath, name: &str, value: &Input) -> Result<()> {
        let holder = self.rehearsal.find_or_create(holder)?;
        let path = holder.path().clone();
        if is_identity(&holder, name)? {
            let cause = "it tells readers what the object is, so it can't be set";
            return Err(Error::invalid(cause));
        }
        let holder_spec = self.rehearsal.schema.spec_of(&holder)?;
        let spec = holder_spec.as_ref().and_then(|spec| spec.attribute(name));
        let old = holder.attribute(name)?;
        if spec.is_none() && old.is_none() {
            return Err(self.rehearsal.unknown_field(&holder, name, format!("{path}@{name}"))?);
        }
        let present = old.as_ref().map(|old| Present {
            dtype: old.dtype(),
            shape: old.shape(),
            origin: old.origin,
        });
        let values = Field { spec, present }.convert(value)?;
        self.rehearsal.check_choice(&holder, name, &values)?;

        self.note(&path, Some(name), old.map(|old| Content::Values(old.value)), &values);
        // These attributes of the standard types must agree with the members of their group.
        if matches!(name, "colnames" | "categories" | "shape") {
            self.focus.add(path.clone());
        } else {
            self.focus.add_attributes_of(path.clone());
        }
        self.rehearsal.take(Step::Set { path, attribute: Some(name.to_owned()), values })
    }

    fn note(
        &mut self,
        path: &ObjectPath,
        attribute: Option<&str>,
        old: Option<Content>,
        new: &Array,
    ) {
        let mut change =
            Change::new(ChangeKind::Set, path, old, Some(Content::Values(new.clone())));
        change.attribute = attribute.map(str::to_owned);
        self.rehearsal.changes.push(change);
    }

    fn focus_on(&mut self, path: &ObjectPath) {
        self.focus.add(path.clone());
        if let Some(holder) = path.parent() {
            self.focus.add(holder);
        }
    }

    fn review(mut self) -> Result<()> {
        let changes = self.rehearsal.changes.iter();
        let new_groups = changes.filter(|change| change.new == Some(Content::Group));
        for path in new_groups.map(|change| change.path.clone()).collect::<Vec<_>>() {
            self.focus_on(&path);
        }
        if !self.resized.is_empty() {
            self.focus_on_dependents()?;
        }
        self.rehearsal.review_values(&self.focus)
    }

    /// Adds what points at a resized dataset, or at the table whose rows it counts.
    fn focus_on_dependents(&mut self) -> Result<()> {
        let mut measures = self.resized.clone();
        for table in
            self.resized.iter().filter(|path| path.name() == "id").filter_map(ObjectPath::parent)
        {
            // It may be a category, which has the rows of its aligned table.
            if let Some(aligned) = table.parent() {
                self.focus.add(aligned);
            }
            measures.push(table);
        }
        let file = self.rehearsal.after.clone();
        let survey = Survey::of(&file, &[], self.rehearsal.options)?;
        let positions = [Pointer::Index, Pointer::Region, Pointer::Codes].map(Pointer::attribute);
        for pointer in &survey.pointers {
            let is_measure = |target: &ObjectPath| {
                file.get(target).is_ok_and(|found| measures.contains(found.path()))
            };
            let counts_on_length = pointer.attribute().is_none_or(|name| positions.contains(&name));
            if counts_on_length && pointer.targets.iter().any(is_measure) {
                self.focus_on(&pointer.holder);
            }
            let holds_samples = |target: &ObjectPath| {
                is_measure(&target.join("data")) || is_measure(&target.join("timestamps"))
            };
            if pointer.targets.iter().any(|target| is_measure(target) || holds_samples(target)) {
                self.rehearsal.check_spans(pointer)?;
            }
        }
        Ok(())
    }
}

/// Whether this attribute is one by which HDMF knows the object or its schema.
fn is_identity(holder: &Object, name: &str) -> Result<bool> {
    let Some(stored) = StoredType::of(holder)? else { return Ok(name == ".specloc") };
    Ok(matches!(name, "namespace" | "object_id" | ".specloc")
        || name == stored.dialect.type_attribute())
}
