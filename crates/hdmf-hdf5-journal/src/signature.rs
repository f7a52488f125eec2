//! HDF5's signature, and the mark that takes its place while a file is half changed.

use std::fs::File;
use std::ops::Range;

use hdmf_build::Result;

use crate::disk::read_exact_at;
use crate::failure::Failure;

/// The bytes that an HDF5 superblock starts with.
pub const SIGNATURE: [u8; 8] = *b"\x89HDF\r\n\x1a\n";
const MARK_START: &[u8] = b"\x89HDFj";

/// The signature comes first, or after a user block whose size is a power of two.
pub fn places_of_signature() -> impl Iterator<Item = u64> {
    std::iter::once(0).chain((9..63).map(|power| 1_u64 << power))
}

/// Whether these bytes start with the mark of some edit.
pub fn is_mark(bytes: &[u8]) -> bool {
    bytes.starts_with(MARK_START)
}

/// The mark of the edit that has this random number.
pub(crate) fn mark_of(nonce: u32) -> [u8; 8] {
    let mut mark = [0; 8];
    let (start, rest) = mark.split_at_mut(MARK_START.len());
    start.copy_from_slice(MARK_START);
    rest.copy_from_slice(&nonce.to_le_bytes()[..rest.len()]);
    mark
}

/// Where a file of this length has its signature or a mark, and which of them.
pub(crate) fn find(file: &File, length: u64) -> Result<(u64, [u8; 8])> {
    let mut bytes = [0; 8];
    for place in places_of_signature().take_while(|place| place + 8 <= length) {
        read_exact_at(file, place, &mut bytes)?;
        // A power cut may leave part of the signature and part of the mark.
        if bytes[..4] == SIGNATURE[..4] {
            return Ok((place, bytes));
        }
    }
    Err(Failure::NoSignature.into())
}

/// Copies into `buffer`, which holds a file's bytes from `start`, its share of `bytes` at `place`.
pub(crate) fn overlay(buffer: &mut [u8], start: u64, bytes: &[u8], place: u64) {
    let shared = overlap(start..start + buffer.len() as u64, place..place + bytes.len() as u64);
    if shared.is_empty() {
        return;
    }
    let length = (shared.end - shared.start) as usize;
    let from = &bytes[(shared.start - place) as usize..][..length];
    buffer[(shared.start - start) as usize..][..length].copy_from_slice(from);
}

fn overlap(a: Range<u64>, b: Range<u64>) -> Range<u64> {
    a.start.max(b.start)..a.end.min(b.end)
}
