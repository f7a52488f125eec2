//! An object as validation sees it.

use std::rc::Rc;

use hdmf_build::schema::{Member, StoredType};
use hdmf_build::{Attributes, Dataset, Error, Link, Object, ObjectPath};
use hdmf_spec::{Kind, Type};

use crate::rules::is_standard;

/// An object with its attributes read and its type looked up.
pub(crate) struct Item {
    /// Where findings about it go, which for a linked dataset is the link.
    pub(crate) path: ObjectPath,
    pub(crate) object: Object,
    pub(crate) attributes: Rc<Attributes>,
    /// Attributes that are there but can't be read.
    pub(crate) unreadable: Vec<(String, Error)>,
    pub(crate) identity: Identity,
    /// Whether it was reached through a link, and so gets its own checks somewhere else.
    pub(crate) is_linked: bool,
}

impl Item {
    pub(crate) fn dataset(&self) -> Option<&Dataset> {
        match &self.object {
            Object::Dataset(dataset) => Some(dataset),
            Object::Group(_) => None,
        }
    }

    /// Whether it is of the standard type `name`, or of a subtype.
    pub(crate) fn is(&self, name: &str) -> bool {
        is_standard(self.identity.data_type.as_ref(), name)
    }

    /// Whether it has this attribute, be that readable or not.
    pub(crate) fn has_attribute(&self, name: &str) -> bool {
        self.attributes.contains_key(name) || self.unreadable.iter().any(|(other, _)| other == name)
    }
}

/// What an object is.
#[derive(Clone)]
pub(crate) struct Identity {
    pub(crate) kind: Kind,
    pub(crate) stored: Option<StoredType>,
    pub(crate) data_type: Option<Type>,
}

impl Identity {
    /// Whether it is known not to be a `name`. An unknown type has a finding of its own.
    pub(crate) fn is_no(&self, name: &str) -> bool {
        self.data_type.as_ref().map_or(self.stored.is_none(), |known| !known.is_a(name))
    }

    pub(crate) fn describe(&self) -> String {
        match &self.stored {
            Some(stored) => format!("a {} of type {}", self.kind, stored.name),
            None => format!("a {} with no type", self.kind),
        }
    }
}

/// One name in a group.
pub(crate) struct Child {
    pub(crate) name: String,
    pub(crate) link: Option<Link>,
    /// `None` if it is unreadable or a broken link, which has been reported.
    pub(crate) item: Option<Item>,
}

impl Child {
    pub(crate) fn as_member(&self) -> Member<'_> {
        Member {
            name: &self.name,
            data_type: self.item.as_ref().and_then(|item| item.identity.data_type.as_ref()),
            is_link: self.link.is_some(),
        }
    }
}
