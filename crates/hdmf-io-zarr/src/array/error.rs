//! The ways in which the metadata of an array can be wrong.

use hdmf_build::{Error, ErrorKind};

use crate::json::Json;

#[derive(Debug, thiserror::Error)]
pub(super) enum MetadataError {
    #[error("its {what} is {}, not a list of lengths", .found.excerpt())]
    NotLengths { what: &'static str, found: Json },
    #[error("its {what} are {}, not a list", .found.excerpt())]
    NotList { what: &'static str, found: Json },
    #[error("its {what} are {}, not a list of codecs", .found.excerpt())]
    NotCodecs { what: &'static str, found: Json },
    #[error("its separator is {}, not a period or a slash", .0.excerpt())]
    Separator(Json),
    #[error("its order is {}, not C or F", .0.excerpt())]
    Order(Json),
    #[error("its chunk key encoding is {}", .0.excerpt())]
    KeyEncoding(Json),
    #[error("the chunk key encoding {0:?} isn't supported")]
    UnknownKeyEncoding(String),
    #[error("only regular chunk grids without storage transformers are supported")]
    UnknownGrid,
    #[error("its codec {} has no name", .0.excerpt())]
    NamelessCodec(Json),
    #[error("the configuration of its codec {codec} is {}", .found.excerpt())]
    Configuration { codec: String, found: Json },
    #[error("the {key} of its codec {codec} can't be {}", .found.excerpt())]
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
