//! Telling whether a file on a server is still the same.

use md5::{Digest, Md5};

use crate::message::Reply;

/// The length of an MD5 digest in hexadecimal.
const DIGEST_DIGITS: usize = 32;

/// What tells one content of a file from another.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Version {
    pub(crate) size: u64,
    /// Its ETag, or else its date.
    pub(crate) tag: Option<String>,
}

impl Version {
    pub(crate) fn of(reply: &Reply, size: u64) -> Self {
        let etag = reply.header("etag").map(|tag| tag.trim_start_matches("W/").trim_matches('"'));
        Self { size, tag: etag.or(reply.header("last-modified")).map(str::to_owned) }
    }

    pub(crate) fn stamp(&self) -> Option<String> {
        self.tag.as_ref().map(|tag| format!("{} bytes, {tag:?}", self.size))
    }

    /// Whether the tag looks like an MD5 digest, as most of S3's are, and isn't that of `bytes`.
    pub(crate) fn casts_doubt_on(&self, bytes: &[u8]) -> bool {
        let digest = self.tag.as_deref().filter(|tag| tag.len() == DIGEST_DIGITS);
        let stated = digest.and_then(|digits| u128::from_str_radix(digits, 16).ok());
        stated.is_some_and(|stated| stated != u128::from_be_bytes(Md5::digest(bytes).into()))
    }
}
