//! What an edit did, or would do.

use std::fmt;

use hdmf_build::backend::Entry;
use hdmf_build::{Array, DataType, Dataset, File, Link, ObjectPath, Result, Shape};

/// The old values of a larger dataset aren't read, and no more than this many are shown.
const MOST_ELEMENTS: usize = 100;
const MOST_CHARACTERS: usize = 2000;

/// One change to a file. It is shown as a line, such as `set /general/lab: "A" -> "B"`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// What happened.
    pub kind: ChangeKind,
    /// The object, by a path that leads through no link. For a move, it is the old path.
    pub path: ObjectPath,
    /// The attribute of that object, if the change is to one.
    pub attribute: Option<String>,
    /// What was there; `None` if nothing was.
    pub old: Option<Content>,
    /// What is there now; `None` after a removal.
    pub new: Option<Content>,
}

/// What happened to an object or an attribute.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ChangeKind {
    /// It got the value that was asked for, or was created for the sake of one.
    Set,
    /// It was removed.
    Removed,
    /// It got another path.
    Moved,
    /// It names something that was moved or removed, and was brought up to date.
    Updated,
}

/// What a [`Change`] found, or left.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Content {
    /// The values of a dataset or attribute.
    Values(Array),
    /// A dataset that is too large for its values to be listed.
    Dataset {
        /// The type of its elements.
        dtype: DataType,
        /// Its shape.
        shape: Shape,
    },
    /// A group, with all that is in it.
    Group,
    /// A link.
    Link(Link),
    /// The path of an object that moved, or of one that references lead to.
    Path(ObjectPath),
    /// Something that can't be read, with the cause.
    Unreadable(String),
}

impl Change {
    pub(crate) fn new(
        kind: ChangeKind,
        path: &ObjectPath,
        old: Option<Content>,
        new: Option<Content>,
    ) -> Self {
        Self { kind, path: path.clone(), attribute: None, old, new }
    }

    pub(crate) fn of_attribute(self, name: &str) -> Self {
        Self { attribute: Some(name.to_owned()), ..self }
    }

    /// Its path, with `@name` for an attribute.
    pub fn location(&self) -> String {
        match &self.attribute {
            Some(name) => format!("{}@{name}", self.path),
            None => self.path.to_string(),
        }
    }
}

impl Content {
    /// Damage is no reason to keep something from being replaced or removed.
    pub(crate) fn of_entry(file: &File, path: &ObjectPath, entry: Entry) -> Self {
        let read = match entry {
            Entry::Group => Ok(Self::Group),
            Entry::Link(link) => Ok(Self::Link(link)),
            Entry::Unreadable(cause) => Ok(Self::Unreadable(cause)),
            _ => file.listed_dataset(path).and_then(|dataset| Self::of_dataset(&dataset)),
        };
        read.unwrap_or_else(|error| Self::Unreadable(error.cause().to_owned()))
    }

    fn of_dataset(dataset: &Dataset) -> Result<Self> {
        let shape = &dataset.info().shape;
        if shape.count()? > MOST_ELEMENTS {
            return Ok(Self::Dataset { dtype: dataset.dtype().clone(), shape: shape.clone() });
        }
        Ok(Self::Values(dataset.select(..)?))
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.location();
        let show = |content: &Option<Content>| match content {
            Some(content) => content.to_string(),
            None => "(absent)".to_owned(),
        };
        let old = show(&self.old);
        let new = show(&self.new);
        match self.kind {
            ChangeKind::Set => write!(f, "set {place}: {old} -> {new}"),
            ChangeKind::Removed => write!(f, "remove {place}: {old}"),
            ChangeKind::Moved => write!(f, "move {old} -> {new}"),
            ChangeKind::Updated => write!(f, "update {place}: {old} -> {new}"),
        }
    }
}

impl fmt::Display for Content {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Values(array) if array.values().len() <= MOST_ELEMENTS => {
                f.write_str(&show_part(array, array.shape().axes(), 0))
            }
            Self::Values(array) => write!(f, "({} {})", array.dtype(), array.shape()),
            Self::Dataset { dtype, shape } => write!(f, "({dtype} {shape})"),
            Self::Group => f.write_str("(group)"),
            Self::Link(link) => write!(f, "(link to {link})"),
            Self::Path(path) => write!(f, "{path}"),
            Self::Unreadable(cause) => write!(f, "(unreadable: {cause})"),
        }
    }
}

/// Shows the part of an array that has these last axes, and is at `position` among such parts.
fn show_part(array: &Array, axes: &[u64], position: usize) -> String {
    if array.values().is_empty() {
        return "[]".to_owned();
    }
    let Some((&length, inner)) = axes.split_first() else {
        return shortened(array.values().show_as(array.dtype(), position).unwrap_or_default());
    };
    let first = position * length as usize;
    let parts: Vec<_> =
        (first..first + length as usize).map(|at| show_part(array, inner, at)).collect();
    format!("[{}]", parts.join(", "))
}

fn shortened(text: String) -> String {
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{}... (cut short)", &text[..end]),
        None => text,
    }
}
