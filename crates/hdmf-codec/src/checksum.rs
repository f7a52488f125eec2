//! Checksums that trail a chunk as four little-endian bytes.

use hdmf_build::{Error, Result};

/// HDF5's Fletcher-32: big-endian words, and sums in which 65535 stands for a non-zero multiple of itself.
pub(crate) fn fletcher32(bytes: &[u8]) -> u32 {
    let fold = |sum: u64| if sum == 0 { 0 } else { (sum - 1) % 65_535 + 1 };
    let (mut low, mut high) = (0, 0);
    for stretch in bytes.chunks(1 << 16) {
        for word in stretch.chunks(2) {
            low += u64::from(word[0]) << 8 | u64::from(word.get(1).copied().unwrap_or(0));
            high += low;
        }
        (low, high) = (fold(low), fold(high));
    }
    (high << 16 | low) as u32
}

pub(crate) fn append(mut bytes: Vec<u8>, checksum: fn(&[u8]) -> u32) -> Vec<u8> {
    let sum = checksum(&bytes);
    bytes.reserve_exact(4);
    bytes.extend(sum.to_le_bytes());
    bytes
}

pub(crate) fn strip(mut bytes: Vec<u8>, checksum: fn(&[u8]) -> u32) -> Result<Vec<u8>> {
    match bytes.split_last_chunk() {
        Some((data, stored)) if checksum(data) == u32::from_le_bytes(*stored) => {
            bytes.truncate(data.len());
            Ok(bytes)
        }
        _ => Err(Error::corrupt("the checksum doesn't match, so the data is damaged")),
    }
}
