//! The bytes of a journal. All numbers are little-endian, and all checksums CRC-32C.

use std::fs::Metadata;
use std::ops::Range;
use std::time::UNIX_EPOCH;

use crc32c::{crc32c, crc32c_append};
use hdmf_build::Result;

use crate::disk::identity;

pub(crate) const VERSION: u32 = 1;
pub(crate) const PAGE_BYTES: u64 = 4096;

const MAGIC: &[u8; 12] = b"hdmf journal";
pub(crate) const HEADER_BYTES: usize = 44;
/// The stated length is rewritten, so it has a sector of its own, which a power cut may spoil.
pub(crate) const STATED_LENGTH_AT: u64 = 512;
pub(crate) const STATED_LENGTH_BYTES: usize = 12;
pub(crate) const RECORDS_AT: u64 = 1024;

const PAGE: u8 = 1;
const OUTCOME: u8 = 2;
const SEAL: u8 = 3;

const SAMPLES: u64 = 16;
const SAMPLE_BYTES: u64 = 64 << 10;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Header {
    /// A random number, which is in the file's mark and starts each later checksum. So no leftover
    /// of another journal passes for part of this one.
    pub(crate) nonce: u32,
    pub(crate) old_length: u64,
    pub(crate) signature_at: u64,
    /// The checksum of the samples of the old content.
    pub(crate) fingerprint: u32,
}

/// What the start of a journal turns out to be.
pub(crate) enum Start {
    Header(Header),
    NewerVersion(u32),
    /// It never reached the disk whole.
    Unfinished,
}

pub(crate) enum Record<'a> {
    /// The old content of a page, which is padded with zeros past the old length.
    Page {
        number: u64,
        bytes: &'a [u8],
    },
    Outcome(Outcome),
    Seal(Seal),
}

/// What the file is once every page has been overwritten.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Outcome {
    pub(crate) length: u64,
    /// The checksum of the checksums of the journal's pages as they then are, in order.
    pub(crate) checksum: u32,
}

/// The file as the system saw it after its last write, which shows any later one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Seal {
    pub(crate) identity: u64,
    /// In nanoseconds since 1970.
    pub(crate) modified: u64,
}

impl Seal {
    pub(crate) fn of(file: &Metadata) -> Result<Self> {
        let age = file.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default();
        Ok(Self { identity: identity(file), modified: age.as_nanos() as u64 })
    }
}

impl Outcome {
    pub(crate) fn new(length: u64, page_checksums: impl Iterator<Item = u32>) -> Self {
        let checksum = page_checksums.fold(0, |all, page| crc32c_append(all, &page.to_le_bytes()));
        Self { length, checksum }
    }
}

fn take<const N: usize>(bytes: &mut &[u8]) -> Option<[u8; N]> {
    let (taken, rest) = bytes.split_first_chunk()?;
    *bytes = rest;
    Some(*taken)
}

fn take_u32(bytes: &mut &[u8]) -> Option<u32> {
    take(bytes).map(u32::from_le_bytes)
}

fn take_u64(bytes: &mut &[u8]) -> Option<u64> {
    take(bytes).map(u64::from_le_bytes)
}

/// Ends what `bytes` has from `start` on with its checksum.
fn add_checksum(bytes: &mut Vec<u8>, start: usize, nonce: u32) {
    let checksum = crc32c_append(nonce, &bytes[start..]);
    bytes.extend(checksum.to_le_bytes());
}

/// The bytes before the checksum at their end, if that is right.
fn checked(bytes: &[u8], nonce: u32) -> Option<&[u8]> {
    let (body, checksum) = bytes.split_last_chunk()?;
    (crc32c_append(nonce, body) == u32::from_le_bytes(*checksum)).then_some(body)
}

impl Header {
    pub(crate) fn to_bytes(self) -> Vec<u8> {
        let mut bytes = MAGIC.to_vec();
        bytes.extend(VERSION.to_le_bytes());
        bytes.extend(self.nonce.to_le_bytes());
        bytes.extend(self.old_length.to_le_bytes());
        bytes.extend(self.signature_at.to_le_bytes());
        bytes.extend(self.fingerprint.to_le_bytes());
        add_checksum(&mut bytes, 0, 0);
        bytes
    }

    fn parse(bytes: &[u8]) -> Option<Self> {
        let mut fields =
            checked(bytes, 0)?.strip_prefix(MAGIC)?.strip_prefix(&VERSION.to_le_bytes())?;
        Some(Self {
            nonce: take_u32(&mut fields)?,
            old_length: take_u64(&mut fields)?,
            signature_at: take_u64(&mut fields)?,
            fingerprint: take_u32(&mut fields)?,
        })
    }

    /// The bytes of the old content that lie in a page.
    pub(crate) fn old_part_of(self, page: u64) -> Range<u64> {
        let start = page.saturating_mul(PAGE_BYTES).min(self.old_length);
        start..self.old_length.min(start.saturating_add(PAGE_BYTES))
    }

    /// The checksum of the superblock's page, and of 1 MiB from all over the old content, which
    /// `read` gives. It ties a journal to its file at a cost that doesn't grow with the file.
    pub(crate) fn fingerprint_of(self, read: impl Fn(u64, &mut [u8]) -> Result<()>) -> Result<u32> {
        let spacing =
            (self.old_length.saturating_sub(SAMPLE_BYTES) / (SAMPLES - 1)).max(SAMPLE_BYTES);
        let starts = (0..SAMPLES).map(|nth| nth * spacing).filter(|start| *start < self.old_length);
        let samples = starts.map(|start| start..self.old_length.min(start + SAMPLE_BYTES));
        let mut checksum = 0;
        let mut bytes = Vec::new();
        for sample in samples.chain([self.old_part_of(self.signature_at / PAGE_BYTES)]) {
            bytes.resize((sample.end - sample.start) as usize, 0);
            read(sample.start, &mut bytes)?;
            checksum = crc32c_append(checksum, &bytes);
        }
        Ok(checksum)
    }

    pub(crate) fn stated_length_bytes(self, length: u64) -> Vec<u8> {
        let mut bytes = length.to_le_bytes().to_vec();
        add_checksum(&mut bytes, 0, self.nonce);
        bytes
    }

    pub(crate) fn parse_stated_length(self, bytes: &[u8]) -> Option<u64> {
        take_u64(&mut checked(bytes, self.nonce)?)
    }
}

impl Start {
    pub(crate) fn parse(bytes: &[u8]) -> Self {
        if let Some(header) = Header::parse(bytes) {
            return Self::Header(header);
        }
        match bytes.strip_prefix(MAGIC).and_then(|mut rest| take_u32(&mut rest)) {
            Some(version) if version > VERSION => Self::NewerVersion(version),
            _ => Self::Unfinished,
        }
    }
}

pub(crate) fn page_checksum(old_part: &[u8]) -> u32 {
    crc32c(old_part)
}

impl<'a> Record<'a> {
    /// Where a record of a page has the page.
    pub(crate) const PAGE_AT: u64 = 9;

    /// The bytes of a record that starts with this byte.
    pub(crate) fn length_of(kind: u8) -> Option<usize> {
        match kind {
            PAGE => Some(13 + PAGE_BYTES as usize),
            OUTCOME => Some(17),
            SEAL => Some(21),
            _ => None,
        }
    }

    pub(crate) fn append_to(&self, bytes: &mut Vec<u8>, nonce: u32) {
        let start = bytes.len();
        match self {
            Self::Page { number, bytes: page } => {
                bytes.push(PAGE);
                bytes.extend(number.to_le_bytes());
                bytes.extend_from_slice(page);
                bytes.resize(start + (Self::PAGE_AT + PAGE_BYTES) as usize, 0);
            }
            Self::Outcome(outcome) => {
                bytes.push(OUTCOME);
                bytes.extend(outcome.length.to_le_bytes());
                bytes.extend(outcome.checksum.to_le_bytes());
            }
            Self::Seal(seal) => {
                bytes.push(SEAL);
                bytes.extend(seal.identity.to_le_bytes());
                bytes.extend(seal.modified.to_le_bytes());
            }
        }
        add_checksum(bytes, start, nonce);
    }

    pub(crate) fn parse(bytes: &'a [u8], nonce: u32) -> Option<Self> {
        let (&kind, mut fields) = checked(bytes, nonce)?.split_first()?;
        let first = take_u64(&mut fields)?;
        match kind {
            PAGE => Some(Self::Page { number: first, bytes: fields }),
            OUTCOME => {
                Some(Self::Outcome(Outcome { length: first, checksum: take_u32(&mut fields)? }))
            }
            SEAL => Some(Self::Seal(Seal { identity: first, modified: take_u64(&mut fields)? })),
            _ => None,
        }
    }
}
