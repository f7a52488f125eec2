//! The ways in which a server can let a read or a listing down.

use std::io;

use hdmf_build::{Error, ErrorKind};
use reqwest::StatusCode;

/// What went wrong with a request as a whole.
#[derive(Debug, thiserror::Error)]
pub(crate) enum RequestError {
    #[error("it changed on the server while it was being read")]
    Changed,
    #[error("it is cut short on the server")]
    CutShort,
    #[error("{key} is cut short")]
    PartBeyondFile { key: String },
    #[error("{key} has {size} bytes, but was listed with {listed}")]
    SizeUnlikeListing { key: String, size: u64, listed: u64 },
    #[error("the server ignores range requests, so the file must be downloaded to be read")]
    IgnoresRanges,
    #[error("a request went unanswered")]
    Unanswered,
    #[error("the server answered {status}{}", in_parentheses(.code.as_deref()))]
    Refused { status: StatusCode, code: Option<String> },
    /// Only the text of the cause is kept, as the error itself may hold a secret.
    #[error("the credentials can't be used: {0}")]
    UnusableCredentials(String),
}

fn in_parentheses(code: Option<&str>) -> String {
    code.map(|code| format!(" ({code})")).unwrap_or_default()
}

impl From<RequestError> for Error {
    fn from(error: RequestError) -> Self {
        use RequestError::{IgnoresRanges, PartBeyondFile, Refused};

        let kind = match &error {
            PartBeyondFile { .. } => ErrorKind::Corrupt,
            IgnoresRanges => ErrorKind::Unsupported,
            Refused { status: StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN, .. } => {
                ErrorKind::Denied
            }
            Refused { code: Some(code), .. } if code == "NoSuchBucket" => ErrorKind::NotFound,
            _ => ErrorKind::Io,
        };
        Self::wrap(kind, error)
    }
}

/// What is wrong with an answer that should hold bytes of a file.
#[derive(Debug, thiserror::Error)]
pub(crate) enum AnswerFault {
    #[error("the server's answer has the content encoding {0:?}, unasked")]
    UnknownEncoding(String),
    /// The cause lies below this error, where it can't pass for that of a request with no answer.
    #[error("the server's answer can't be unpacked: {0}")]
    Undecodable(#[source] io::Error),
    #[error("the server's answer holds other bytes than were asked for")]
    OtherBytes,
    #[error("the server's answer is longer than the range that was asked for")]
    TooLong,
    #[error("the server's answer doesn't say which bytes of how many it holds")]
    NoRange,
    #[error("the server's answer has a content encoding, so its ranges aren't those of the file")]
    EncodedRange,
    #[error("the server's answer doesn't have the length of the range that it states")]
    WrongLength,
    #[error("the server's answer is a web page, not the file")]
    WebPage,
}

impl From<AnswerFault> for Error {
    fn from(fault: AnswerFault) -> Self {
        Self::wrap(ErrorKind::Io, fault)
    }
}

/// What is wrong with the listing of a bucket.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ListingFault {
    #[error("the server's listing is cut short, or isn't one")]
    Malformed,
    #[error("the server's listing has a key that isn't UTF-8")]
    KeyNotUtf8(#[source] std::str::Utf8Error),
    #[error("the server's listing has fewer keys than it says")]
    TooFewKeys,
    #[error("the server's listing has keys from outside the folder that was asked for")]
    ForeignKeys,
    #[error("the server's listing leaves out what is in its folders")]
    NotDeep,
    #[error("the server's listing is truncated")]
    Truncated,
    #[error("the server's listing is truncated, with no way to go on")]
    NoContinuation,
    #[error("the server's listing is truncated, and asking for the rest gives the same again")]
    Repeats,
}

impl From<ListingFault> for Error {
    fn from(fault: ListingFault) -> Self {
        Self::wrap(ErrorKind::Io, fault)
    }
}

/// The error for a range of more bytes than [`hdmf_build::limits::CHUNK_BYTES`].
pub(crate) fn read_too_large() -> Error {
    Error::limit("the size of one read", "4 GiB")
}
