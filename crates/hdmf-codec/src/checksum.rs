//! Checksums that lead or trail a chunk as four little-endian bytes.

use std::ops::Range;

use hdmf_build::Result;

use crate::error::Damage;

/// The size of every checksum.
pub(crate) const CHECKSUM_BYTES: usize = 4;

/// A checksum of 32 bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checksum {
    /// Adler-32, as in zlib.
    Adler32,
    /// CRC-32, as in gzip.
    Crc32,
    /// CRC-32C.
    Crc32c,
    /// Fletcher-32, as in HDF5.
    Fletcher32,
    /// The hash lookup3, with its initial value.
    Lookup3(u32),
}

impl Checksum {
    fn of(self, bytes: &[u8]) -> u32 {
        match self {
            Self::Adler32 => libdeflater::adler32(bytes),
            Self::Crc32 => libdeflater::crc32(bytes),
            Self::Crc32c => crc32c::crc32c(bytes),
            Self::Fletcher32 => fletcher32(bytes),
            Self::Lookup3(initial) => lookup3(bytes, initial),
        }
    }

    pub(crate) fn append(self, mut bytes: Vec<u8>) -> Vec<u8> {
        let sum = self.of(&bytes);
        bytes.reserve_exact(CHECKSUM_BYTES);
        bytes.extend(sum.to_le_bytes());
        bytes
    }

    /// Where the data is in `bytes`, if it has the checksum that is stored with it.
    pub(crate) fn verify(self, bytes: &[u8], is_first: bool) -> Result<Range<usize>> {
        let stored = if is_first { bytes.first_chunk() } else { bytes.last_chunk() };
        let stored = u32::from_le_bytes(*stored.ok_or(Damage::WrongChecksum)?);
        let data =
            if is_first { CHECKSUM_BYTES..bytes.len() } else { 0..bytes.len() - CHECKSUM_BYTES };
        if self.of(&bytes[data.clone()]) != stored {
            return Err(Damage::WrongChecksum.into());
        }
        Ok(data)
    }

    pub(crate) fn strip(self, mut bytes: Vec<u8>, is_first: bool) -> Result<Vec<u8>> {
        let data = self.verify(&bytes, is_first)?;
        bytes.truncate(data.end);
        bytes.drain(..data.start);
        Ok(bytes)
    }
}

/// HDF5's Fletcher-32: big-endian words, and sums in which 65535 stands for a non-zero multiple of itself.
fn fletcher32(bytes: &[u8]) -> u32 {
    let fold = |sum: u64| if sum == 0 { 0 } else { (sum - 1) % 65_535 + 1 };
    let mut low = 0;
    let mut high = 0;
    for stretch in bytes.chunks(1 << 16) {
        for word in stretch.chunks(2) {
            low += u64::from(word[0]) << 8 | u64::from(word.get(1).copied().unwrap_or(0));
            high += low;
        }
        low = fold(low);
        high = fold(high);
    }
    (high << 16 | low) as u32
}

/// Three words of state absorb twelve bytes at a time. Each round of mixing gives the words their
/// roles in turn, and the last block has rounds of its own.
fn lookup3(bytes: &[u8], initial: u32) -> u32 {
    let seed = 0xdead_beef_u32.wrapping_add(bytes.len() as u32).wrapping_add(initial);
    let mut state = [seed; 3];
    let mut blocks = bytes.chunks(12).peekable();
    while let Some(block) = blocks.next() {
        for (nth, byte) in block.iter().enumerate() {
            state[nth / 4] = state[nth / 4].wrapping_add(u32::from(*byte) << (nth % 4 * 8));
        }
        if blocks.peek().is_some() {
            for (round, rotation) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
                let [target, next, source] = [0, 1, 2].map(|role| (round + role) % 3);
                let difference = state[target].wrapping_sub(state[source]);
                state[target] = difference ^ state[source].rotate_left(rotation);
                state[source] = state[source].wrapping_add(state[next]);
            }
        } else {
            for (round, rotation) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
                let source = state[(round + 1) % 3];
                let target = &mut state[(round + 2) % 3];
                *target = (*target ^ source).wrapping_sub(source.rotate_left(rotation));
            }
        }
    }
    state[2]
}
