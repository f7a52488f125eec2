//! The ways in which a stored chunk can be damaged.

use hdmf_build::{Error, ErrorKind};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Damage {
    #[error("the compressed data is damaged")]
    Malformed,
    #[error("the compressed data is damaged")]
    RefusedByLibrary(#[source] Box<dyn std::error::Error + Send + Sync>),
    #[error("the compressed data is cut short")]
    CutShort,
    #[error("the compressed data doesn't start as it should")]
    WrongHeader,
    #[error("the checksum doesn't match, so the data is damaged")]
    WrongChecksum,
    #[error("it expands past the {0} bytes that its shape allows")]
    ExpandsPast(usize),
    #[error("it holds {found} bytes, not {expected}")]
    WrongSize { found: usize, expected: usize },
    #[error("{length} bytes aren't numbers of {size} bytes")]
    PartialNumber { length: usize, size: usize },
}

impl From<Damage> for Error {
    fn from(damage: Damage) -> Self {
        Self::wrap(ErrorKind::Corrupt, damage)
    }
}

pub(crate) fn damaged() -> Error {
    Damage::Malformed.into()
}

/// The same as [`damaged`], with the error in which a library said so.
pub(crate) fn damaged_by(source: impl std::error::Error + Send + Sync + 'static) -> Error {
    Damage::RefusedByLibrary(Box::new(source)).into()
}

pub(crate) fn cut_short() -> Error {
    Damage::CutShort.into()
}
