//! The bytes in one answer, after checking all that it says about itself.

use std::io::Read;
use std::ops::Range;

use hdmf_build::store::Part;
use hdmf_build::{Error, Result, limits};
use reqwest::StatusCode;

use crate::error::{AnswerFault, RequestError};
use crate::message::Reply;
use crate::version::Version;

/// Consecutive bytes of a file, as one answer holds them.
pub(crate) struct Piece {
    pub(crate) start: u64,
    pub(crate) bytes: Vec<u8>,
    pub(crate) version: Version,
}

impl Piece {
    /// The piece in a successful answer to a request for `part`.
    pub(crate) fn of(mut reply: Reply, part: &Part, is_from_bucket: bool) -> Result<Self> {
        let is_partial = reply.status == StatusCode::PARTIAL_CONTENT
            || reply.headers.contains_key("content-range");
        let Some(bytes) = reply.body.take() else {
            return Err(match part {
                Part::All => Error::limit("the size of a file that is read whole", "4 GiB"),
                _ if is_partial => AnswerFault::TooLong.into(),
                _ => RequestError::IgnoresRanges.into(),
            });
        };
        // To S3 this header is only a label that the uploader chose; it sends the bytes that it stores.
        let encoding = if is_from_bucket { None } else { content_encoding(&reply) };
        if is_partial {
            return Self::of_range(&reply, bytes, encoding.is_some());
        }
        let bytes = match encoding {
            Some(encoding) => decompress(&bytes, &encoding)?,
            None => bytes,
        };
        Self::of_whole_file(&reply, bytes, part)
    }

    fn of_range(reply: &Reply, bytes: Vec<u8>, is_encoded: bool) -> Result<Self> {
        let stated = reply.header("content-range").and_then(parse_content_range);
        let (range, size) = stated.ok_or(AnswerFault::NoRange)?;
        if is_encoded {
            return Err(AnswerFault::EncodedRange.into());
        }
        if bytes.len() as u64 != range.end - range.start {
            return Err(AnswerFault::WrongLength.into());
        }
        Ok(Self { start: range.start, bytes, version: Version::of(reply, size) })
    }

    fn of_whole_file(reply: &Reply, bytes: Vec<u8>, part: &Part) -> Result<Self> {
        if is_web_page(reply, &bytes) {
            return Err(AnswerFault::WebPage.into());
        }
        // All of a file is a right answer only to a range that covers it.
        let size = bytes.len() as u64;
        if clipped(part, size) != (0..size) {
            return Err(RequestError::IgnoresRanges.into());
        }
        Ok(Self { start: 0, bytes, version: Version::of(reply, size) })
    }

    /// Cuts the bytes down to those that begin `wanted`, which may be none.
    pub(crate) fn keep_only(&mut self, wanted: &Range<u64>) {
        let length = self.bytes.len() as u64;
        match wanted.start.checked_sub(self.start) {
            Some(skipped) if skipped <= length => {
                self.bytes.truncate((wanted.end - self.start).min(length) as usize);
                self.bytes.drain(..skipped as usize);
            }
            _ => self.bytes.clear(),
        }
        self.start = wanted.start;
    }
}

fn content_encoding(reply: &Reply) -> Option<String> {
    let name = reply.header("content-encoding")?.to_ascii_lowercase();
    match name.as_str() {
        "" | "identity" | "aws-chunked" => None,
        _ => Some(name),
    }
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
pub(crate) fn clipped(part: &Part, size: u64) -> Range<u64> {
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
        _ => return Err(AnswerFault::UnknownEncoding(encoding.to_owned()).into()),
    };
    let mut bytes = Vec::new();
    decoder
        .take(limits::CHUNK_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(AnswerFault::Undecodable)?;
    if bytes.len() as u64 > limits::CHUNK_BYTES {
        return Err(Error::limit("the unpacked size of the server's answer", "4 GiB"));
    }
    Ok(bytes)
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
