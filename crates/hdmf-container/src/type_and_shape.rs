//! What checks need to know of an object, be it stored or planned.

use hdmf_build::{Error, ObjectPath, Result};
use hdmf_spec::Type;
use hdmf_validate::rules::is_standard;

#[derive(Debug, Clone)]
pub(crate) struct TypeAndShape {
    pub(crate) data_type: Option<Type>,
    /// A group has none. An axis whose length only a stream's end will tell is `None`.
    pub(crate) shape: Option<Vec<Option<u64>>>,
}

/// A shape in which the length of every axis is known.
pub(crate) fn known_axes(axes: &[u64]) -> Vec<Option<u64>> {
    axes.iter().copied().map(Some).collect()
}

/// The name of a type, for a message.
pub(crate) fn name_of_type(data_type: Option<&Type>) -> &str {
    data_type.map_or("an object with no type", Type::name)
}

impl TypeAndShape {
    pub(crate) fn group(data_type: Option<Type>) -> Self {
        Self { data_type, shape: None }
    }

    pub(crate) fn is_group(&self) -> bool {
        self.shape.is_none()
    }

    pub(crate) fn is_a(&self, type_name: &str) -> bool {
        self.data_type.as_ref().is_some_and(|found| found.is_a(type_name))
    }

    /// As [`Self::is_a`], but a namesake from another standard doesn't count.
    pub(crate) fn is_standard(&self, type_name: &str) -> bool {
        is_standard(self.data_type.as_ref(), type_name)
    }

    pub(crate) fn length(&self) -> Option<u64> {
        *self.shape.as_ref()?.first()?
    }

    /// The shape of a dataset, if every axis is known.
    pub(crate) fn axes(&self) -> Option<Vec<u64>> {
        self.shape.as_ref()?.iter().copied().collect()
    }

    pub(crate) fn type_name(&self) -> &str {
        name_of_type(self.data_type.as_ref())
    }

    /// An error unless this, the target at `path`, is of the type that is wanted.
    pub(crate) fn check_type(&self, path: &ObjectPath, wanted: Option<&str>) -> Result<()> {
        match wanted {
            Some(wanted) if !self.is_a(wanted) => {
                let found = self.type_name();
                Err(Error::invalid(format!("it must point at {wanted}, but {path} is {found}")))
            }
            _ => Ok(()),
        }
    }
}
