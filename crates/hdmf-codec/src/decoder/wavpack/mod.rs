//! WavPack, as the Python package wavpack-numcodecs writes it.
//!
//! A stream is cut by time into stretches, and a stretch has a block for each one or two channels.
//! We join the blocks here, since the library stops at 256 channels and a probe has more. It also
//! goes wrong in the last step for floats and for lossy integers, so we take those from it bare.

mod floats;
mod low_bits;

use hdmf_build::{Error, ErrorKind, Result};
use oxideav_wavpack::{WavPackBlock, parse_block};

use self::low_bits::LowBits;
use crate::error::{Damage, cut_short, damaged, damaged_by};
use crate::size::Size;

/// Where a block's header has its flags, and some of those.
const FLAGS_AT: usize = 24;
const FOUR_BYTE_SAMPLES: u32 = 0b11;
const FLOATS: u32 = 1 << 7;
const DROPS_LOW_BITS: u32 = 1 << 8;
const SHIFT: u32 = 0x1f << 13;
const HAS_CHECKSUM: u32 = 1 << 28;

/// The number of the last part of a block, which holds the checksum of its bytes.
const CHECKSUM_PART: u8 = 0x2f;

struct Block<'a> {
    bytes: &'a [u8],
    parsed: WavPackBlock<'a>,
}

pub(super) fn decode(mut stored: &[u8], size: Size) -> Result<Vec<u8>> {
    let mut output = Vec::new();
    let mut stretch = Vec::new();
    while !stored.is_empty() {
        let (parsed, rest) = parse_block(stored).map_err(damaged_by)?;
        let bytes = &stored[..stored.len() - rest.len()];
        stored = rest;
        let flags = *parsed.flags();
        if flags.raw & HAS_CHECKSUM != 0 && !has_right_checksum(bytes) {
            return Err(Damage::WrongChecksum.into());
        }
        if !parsed.is_audio_block() {
            continue;
        }
        if flags.is_first_block() != stretch.is_empty() {
            return Err(damaged());
        }
        stretch.push(Block { bytes, parsed });
        if flags.is_final_block() {
            append_stretch(&stretch, size, &mut output)?;
            stretch.clear();
        }
    }
    if stretch.is_empty() { Ok(output) } else { Err(cut_short()) }
}

fn append_stretch(blocks: &[Block<'_>], size: Size, output: &mut Vec<u8>) -> Result<()> {
    let frames = blocks.first().map_or(0, Block::frames);
    let frame_bytes: usize = blocks.iter().map(Block::frame_bytes).sum();
    let start = output.len();
    output.resize(size.allow(frames.saturating_mul(frame_bytes).saturating_add(start))?, 0);

    let mut column = 0;
    for block in blocks {
        if block.frames() != frames {
            return Err(damaged());
        }
        let samples = block.samples()?;
        let sample_size = block.sample_size();
        let rows = output[start..].chunks_exact_mut(frame_bytes);
        for (row, samples) in rows.zip(samples.chunks_exact(block.channels())) {
            for (place, sample) in row[column..].chunks_exact_mut(sample_size).zip(samples) {
                place.copy_from_slice(&sample.to_le_bytes()[..sample_size]);
            }
        }
        column += block.frame_bytes();
    }
    Ok(())
}

impl Block<'_> {
    fn frames(&self) -> usize {
        self.parsed.block_samples() as usize
    }

    fn channels(&self) -> usize {
        self.parsed.flags().channels_in_block().into()
    }

    fn sample_size(&self) -> usize {
        self.parsed.flags().bytes_per_sample().into()
    }

    fn frame_bytes(&self) -> usize {
        self.channels() * self.sample_size()
    }

    /// The samples with their channels interleaved. Floats are given by their bits.
    fn samples(&self) -> Result<Vec<i32>> {
        let flags = self.parsed.flags();
        let samples = if flags.float_data {
            let mut samples = self.bare_samples()?;
            floats::restore(&self.parsed, &mut samples)?;
            samples
        } else if flags.hybrid {
            let low_bits = LowBits::of(&self.parsed)?;
            self.bare_samples()?.into_iter().map(|sample| low_bits.restore(sample)).collect()
        } else {
            checked_samples(&self.parsed)?
        };
        if samples.len() == self.frames() * self.channels() { Ok(samples) } else { Err(damaged()) }
    }

    /// The integers as they were coded, from a copy of the block whose flags ask for nothing more.
    fn bare_samples(&self) -> Result<Vec<i32>> {
        let flags =
            self.parsed.flags().raw & !(FLOATS | DROPS_LOW_BITS | SHIFT) | FOUR_BYTE_SAMPLES;
        let mut bytes = self.bytes.to_vec();
        bytes[FLAGS_AT..][..4].copy_from_slice(&flags.to_le_bytes());
        let (bare, _) = parse_block(&bytes).map_err(damaged_by)?;
        let mut samples = checked_samples(&bare)?;
        if self.is_muted(&samples) {
            samples.fill(0);
        }
        Ok(samples)
    }

    /// In silence after a loud stretch, a lossy block may hold noise far above the magnitude that it
    /// states. The reference decoder then gives zeros. It looks at every eighth pair of samples.
    fn is_muted(&self, samples: &[i32]) -> bool {
        let flags = self.parsed.flags();
        let limit = (2_u64 << flags.max_magnitude) + 132;
        let step = if flags.is_block_data_mono() { 1 } else { 8 };
        let mut seen = samples.chunks(self.channels()).step_by(step).flatten();
        flags.hybrid && seen.any(|sample| u64::from(sample.unsigned_abs()) > limit)
    }
}

fn checked_samples(block: &WavPackBlock<'_>) -> Result<Vec<i32>> {
    let decoded = block.decode_member_samples_muted();
    let (samples, is_intact) = decoded.map_err(|error| Error::wrap(ErrorKind::Corrupt, error))?;
    if is_intact { Ok(samples) } else { Err(Damage::WrongChecksum.into()) }
}

/// The library checks only the samples, before the header's flags have scaled them. This checksum
/// covers the header too. It takes two words, or is folded into one.
fn has_right_checksum(block: &[u8]) -> bool {
    let sum = |bytes: &[u8]| {
        let (words, _) = bytes.as_chunks();
        let words = words.iter().map(|word| u32::from(u16::from_le_bytes(*word)));
        words.fold(u32::MAX, |sum, word| sum.wrapping_mul(3).wrapping_add(word))
    };
    if let Some((covered, [CHECKSUM_PART, 2, stated @ ..])) = block.split_last_chunk::<6>()
        && sum(covered).to_le_bytes() == *stated
    {
        return true;
    }
    let Some((covered, [CHECKSUM_PART, 1, stated @ ..])) = block.split_last_chunk::<4>() else {
        return false;
    };
    let sum = sum(covered);
    ((sum ^ sum >> 16) as u16).to_le_bytes() == *stated
}
