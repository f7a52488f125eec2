//! The values of attributes, and how far their types are known.

use std::ops::Deref;

use indexmap::IndexMap;

use crate::Array;

/// How far the type of a stored value is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum TypeOrigin {
    /// The format stores the type and holds values to it.
    #[default]
    Stored,
    /// We recorded the type beside a format that can't say it. Another program may since have
    /// written text that is longer than a recorded fixed length.
    Recorded,
    /// Guessed from the value: a JSON attribute has no width or sign, and Zarr text may have no
    /// charset.
    Inferred,
}

/// The value of an attribute. It dereferences to its [`Array`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Attribute {
    /// The value.
    pub value: Array,
    /// How far the value's type is known.
    pub origin: TypeOrigin,
}

impl Attribute {
    /// An attribute whose type is known as far as `origin` says.
    pub fn new(value: Array, origin: TypeOrigin) -> Self {
        Self { value, origin }
    }
}

impl Deref for Attribute {
    type Target = Array;

    fn deref(&self) -> &Array {
        &self.value
    }
}

/// An object's attributes by name.
pub type Attributes = IndexMap<String, Attribute>;
