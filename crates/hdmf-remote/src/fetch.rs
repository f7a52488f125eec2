//! Fetching a file or a part of one, and checking all that the answer says about itself.

use std::io::Read;
use std::ops::Range;
use std::sync::atomic::Ordering;

use hdmf_build::store::Part;
use hdmf_build::{Error, ErrorKind, Result, limits};
use md5::{Digest, Md5};
use reqwest::{Method, StatusCode};

use crate::client::Client;
use crate::transport::{Reply, Request};

/// How much more than was asked for a server may send, as a cache that works in blocks does.
const SURPLUS_BYTES: u64 = 64 << 10;

/// Bytes with the version of the file that they are from; `None` if there is no such file.
pub(crate) type Answer = Option<(Vec<u8>, Version)>;

/// What tells one content of a file from another.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Version {
    pub(crate) size: u64,
    /// Its ETag, or else its date.
    tag: Option<String>,
}

impl Version {
    fn of(reply: &Reply, size: u64) -> Self {
        let etag = reply.header("etag").map(|tag| tag.trim_start_matches("W/").trim_matches('"'));
        Self { size, tag: etag.or(reply.header("last-modified")).map(str::to_owned) }
    }

    pub(crate) fn stamp(&self) -> Option<String> {
        self.tag.as_ref().map(|tag| format!("{} bytes, {tag:?}", self.size))
    }

    /// Whether the tag looks like an MD5 digest, as most of S3's are, and isn't that of `bytes`.
    fn casts_doubt_on(&self, bytes: &[u8]) -> bool {
        let digest = self.tag.as_deref().filter(|tag| tag.len() == 32);
        let stated = digest.and_then(|digits| u128::from_str_radix(digits, 16).ok());
        stated.is_some_and(|stated| stated != u128::from_be_bytes(Md5::digest(bytes).into()))
    }
}

pub(crate) fn changed() -> Error {
    Error::new(ErrorKind::Io, "it changed on the server while it was being read")
}

pub(crate) fn cut_short() -> Error {
    Error::new(ErrorKind::Io, "it is cut short on the server")
}

fn faulty(what: &str) -> Error {
    Error::new(ErrorKind::Io, format!("the server's answer {what}"))
}

fn ignores_ranges() -> Error {
    Error::unsupported(
        "the server ignores range requests, so the file must be downloaded to be read",
    )
}

/// Consecutive bytes of a file, as one answer holds them.
struct Piece {
    start: u64,
    bytes: Vec<u8>,
    version: Version,
}

/// The range and the file's size in a header such as `bytes 0-9/100`.
fn parse_content_range(text: &str) -> Option<(Range<u64>, u64)> {
    let (unit, rest) = text.split_once([' ', '='])?;
    let (range, size) = rest.trim().split_once('/')?;
    let (first, last) = range.split_once('-')?;
    let range = first.parse().ok()?..last.parse::<u64>().ok()?.checked_add(1)?;
    let size = size.parse().ok()?;
    let is_sound = unit.eq_ignore_ascii_case("bytes") && !range.is_empty() && range.end <= size;
    is_sound.then_some((range, size))
}

/// The bytes that a part means in a file of this size, as far as the file has them.
fn clipped(part: &Part, size: u64) -> Range<u64> {
    match part {
        Part::Range(range) => range.start.min(range.end).min(size)..range.end.min(size),
        Part::Last(count) => size.saturating_sub(*count)..size,
        _ => 0..size,
    }
}

fn decompress(body: &[u8], encoding: &str) -> Result<Vec<u8>> {
    let decoder: Box<dyn Read> = match encoding {
        "gzip" | "x-gzip" => Box::new(flate2::read::MultiGzDecoder::new(body)),
        "deflate" => Box::new(flate2::read::ZlibDecoder::new(body)),
        _ => return Err(faulty(&format!("has the content encoding {encoding:?}, unasked"))),
    };
    let mut bytes = Vec::new();
    decoder
        .take(limits::CHUNK_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| faulty(&format!("can't be unpacked: {error}")))?;
    if bytes.len() as u64 > limits::CHUNK_BYTES {
        return Err(Error::limit("the unpacked size of the server's answer", "4 GiB"));
    }
    Ok(bytes)
}

impl Client {
    /// A part of a file that may be absent. The part may reach past the file, and is then shorter.
    pub(crate) async fn fetch(&self, key: &str, part: &Part) -> Result<Answer> {
        let answer = self.gather(key, part).await?;
        let Some((bytes, version)) = &answer else { return Ok(None) };
        if *part != Part::All
            || self.has_opaque_tags.load(Ordering::Relaxed)
            || !version.casts_doubt_on(bytes)
        {
            return Ok(answer);
        }
        // Either the bytes were damaged on their way, or the tag is no digest. A second answer tells which.
        let again = self.gather(key, part).await?;
        match &again {
            Some(_) if again == answer => self.has_opaque_tags.store(true, Ordering::Relaxed),
            Some((bytes, now)) if now.tag == version.tag && !now.casts_doubt_on(bytes) => {}
            _ => return Err(changed()),
        }
        Ok(again)
    }

    /// A server may send less of a range than was asked for, and is then asked for the rest.
    async fn gather(&self, key: &str, part: &Part) -> Result<Answer> {
        let first = match self.piece(key, part).await {
            // Some servers can't count from the end, so they are asked for the size first.
            Err(error)
                if error.kind() == ErrorKind::Unsupported && matches!(part, Part::Last(_)) =>
            {
                self.piece(key, &Part::Range(0..1)).await?
            }
            first => first?,
        };
        let Some(Piece { start, mut bytes, version }) = first else { return Ok(None) };
        let wanted = clipped(part, version.size);
        if wanted.end - wanted.start > limits::CHUNK_BYTES {
            return Err(Error::limit("the size of one read", "4 GiB"));
        }
        keep_only(&wanted, start, &mut bytes);
        while wanted.start + (bytes.len() as u64) < wanted.end {
            let rest = wanted.start + bytes.len() as u64..wanted.end;
            let mut next =
                self.piece(key, &Part::Range(rest.clone())).await?.ok_or_else(changed)?;
            if next.version != version {
                return Err(changed());
            }
            keep_only(&rest, next.start, &mut next.bytes);
            if next.bytes.is_empty() {
                return Err(faulty("holds other bytes than were asked for"));
            }
            bytes.append(&mut next.bytes);
        }
        Ok(Some((bytes, version)))
    }

    async fn piece(&self, key: &str, part: &Part) -> Result<Option<Piece>> {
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
        let reply = self.send(request).await?;
        match (reply.status.as_u16(), part) {
            (200 | 203 | 206, _) => self.accept(reply, part).map(Some),
            (416, _) if reply.header("content-range") == Some("bytes */0") => {
                Ok(Some(Piece { start: 0, bytes: Vec::new(), version: Version::of(&reply, 0) }))
            }
            (400 | 416 | 501, Part::Last(_)) => Err(ignores_ranges()),
            (416, _) => Err(cut_short()),
            _ if self.shows_absence(key, &reply).await => Ok(None),
            _ => Err(reply.refusal()),
        }
    }

    /// Whether an answer without the file proves that there is none.
    async fn shows_absence(&self, key: &str, reply: &Reply) -> bool {
        match (reply.status, self.shelf()) {
            (StatusCode::NOT_FOUND, _) => reply.error_code().as_deref() != Some("NoSuchBucket"),
            // S3 refuses a missing key to those who may list only a part of the bucket.
            (StatusCode::FORBIDDEN, Some(shelf)) => {
                matches!(self.is_listed(&shelf, key).await, Ok(false))
            }
            _ => false,
        }
    }

    fn accept(&self, mut reply: Reply, part: &Part) -> Result<Piece> {
        let is_partial = reply.status == StatusCode::PARTIAL_CONTENT
            || reply.headers.contains_key("content-range");
        let Some(mut bytes) = reply.body.take() else {
            return Err(match part {
                Part::All => Error::limit("the size of a file that is read whole", "4 GiB"),
                _ if is_partial => faulty("is longer than the range that was asked for"),
                _ => ignores_ranges(),
            });
        };
        // To S3 this header is only a label that the uploader chose; it sends the bytes that it stores.
        let encoding = reply
            .header("content-encoding")
            .map(str::to_ascii_lowercase)
            .filter(|name| !matches!(name.as_str(), "" | "identity" | "aws-chunked"))
            .filter(|_| self.bucket().is_none());
        if is_partial {
            let (range, size) = reply
                .header("content-range")
                .and_then(parse_content_range)
                .ok_or_else(|| faulty("doesn't say which bytes of how many it holds"))?;
            if encoding.is_some() {
                return Err(faulty(
                    "has a content encoding, so its ranges aren't those of the file",
                ));
            }
            if bytes.len() as u64 != range.end - range.start {
                return Err(faulty("doesn't have the length of the range that it states"));
            }
            return Ok(Piece { start: range.start, bytes, version: Version::of(&reply, size) });
        }
        if let Some(encoding) = encoding {
            bytes = decompress(&bytes, &encoding)?;
        }
        if is_web_page(&reply, &bytes) {
            return Err(faulty("is a web page, not the file"));
        }
        // All of a file is a right answer only to a range that covers it.
        let size = bytes.len() as u64;
        if clipped(part, size) != (0..size) {
            return Err(ignores_ranges());
        }
        Ok(Piece { start: 0, bytes, version: Version::of(&reply, size) })
    }

    /// Whether a file still has this version.
    pub(crate) async fn still_has(&self, key: &str, version: &Version) -> Result<bool> {
        if version.tag.is_none() {
            return Ok(self.gather(key, &Part::All).await?.is_some_and(|(_, now)| now == *version));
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
        let is_plain = !["content-encoding", "content-range"]
            .iter()
            .any(|name| reply.headers.contains_key(*name));
        let stated_size = reply.header("content-length").and_then(|text| text.parse().ok());
        let size = stated_size.filter(|_| is_plain).unwrap_or(version.size);
        Ok(Version::of(&reply, size) == *version)
    }
}

/// Cuts bytes that begin at `start` down to those that begin `wanted`, which may be none.
fn keep_only(wanted: &Range<u64>, start: u64, bytes: &mut Vec<u8>) {
    match wanted.start.checked_sub(start).filter(|skipped| *skipped <= bytes.len() as u64) {
        Some(skipped) => {
            bytes.truncate((wanted.end - start).min(bytes.len() as u64) as usize);
            bytes.drain(..skipped as usize);
        }
        None => bytes.clear(),
    }
}

/// Some servers answer with 200 and a page for logging in, or one that says "not found".
fn is_web_page(reply: &Reply, body: &[u8]) -> bool {
    let starts_with = |opening: &[u8]| {
        let start = body.trim_ascii_start().get(..opening.len());
        start.is_some_and(|start| start.eq_ignore_ascii_case(opening))
    };
    reply.header("content-type").is_some_and(|kind| kind.starts_with("text/html"))
        && (starts_with(b"<!doctype html") || starts_with(b"<html"))
}

#[test]
fn only_a_sound_content_range_is_believed() {
    assert_eq!(parse_content_range("bytes 10-19/20"), Some((10..20, 20)));
    for text in ["bytes 10-20/20", "bytes 10-9/20", "bytes */20", "bytes 0-9/*", "rows 0-9/20", ""]
    {
        assert_eq!(parse_content_range(text), None, "{text}");
    }
}
