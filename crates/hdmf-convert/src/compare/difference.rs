//! The account of how two files differ.

use std::fmt;

use hdmf_build::ObjectPath;

/// One way in which two files differ.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// The object.
    pub path: ObjectPath,
    /// The attribute of it, if the difference is in one.
    pub attribute: Option<String>,
    /// What differs.
    pub kind: DifferenceKind,
    /// What each file has, the first file first.
    pub message: String,
}

/// What a [`Difference`] is in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum DifferenceKind {
    /// Only the first file has it.
    OnlyInFirst,
    /// Only the second file has it.
    OnlyInSecond,
    /// It is a group, a dataset or a link in one file and not in the other.
    Kind,
    /// The links lead to different places.
    Link,
    /// The data types.
    Type,
    /// The shapes.
    Shape,
    /// The values.
    Value,
}

impl DifferenceKind {
    /// The name that `hdmf diff --json` gives it.
    pub fn name(self) -> &'static str {
        match self {
            Self::OnlyInFirst => "only-in-first",
            Self::OnlyInSecond => "only-in-second",
            Self::Kind => "kind",
            Self::Link => "link",
            Self::Type => "type",
            Self::Shape => "shape",
            Self::Value => "value",
        }
    }
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.path)?;
        if let Some(name) = &self.attribute {
            write!(f, "@{name}")?;
        }
        write!(f, ": {}", self.message)
    }
}

/// A difference that doesn't yet say where it is.
pub(super) struct Finding {
    kind: DifferenceKind,
    message: String,
}

impl Finding {
    pub(super) fn new(kind: DifferenceKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(super) fn one_sided(is_in_first: bool) -> Self {
        if is_in_first {
            Self::new(DifferenceKind::OnlyInFirst, "only in the first")
        } else {
            Self::new(DifferenceKind::OnlyInSecond, "only in the second")
        }
    }

    pub(super) fn if_unequal<T: PartialEq + fmt::Display>(
        kind: DifferenceKind,
        what: &str,
        a: T,
        b: T,
    ) -> Option<Self> {
        (a != b).then(|| Self::new(kind, format!("{what} {a} against {b}")))
    }

    pub(super) fn at(self, path: &ObjectPath, attribute: Option<String>) -> Difference {
        Difference { path: path.clone(), attribute, kind: self.kind, message: self.message }
    }
}
