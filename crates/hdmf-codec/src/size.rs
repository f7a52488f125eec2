//! What is known of the size that a decoder must produce, which keeps it from producing more.

use std::io::{self, Read};

use hdmf_build::{Error, Result, limits};

use crate::error::{Damage, damaged_by};

/// An allocation larger than this is tried before a library makes it.
const LARGE_BYTES: usize = 64 << 20;
/// Neither deflate nor LZF shrinks by more, so a false shape can't size a buffer.
const BEST_RATIO: usize = 1100;
/// The ratio that is tried first for text.
const LIKELY_TEXT_RATIO: usize = 8;

/// The size of the bytes at one place in a pipeline.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Size {
    Exact(usize),
    AtMost(usize),
    /// The chunk holds text or objects, so only the general limit applies.
    Unknown,
}

impl Size {
    pub(crate) fn exact(self) -> Option<usize> {
        if let Self::Exact(size) = self { Some(size) } else { None }
    }

    pub(crate) fn most(self) -> usize {
        match self {
            Self::Exact(size) | Self::AtMost(size) => size,
            Self::Unknown => limits::TEXT_CHUNK_BYTES as usize,
        }
    }

    /// The size after a codec whose output has a size that follows from that of its input.
    pub(crate) fn map(self, encoded: impl FnOnce(usize) -> usize) -> Self {
        match self {
            Self::Exact(size) => Self::Exact(encoded(size)),
            Self::AtMost(size) => Self::AtMost(encoded(size)),
            Self::Unknown => Self::Unknown,
        }
    }

    /// The size after a compressor, which makes noise a little larger.
    pub(crate) fn compressed(self) -> Self {
        match self {
            Self::Exact(size) | Self::AtMost(size) => {
                Self::AtMost(size.saturating_add(size / 4 + 1024))
            }
            Self::Unknown => Self::Unknown,
        }
    }

    fn exceeded(self) -> Error {
        match self {
            Self::Exact(size) | Self::AtMost(size) => Damage::ExpandsPast(size).into(),
            Self::Unknown => Error::limit("the decoded size of a chunk of text", "1 GiB"),
        }
    }

    /// An error unless `length` is such a size.
    pub(crate) fn check(self, length: usize) -> Result<()> {
        match self {
            Self::Exact(size) if length != size => {
                Err(Damage::WrongSize { found: length, expected: size }.into())
            }
            Self::AtMost(size) if length > size => Err(self.exceeded()),
            _ => Ok(()),
        }
    }

    /// Permits an output of `length` bytes. The libraries abort if they can't allocate, so a large
    /// one is tried here first.
    pub(crate) fn allow(self, length: usize) -> Result<usize> {
        if length > self.most() {
            return Err(self.exceeded());
        }
        if length > LARGE_BYTES
            && let Err(error) =
                std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(length)
        {
            return Err(out_of_memory(length).caused_by(error));
        }
        Ok(length)
    }

    /// Tries growing sizes until `attempt` no longer answers `None`, for formats that don't state theirs.
    pub(crate) fn search(
        self,
        stored_length: usize,
        mut attempt: impl FnMut(usize) -> Result<Option<Vec<u8>>>,
    ) -> Result<Vec<u8>> {
        let likely = match self {
            Self::Unknown => stored_length.saturating_mul(LIKELY_TEXT_RATIO),
            _ => self.most(),
        };
        let possible = stored_length.saturating_mul(BEST_RATIO);
        let mut length = likely.min(possible).max(16).min(self.most());
        loop {
            match attempt(self.allow(length)?)? {
                Some(bytes) => return Ok(bytes),
                None if length == self.most() => return Err(self.exceeded()),
                None => length = length.saturating_mul(4).min(self.most()),
            }
        }
    }

    /// All that a streaming decoder gives, which is stopped as soon as that is too much.
    pub(crate) fn read_all(self, decoder: impl Read) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let most = (self.most() as u64).saturating_add(1);
        match decoder.take(most).read_to_end(&mut bytes) {
            Ok(length) if length > self.most() => Err(self.exceeded()),
            Ok(_) => Ok(bytes),
            Err(error) if error.kind() == io::ErrorKind::OutOfMemory => {
                Err(out_of_memory(self.most()))
            }
            Err(error) => Err(damaged_by(error)),
        }
    }
}

fn out_of_memory(length: usize) -> Error {
    Error::limit(format!("a chunk of {length} bytes"), "the memory that is free")
}
