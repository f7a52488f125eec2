//! What the values of one dataset or attribute are held to.

use std::any::Any;
use std::collections::HashSet;
use std::sync::Arc;

use hdmf_build::{DataType, Error, ObjectPath, Reference, Result, Values};
use hdmf_spec::{DType, Resolved};

use crate::write::values;
use crate::{Container, TypedFile};

/// A rule for values beyond what the schema says, such as a set of allowed terms.
///
/// Attach it to one field with [`Data::checked`](crate::Data::checked), or to a field of a type with
/// [`TypedFile::add_check`]. It runs before values are written, appended or added as a row.
pub trait ValueCheck: Any + Send + Sync {
    /// An error if any of the values is not allowed. The caller adds the file and the object to it.
    fn check(&self, values: &Values) -> Result<()>;
}

impl<F: Fn(&Values) -> Result<()> + Send + Sync + 'static> ValueCheck for F {
    fn check(&self, values: &Values) -> Result<()> {
        self(values)
    }
}

/// The schema and the [`ValueCheck`]s of one dataset, for code that gathers values before it writes them.
pub struct FieldRules {
    file: TypedFile,
    spec: Option<Resolved>,
    checks: Vec<Arc<dyn ValueCheck>>,
    /// The references that passed, each with the type that was asked for.
    targets: HashSet<(ObjectPath, String)>,
}

impl FieldRules {
    /// The type that values of type `given` are stored as; an error if the schema takes no such values.
    pub fn stored_type(&self, given: &DataType) -> Result<DataType> {
        values::stored_type(given, self.spec.as_ref().and_then(Resolved::dtype))
    }

    /// The type of a dataset that was created before any value told its type.
    pub fn placeholder_type(&self) -> DataType {
        values::placeholder_type(self.spec.as_ref())
    }

    /// An error unless the schema allows this shape.
    pub fn check_shape(&self, shape: &[u64]) -> Result<()> {
        self.spec.as_ref().map_or(Ok(()), |spec| values::check_shape(shape, spec))
    }

    /// Also applies the [`ValueCheck`]s of another field, which holds these values in encoded form.
    pub fn add_checks_of(&mut self, other: &Self) {
        self.checks.extend(other.checks.iter().cloned());
    }

    /// Whether [`Self::check`] could refuse values of type `stored`.
    pub fn looks_at(&self, stored: &DataType) -> bool {
        let dtype = self.spec.as_ref().and_then(Resolved::dtype);
        !self.checks.is_empty()
            || stored.has_references()
            || stored.contains(&|part| matches!(part, DataType::Text(_)))
                && dtype != Some(&DType::Text)
    }

    /// Checks dates, ASCII text, the targets of references, and whatever else was attached.
    pub fn check(&mut self, values: &Values) -> Result<()> {
        let (file, targets) = (&self.file, &mut self.targets);
        let dtype = self.spec.as_ref().and_then(Resolved::dtype);
        values::check_contents(values, dtype, &mut |reference: &Reference, wanted| {
            let path = values::path_of(reference)?;
            let key = (path.clone(), wanted.unwrap_or_default().to_owned());
            if !targets.contains(&key) {
                let target =
                    file.describe(path).map_err(|error| values::no_target(path, &error))?;
                target.check_type(path, wanted)?;
                targets.insert(key);
            }
            Ok::<(), Error>(())
        })?;
        self.checks.iter().try_for_each(|check| check.check(values))
    }
}

impl Container {
    /// What the values of the dataset at `field` are held to, whether or not that exists yet.
    pub fn field_rules(&self, field: &str) -> Result<FieldRules> {
        let file = self.typed_file().clone();
        let spec = match self.find(field)? {
            Some(found) => found.spec()?.cloned(),
            None => field.split('/').fold(self.spec()?, |spec, name| spec?.child(name)).cloned(),
        };
        let path = self.path().join(field);
        let mut checks = file.value_checks(&path, None);
        checks.extend(self.type_checks(&path)?);
        Ok(FieldRules { file, spec, checks, targets: HashSet::new() })
    }

    /// The checks that this container's type, and those of its ancestors, have for the field at `path`.
    pub(crate) fn type_checks(&self, path: &ObjectPath) -> Result<Vec<Arc<dyn ValueCheck>>> {
        let (file, mut checks) = (self.typed_file(), Vec::new());
        let mut next = file.has_type_checks().then_some(self);
        while let Some(holder) = next {
            if let Some((data_type, field)) =
                holder.data_type()?.zip(path.relative_to(holder.path()))
            {
                checks.extend(file.type_checks(data_type, field));
            }
            next = holder.holder()?;
        }
        Ok(checks)
    }
}
