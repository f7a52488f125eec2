//! What the user should know, though nothing failed.

use std::fmt;

use crate::ObjectPath;

/// Something that the user should know about an object, though the work went on.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// The object concerned.
    pub path: ObjectPath,
    /// What happened to it.
    pub message: String,
}

impl Note {
    /// A note about the object at `path`.
    pub fn new(path: &ObjectPath, message: impl Into<String>) -> Self {
        Self { path: path.clone(), message: message.into() }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.path, self.message)
    }
}
