//! The two spellings of the language.

use serde::{Deserialize, Serialize};

/// The spelling of the type keys. Both are always read; this is the one that is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Dialect {
    /// `data_type_def`, `data_type_inc` and `data_types`.
    #[default]
    Hdmf,
    /// `neurodata_type_def`, `neurodata_type_inc` and `neurodata_types`.
    Nwb,
}

impl Dialect {
    /// The attribute in which a stored object names its type.
    pub fn type_attribute(self) -> &'static str {
        match self {
            Self::Hdmf => "data_type",
            Self::Nwb => "neurodata_type",
        }
    }

    /// The key that defines a type.
    pub(crate) const fn def_key(self) -> &'static str {
        match self {
            Self::Hdmf => "data_type_def",
            Self::Nwb => "neurodata_type_def",
        }
    }

    /// The key that includes or extends a type.
    pub(crate) const fn inc_key(self) -> &'static str {
        match self {
            Self::Hdmf => "data_type_inc",
            Self::Nwb => "neurodata_type_inc",
        }
    }

    /// The key that lists the types to take from a source or a namespace.
    pub(crate) const fn filter_key(self) -> &'static str {
        match self {
            Self::Hdmf => "data_types",
            Self::Nwb => "neurodata_types",
        }
    }
}
