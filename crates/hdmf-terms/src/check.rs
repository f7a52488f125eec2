//! Holding values to a term set.

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hdmf_build::{Error, ObjectPath, Result, Values};
use hdmf_container::{Data, TypedFile, ValueCheck};

use crate::TermSet;

/// Ends the checks that share it, once the configuration that they came from is unloaded.
#[derive(Debug, Clone, Default)]
pub(crate) struct OffSwitch(Arc<AtomicBool>);

impl OffSwitch {
    pub(crate) fn turn_off(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    fn is_off(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

pub(crate) struct TermCheck {
    terms: TermSet,
    compound_field: Option<usize>,
    switch: OffSwitch,
}

impl TermCheck {
    pub(crate) fn new(terms: &TermSet, switch: OffSwitch) -> Self {
        Self { terms: terms.clone(), compound_field: None, switch }
    }

    /// The values that must be terms, if they are there.
    fn checked_part<'a>(&self, values: &'a Values) -> Option<&'a Values> {
        let Some(position) = self.compound_field else { return Some(values) };
        let Values::Compound(fields) = values else { return None };
        fields.get(position)
    }
}

impl ValueCheck for TermCheck {
    fn check(&self, values: &Values) -> Result<()> {
        if self.switch.is_off() || values.is_empty() {
            return Ok(());
        }
        let Some(Values::Text(texts)) = self.checked_part(values) else {
            let name = self.terms.name();
            return Err(Error::invalid(format!("only text can be in the term set {name}")));
        };
        for text in texts.iter() {
            self.terms.get(&String::from_utf8_lossy(text))?;
        }
        Ok(())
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
        let mut check = TermCheck::new(self, OffSwitch::default());
        check.compound_field = Some(position);
        values.into().checked(Arc::new(check))
    }

    /// The check alone, for an empty column or [`TypedFile::add_check`].
    pub fn check(&self) -> Arc<dyn ValueCheck> {
        Arc::new(TermCheck::new(self, OffSwitch::default()))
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
///
/// ```
/// use hdmf_common::{DynamicTable, NewColumn};
/// use hdmf_container::TypedFile;
///
/// let sides = hdmf_terms::TermSet::from_yaml("enums: {Side: {permissible_values: [left, right]}}")?;
/// let column = NewColumn::new("side", "Which spout.", sides.wrap(vec!["left"]));
/// let file = TypedFile::new(&hdmf_build::File::in_memory());
/// file.create(DynamicTable::builder("licks", "Licks.").column(column))?;
/// assert_eq!(hdmf_terms::wrapped_fields(&file)[0].path.as_str(), "/side");
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub fn wrapped_fields(file: &TypedFile) -> Vec<WrappedField> {
    let mut fields = Vec::new();
    for (path, attribute, check) in file.checked_values() {
        let check: &dyn Any = check.as_ref();
        if let Some(TermCheck { terms, compound_field, switch }) = check.downcast_ref()
            && !switch.is_off()
        {
            let terms = terms.clone();
            fields.push(WrappedField { path, attribute, compound_field: *compound_field, terms });
        }
    }
    fields
}
