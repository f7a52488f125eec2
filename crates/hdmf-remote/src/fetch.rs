//! Fetching a file or a part of one, in as many requests as the server needs.

use std::sync::atomic::Ordering;

use hdmf_build::store::Part;
use hdmf_build::{Error, ErrorKind, Result, limits};
use reqwest::{Method, StatusCode};

use crate::client::Client;
use crate::error::{AnswerFault, RequestError, read_too_large};
use crate::message::{Reply, Request};
use crate::piece::{Piece, clipped};
use crate::version::Version;

/// How much more than was asked for a server may send, as a cache that works in blocks does.
const SURPLUS_BYTES: u64 = 64 << 10;

/// Bytes with the version of the file that they are from.
#[derive(PartialEq)]
pub(crate) struct Fetched {
    pub(crate) bytes: Vec<u8>,
    pub(crate) version: Version,
}

impl Fetched {
    fn is_doubtful(&self) -> bool {
        self.version.casts_doubt_on(&self.bytes)
    }

    /// The bytes of a part of the file `key`, which must not reach past its end.
    pub(crate) fn into_whole_part(self, key: &str, part: &Part) -> Result<Vec<u8>> {
        match part.within(self.version.size) {
            Some(_) => Ok(self.bytes),
            None => Err(RequestError::PartBeyondFile { key: key.to_owned() }.into()),
        }
    }
}

impl Client {
    /// A part of a file that may be absent. The part may reach past the file, and is then shorter.
    pub(crate) async fn fetch(&self, key: &str, part: &Part) -> Result<Option<Fetched>> {
        let Some(first) = self.gather(key, part).await? else { return Ok(None) };
        let can_be_checked = *part == Part::All && !self.has_opaque_tags.load(Ordering::Relaxed);
        if !can_be_checked || !first.is_doubtful() {
            return Ok(Some(first));
        }
        // Either the bytes were damaged on their way, or the tag is no digest. A second answer tells which.
        let second = self.gather(key, part).await?.ok_or(RequestError::Changed)?;
        if second == first {
            self.has_opaque_tags.store(true, Ordering::Relaxed);
        } else if second.version.tag != first.version.tag || second.is_doubtful() {
            return Err(RequestError::Changed.into());
        }
        Ok(Some(second))
    }

    /// A server may send less of a range than was asked for, and is then asked for the rest.
    async fn gather(&self, key: &str, part: &Part) -> Result<Option<Fetched>> {
        let Some(mut gathered) = self.first_piece(key, part).await? else { return Ok(None) };
        let wanted = clipped(part, gathered.version.size);
        if wanted.end - wanted.start > limits::CHUNK_BYTES {
            return Err(read_too_large());
        }
        gathered.keep_only(&wanted);
        loop {
            let rest = wanted.start + gathered.bytes.len() as u64..wanted.end;
            if rest.is_empty() {
                return Ok(Some(Fetched { bytes: gathered.bytes, version: gathered.version }));
            }
            let mut next = match self.piece(key, &Part::Range(rest.clone())).await? {
                Some(next) if next.version == gathered.version => next,
                _ => return Err(RequestError::Changed.into()),
            };
            next.keep_only(&rest);
            if next.bytes.is_empty() {
                return Err(AnswerFault::OtherBytes.into());
            }
            gathered.bytes.append(&mut next.bytes);
        }
    }

    async fn first_piece(&self, key: &str, part: &Part) -> Result<Option<Piece>> {
        let counts_from_end = matches!(part, Part::Last(_));
        match self.piece(key, part).await {
            // Some servers can't count from the end, so they are asked for the size first.
            Err(error) if counts_from_end && error.kind() == ErrorKind::Unsupported => {
                self.piece(key, &Part::Range(0..1)).await
            }
            first => first,
        }
    }

    fn get_request(&self, key: &str, part: &Part) -> Result<Request> {
        let mut request = Request::new(Method::GET, self.url(key)?);
        let length = match part {
            Part::All => limits::CHUNK_BYTES,
            // HTTP has no empty range, and one byte also tells whether the file is there.
            Part::Range(range) => {
                let last = range.end.saturating_sub(1);
                let first = range.start.min(last);
                request.set_header("range", &format!("bytes={first}-{last}"))?;
                last - first + 1
            }
            Part::Last(count) => {
                request.set_header("range", &format!("bytes=-{}", count.max(&1)))?;
                *count
            }
            _ => return Err(Error::unsupported("this kind of part can't be asked of a server")),
        };
        request.most_bytes = length.saturating_add(SURPLUS_BYTES);
        Ok(request)
    }

    async fn piece(&self, key: &str, part: &Part) -> Result<Option<Piece>> {
        let reply = self.send(self.get_request(key, part)?).await?;
        match reply.status {
            StatusCode::OK
            | StatusCode::NON_AUTHORITATIVE_INFORMATION
            | StatusCode::PARTIAL_CONTENT => {
                Piece::of(reply, part, self.bucket().is_some()).map(Some)
            }
            StatusCode::RANGE_NOT_SATISFIABLE
                if reply.header("content-range") == Some("bytes */0") =>
            {
                Ok(Some(Piece { start: 0, bytes: Vec::new(), version: Version::of(&reply, 0) }))
            }
            StatusCode::BAD_REQUEST
            | StatusCode::RANGE_NOT_SATISFIABLE
            | StatusCode::NOT_IMPLEMENTED
                if matches!(part, Part::Last(_)) =>
            {
                Err(RequestError::IgnoresRanges.into())
            }
            StatusCode::RANGE_NOT_SATISFIABLE => Err(RequestError::CutShort.into()),
            _ if self.shows_absence(key, &reply).await => Ok(None),
            _ => Err(reply.refusal()),
        }
    }

    /// Whether an answer without the file proves that there is none.
    async fn shows_absence(&self, key: &str, reply: &Reply) -> bool {
        match (reply.status, self.bucket_prefix()) {
            (StatusCode::NOT_FOUND, _) => reply.error_code().as_deref() != Some("NoSuchBucket"),
            // S3 refuses a missing key to those who may list only a part of the bucket.
            (StatusCode::FORBIDDEN, Some(bucket_prefix)) => {
                matches!(self.is_listed(&bucket_prefix, key).await, Ok(false))
            }
            _ => false,
        }
    }

    /// Whether a file still has this version.
    pub(crate) async fn still_has(&self, key: &str, version: &Version) -> Result<bool> {
        if version.tag.is_none() {
            let now = self.gather(key, &Part::All).await?;
            return Ok(now.is_some_and(|now| now.version == *version));
        }
        // The answer's head says enough, and its body is never read. A signed URL may not allow HEAD.
        let mut request = Request::new(Method::GET, self.url(key)?);
        request.most_bytes = 0;
        let reply = self.send(request).await?;
        if reply.status == StatusCode::NOT_FOUND {
            return Ok(false);
        }
        if !reply.status.is_success() {
            return Err(reply.refusal());
        }
        let is_plain = !reply.headers.contains_key("content-encoding")
            && !reply.headers.contains_key("content-range");
        let stated_size = reply.header("content-length").and_then(|text| text.parse().ok());
        let size = stated_size.filter(|_| is_plain).unwrap_or(version.size);
        Ok(Version::of(&reply, size) == *version)
    }
}
