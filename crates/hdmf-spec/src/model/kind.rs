//! The four things that a spec can describe.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a spec describes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// A named value on a group or dataset.
    Attribute,
    /// An array.
    Dataset,
    /// A holder of other objects.
    Group,
    /// A pointer to an object that lives elsewhere.
    Link,
}

impl Kind {
    pub(crate) const ALL: [Self; 4] = [Self::Attribute, Self::Dataset, Self::Group, Self::Link];

    /// The key under which specs of this kind are listed.
    pub(crate) fn list_key(self) -> &'static str {
        match self {
            Self::Attribute => "attributes",
            Self::Dataset => "datasets",
            Self::Group => "groups",
            Self::Link => "links",
        }
    }

    /// The kinds that its members may be of.
    pub(crate) fn member_kinds(self) -> &'static [Self] {
        match self {
            Self::Group => &Self::ALL,
            Self::Dataset => &[Self::Attribute],
            Self::Attribute | Self::Link => &[],
        }
    }

    /// Whether it may define a type or be of one.
    pub(crate) fn can_have_type(self) -> bool {
        matches!(self, Self::Dataset | Self::Group)
    }

    /// Whether it may have a dtype, a shape and a value.
    pub(crate) fn can_have_values(self) -> bool {
        matches!(self, Self::Attribute | Self::Dataset)
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.list_key().trim_end_matches('s'))
    }
}
