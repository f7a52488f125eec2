//! Holding values to a term set.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hdmf_build::{Error, ObjectPath, Result, Values};
use hdmf_container::{Data, TypedFile, ValueCheck};

use crate::TermSet;

pub(crate) struct TermCheck {
    terms: TermSet,
    compound_field: Option<usize>,
    /// Set once the configuration that it came from is unloaded.
    is_off: Arc<AtomicBool>,
}

impl TermCheck {
    pub(crate) fn switched(terms: &TermSet, is_off: &Arc<AtomicBool>) -> Self {
        Self { terms: terms.clone(), compound_field: None, is_off: is_off.clone() }
    }
}

impl ValueCheck for TermCheck {
    fn check(&self, values: &Values) -> Result<()> {
        if self.is_off.load(Ordering::Relaxed) || values.is_empty() {
            return Ok(());
        }
        let values = match (self.compound_field, values) {
            (None, _) => Some(values),
            (Some(field), Values::Compound(fields)) => fields.get(field),
            (Some(_), _) => None,
        };
        let Some(Values::Text(texts)) = values else {
            let name = self.terms.name();
            return Err(Error::invalid(format!("only text can be in the term set {name}")));
        };
        texts.iter().try_for_each(|text| self.terms.get(&String::from_utf8_lossy(text)).map(drop))
    }
}

impl TermSet {
    /// Values for a dataset, column or attribute that must be terms, as must any that are added later.
    ///
    /// The file stores plain text. The check lasts as long as the [`TypedFile`] that it went through.
    pub fn wrap(&self, values: impl Into<Data>) -> Data {
        values.into().checked(self.check())
    }

    /// As [`Self::wrap`], for the field at this position of a compound.
    pub fn wrap_field(&self, values: impl Into<Data>, position: usize) -> Data {
        let check = TermCheck::switched(self, &Arc::default());
        values.into().checked(Arc::new(TermCheck { compound_field: Some(position), ..check }))
    }

    /// The check alone, for an empty column or [`TypedFile::add_check`].
    pub fn check(&self) -> Arc<dyn ValueCheck> {
        Arc::new(TermCheck::switched(self, &Arc::default()))
    }
}

/// A dataset or attribute whose values are held to a term set.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct WrappedField {
    /// The dataset, or the object that has the attribute.
    pub path: ObjectPath,
    /// The attribute's name.
    pub attribute: Option<String>,
    /// The position of the field, in a compound.
    pub compound_field: Option<usize>,
    /// What its values must be.
    pub terms: TermSet,
}

/// Everything that was written through this handle with a term set, by wrapping or by configuration.
pub fn wrapped_fields(file: &TypedFile) -> Vec<WrappedField> {
    let wrapped = |(path, attribute, check): (_, _, Arc<dyn ValueCheck>)| {
        let check = (&*check as &dyn Any).downcast_ref::<TermCheck>()?;
        let (terms, compound_field) = (check.terms.clone(), check.compound_field);
        let field = WrappedField { path, attribute, compound_field, terms };
        (!check.is_off.load(Ordering::Relaxed)).then_some(field)
    };
    file.checked_values().into_iter().filter_map(wrapped).collect()
}
