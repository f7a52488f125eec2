//! The reasons for which a destination isn't written.

use hdmf_build::{Error, ErrorKind};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Refusal {
    #[error("the destination is {input}, or lies inside it")]
    InsideInput { input: String },
    #[error("the destination holds {input}")]
    HoldsInput { input: String },
    #[error("{input} is where the destination is written before it is published")]
    InputInStaging { input: String },
    #[error("it leads to {file}, which this conversion would overwrite")]
    OverwritesLinked { file: String },
    #[error("this is neither a data file nor a Zarr store, so it won't be overwritten")]
    NotData,
    #[error("it exists already, and overwriting wasn't asked for (--overwrite)")]
    Exists,
    #[error("another program is writing it, so it won't be overwritten")]
    InUse,
    #[error("another process is writing it")]
    AlreadyStaged,
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        let kind = match refusal {
            Refusal::Exists | Refusal::InUse | Refusal::AlreadyStaged => ErrorKind::AlreadyExists,
            _ => ErrorKind::Invalid,
        };
        Self::wrap(kind, refusal)
    }
}
