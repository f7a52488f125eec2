//! Where links and references point.

use hdmf_build::{File, Link, ObjectPath, Reference};

/// What a link or a reference names.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Address {
    /// The other file, if it leaves its own.
    pub(super) file: Option<String>,
    pub(super) path: ObjectPath,
}

impl Address {
    pub(super) fn local(path: ObjectPath) -> Self {
        Self { file: None, path }
    }

    pub(super) fn of_link(link: &Link) -> Self {
        match link {
            Link::External { file, path } => Self { file: Some(file.clone()), path: path.clone() },
            _ => Self::local(link.path().clone()),
        }
    }

    /// `None` if it points at nothing.
    pub(super) fn of_reference(reference: &Reference) -> Option<Self> {
        match reference {
            Reference::Object(path) => Some(Self::local(path.clone())),
            Reference::External { file, path } => {
                Some(Self { file: Some(file.clone()), path: path.clone() })
            }
            _ => None,
        }
    }

    pub(super) fn into_link(self) -> Link {
        match self.file {
            Some(file) => Link::External { file, path: self.path },
            None => Link::Soft(self.path),
        }
    }

    pub(super) fn into_reference(self) -> Reference {
        match self.file {
            Some(file) => Reference::External { file, path: self.path },
            None => Reference::Object(self.path),
        }
    }
}

/// An address as it is stored in one file, which decides what it means.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Pointer {
    /// The location of the file that holds it.
    holder: String,
    pub(super) address: Address,
}

impl Pointer {
    pub(super) fn new(holder: &File, address: Address) -> Self {
        Self { holder: holder.location().to_owned(), address }
    }
}
