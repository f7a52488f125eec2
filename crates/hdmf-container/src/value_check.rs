//! Rules for values beyond the schema, and the fields that they are attached to.

use std::any::Any;
use std::sync::Arc;

use hdmf_build::{ObjectPath, Result, Values};
use hdmf_spec::Type;

/// A rule for values beyond what the schema says, such as a set of allowed terms.
///
/// Attach it to one field with [`Data::checked`](crate::Data::checked), or to a field of a type with
/// [`TypedFile::add_check`](crate::TypedFile::add_check). It runs before values are written,
/// appended or added as a row.
pub trait ValueCheck: Any + Send + Sync {
    /// Checks values that are about to be stored.
    ///
    /// # Errors
    ///
    /// An error, usually of kind `Invalid`, if any of the values is not allowed. The caller adds the
    /// file and the object to it.
    fn check(&self, values: &Values) -> Result<()>;
}

impl<F: Fn(&Values) -> Result<()> + Send + Sync + 'static> ValueCheck for F {
    fn check(&self, values: &Values) -> Result<()> {
        self(values)
    }
}

pub(crate) type Checks = Vec<Arc<dyn ValueCheck>>;

pub(crate) fn run_checks(checks: &[Arc<dyn ValueCheck>], values: &Values) -> Result<()> {
    for check in checks {
        check.check(values)?;
    }
    Ok(())
}

/// A check of one dataset or attribute.
#[derive(Clone)]
pub(crate) struct PlacedCheck {
    pub(crate) path: ObjectPath,
    pub(crate) attribute: Option<String>,
    pub(crate) check: Arc<dyn ValueCheck>,
}

impl PlacedCheck {
    pub(crate) fn is_at(&self, path: &ObjectPath, attribute: Option<&str>) -> bool {
        self.path == *path && self.attribute.as_deref() == attribute
    }
}

/// The checks among `all` that belong to one dataset or attribute.
pub(crate) fn checks_at(all: &[PlacedCheck], path: &ObjectPath, attribute: Option<&str>) -> Checks {
    let found = all.iter().filter(|placed| placed.is_at(path, attribute));
    found.map(|placed| placed.check.clone()).collect()
}

/// A check of one field in every object of a type or its subtypes.
pub(crate) struct TypeCheck {
    pub(crate) namespace: String,
    pub(crate) type_name: String,
    pub(crate) field: String,
    pub(crate) check: Arc<dyn ValueCheck>,
}

impl TypeCheck {
    pub(crate) fn applies_to(&self, holder: &Type, field: &str) -> bool {
        let is_named = |found: &Type| {
            found.name() == self.type_name && found.namespace().name == self.namespace
        };
        self.field == field && std::iter::once(holder).chain(holder.ancestors()).any(is_named)
    }
}
