//! What the values of one dataset or attribute are held to.

use std::collections::HashSet;

use hdmf_build::{DataType, ObjectPath, Result, Values};
use hdmf_spec::{DType, Resolved};

use crate::value_check::{Checks, run_checks};
use crate::{Container, TypedFile, values};

/// The schema and the [`ValueCheck`](crate::ValueCheck)s of one dataset, for code that gathers
/// values before it writes them.
pub struct FieldRules {
    file: TypedFile,
    spec: Option<Resolved>,
    checks: Checks,
    /// The references that passed, each with the type that was asked for.
    sound_targets: HashSet<(ObjectPath, String)>,
}

impl FieldRules {
    /// The type that values of type `given` are stored as.
    ///
    /// # Errors
    ///
    /// `Invalid` if the schema takes no such values.
    pub fn stored_type(&self, given: &DataType) -> Result<DataType> {
        values::stored_type(given, self.dtype())
    }

    /// The type of a dataset that was created before any value told its type.
    pub fn placeholder_type(&self) -> DataType {
        values::placeholder_type(self.spec.as_ref())
    }

    /// Checks the shape of the whole dataset.
    ///
    /// # Errors
    ///
    /// `Invalid` unless the schema allows this shape.
    pub fn check_shape(&self, shape: &[u64]) -> Result<()> {
        let Some(spec) = &self.spec else { return Ok(()) };
        values::check_shape(shape, spec)
    }

    /// Also applies the checks of another field, which holds these values in encoded form.
    pub fn add_checks_of(&mut self, other: &Self) {
        self.checks.extend(other.checks.iter().cloned());
    }

    /// Whether [`Self::check`] could refuse values of type `stored`.
    pub fn looks_at(&self, stored: &DataType) -> bool {
        let has_text = stored.contains(&|part| matches!(part, DataType::Text(_)));
        let takes_any_text = self.dtype() == Some(&DType::Text);
        !self.checks.is_empty() || stored.has_references() || (has_text && !takes_any_text)
    }

    /// Checks dates, ASCII text, the targets of references, and whatever else was attached.
    ///
    /// # Errors
    ///
    /// `Invalid` for a text or a target that the schema doesn't allow, and `NotFound` for a
    /// reference that leads nowhere. The error of an attached check is passed on.
    pub fn check(&mut self, values: &Values) -> Result<()> {
        let dtype = self.spec.as_ref().and_then(Resolved::dtype);
        values::check_contents(values, dtype, &mut |path, wanted| {
            let key = (path.clone(), wanted.unwrap_or_default().to_owned());
            if !self.sound_targets.contains(&key) {
                let target =
                    self.file.describe(path).map_err(|error| values::no_target(path, error))?;
                target.check_type(path, wanted)?;
                self.sound_targets.insert(key);
            }
            Ok(())
        })?;
        run_checks(&self.checks, values)
    }

    fn dtype(&self) -> Option<&DType> {
        self.spec.as_ref()?.dtype()
    }
}

impl Container {
    /// What the values of the dataset at `field` are held to, whether or not that exists yet.
    ///
    /// ```
    /// # use hdmf_container::{Container, Draft, TypedFile};
    /// # let file = TypedFile::new(&hdmf_build::File::in_memory());
    /// # let root = file.create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
    /// # let draft = Draft::new("core", "TimeSeries").named("speed").set("data", vec![0.0, 0.4]);
    /// # let draft = draft.set("data/unit", "m/s").set("starting_time", 0.0).set("starting_time/rate", 2.0);
    /// # let speed = root.members().add(draft)?;
    /// let rules = speed.field_rules("timestamps")?;
    /// assert!(rules.check_shape(&[10]).is_ok());
    /// assert!(rules.check_shape(&[10, 2]).is_err());
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The file's error, such as `Corrupt` or `Io`, if the field or the schema can't be read.
    pub fn field_rules(&self, field: &str) -> Result<FieldRules> {
        let file = self.typed_file().clone();
        let spec = match self.find(field)? {
            Some(found) => found.spec()?.cloned(),
            None => self.spec()?.and_then(|spec| slot_at(spec, field)).cloned(),
        };
        let path = self.path().join(field);
        let mut checks = file.value_checks(&path, None);
        checks.extend(self.type_checks(&path)?);
        Ok(FieldRules { file, spec, checks, sound_targets: HashSet::new() })
    }

    /// The checks that its type, and those of the groups above it, have for the field at `path`.
    fn type_checks(&self, path: &ObjectPath) -> Result<Checks> {
        let file = self.typed_file();
        let mut checks = Vec::new();
        if !file.has_type_checks() {
            return Ok(checks);
        }
        for holder in self.with_holders() {
            if let Some(data_type) = holder.data_type()?
                && let Some(field) = path.relative_to(holder.path())
            {
                checks.extend(file.type_checks(data_type, field));
            }
        }
        Ok(checks)
    }
}

fn slot_at<'a>(spec: &'a Resolved, field: &str) -> Option<&'a Resolved> {
    field.split('/').try_fold(spec, |holder, name| holder.child(name))
}
