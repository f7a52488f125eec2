//! Objects that passed their checks, ready to be stored.

use hdmf_build::schema::Member;
use hdmf_build::{Array, Dataset, DatasetInfo, Link, ObjectPath, Stream};

use crate::Data;
use crate::data::Fields;
use crate::type_and_shape::TypeAndShape;

/// What was given for one member of a group.
#[derive(Default)]
pub(super) struct MemberFields {
    /// Its own content.
    pub(super) own: Option<Data>,
    /// The fields inside it.
    pub(super) inner: Fields,
}

impl MemberFields {
    pub(super) fn only(own: Option<Data>) -> Self {
        Self { own, inner: Vec::new() }
    }
}

pub(super) struct Planned {
    pub(super) path: ObjectPath,
    pub(super) object: TypeAndShape,
    pub(super) body: Body,
    pub(super) attributes: Vec<(String, Array)>,
    pub(super) children: Vec<Planned>,
}

impl Planned {
    pub(super) fn new(path: ObjectPath, object: TypeAndShape, body: Body) -> Self {
        Self { path, object, body, attributes: Vec::new(), children: Vec::new() }
    }

    pub(super) fn attribute(&self, name: &str) -> Option<&Array> {
        self.attributes.iter().find(|(given, _)| given == name).map(|(_, value)| value)
    }

    pub(super) fn has_child(&self, name: &str) -> bool {
        self.children.iter().any(|child| child.path.name() == name)
    }

    pub(super) fn is_link(&self) -> bool {
        matches!(self.body, Body::Link(_))
    }

    pub(super) fn as_member(&self) -> Member<'_> {
        let data_type = self.object.data_type.as_ref();
        Member { name: self.path.name(), data_type, is_link: self.is_link() }
    }
}

pub(super) enum Body {
    Group,
    Dataset(Box<DatasetInfo>, Fill),
    Link(Link),
}

/// Where a dataset's values come from.
pub(super) enum Fill {
    Array(Array),
    Later,
    Copy(Dataset),
    Stream(Box<Stream<'static>>),
}

impl Fill {
    /// Whether it has values that aren't in memory, and so can be checked only once they are stored.
    pub(super) fn is_unseen(&self) -> bool {
        matches!(self, Self::Copy(_) | Self::Stream(_))
    }
}
