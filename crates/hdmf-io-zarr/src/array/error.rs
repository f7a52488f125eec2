//! The ways in which the metadata of an array can be wrong.

use hdmf_build::{Error, ErrorKind};

use crate::json::Json;

#[derive(Debug, thiserror::Error)]
pub(super) enum MetadataError {
    #[error("its {what} is {found}, not a list of lengths")]
    NotLengths { what: &'static str, found: Json },
    #[error("its {what} are {found}, not a list")]
    NotList { what: &'static str, found: Json },
    #[error("its {what} are {found}, not a list of codecs")]
    NotCodecs { what: &'static str, found: Json },
    #[error("its separator is {0}, not a period or a slash")]
    Separator(Json),
    #[error("its order is {0}, not C or F")]
    Order(Json),
    #[error("its chunk key encoding is {0}")]
    KeyEncoding(Json),
    #[error("the chunk key encoding {0:?} isn't supported")]
    UnknownKeyEncoding(String),
    #[error("only regular chunk grids without storage transformers are supported")]
    UnknownGrid,
    #[error("its codec {0} has no name")]
    NamelessCodec(Json),
    #[error("the configuration of its codec {codec} is {found}")]
    Configuration { codec: String, found: Json },
    #[error("the {key} of its codec {codec} can't be {found}")]
    Setting { codec: String, key: String, found: Json },
    #[error("its codec {0} is out of order")]
    MisplacedCodec(String),
    #[error("none of its codecs turns its elements into bytes")]
    NoSerializer,
}

impl From<MetadataError> for Error {
    fn from(error: MetadataError) -> Self {
        let kind = match error {
            MetadataError::UnknownKeyEncoding(_) | MetadataError::UnknownGrid => {
                ErrorKind::Unsupported
            }
            _ => ErrorKind::Corrupt,
        };
        Self::wrap(kind, error)
    }
}
