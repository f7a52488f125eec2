//! Restoring the low bits that an encoder drops when they say nothing, as in a saturated channel.

use hdmf_build::Result;
use oxideav_wavpack::{SubBlockId, WavPackBlock};

use crate::error::damaged;

/// The bits that a lossy block dropped from each sample: some of one pattern, then zeros below those.
pub(super) struct LowBits {
    pattern: Pattern,
    pattern_bits: u32,
    zero_bits: u32,
    sample_bits: u32,
}

enum Pattern {
    Zeros,
    Ones,
    CopiesOfLowest,
}

impl LowBits {
    pub(super) fn of(block: &WavPackBlock<'_>) -> Result<Self> {
        let flags = block.flags();
        let part = block.find_sub_block(SubBlockId::Int32Info).filter(|_| flags.int32_mode);
        let counts = part.map_or(Some(&[0; 4]), |part| part.payload.first_chunk());
        let [unsent, zeros, ones, copies] = counts.ok_or_else(damaged)?.map(u32::from);
        let pattern = match (ones, copies) {
            (1.., _) => Pattern::Ones,
            (_, 1..) => Pattern::CopiesOfLowest,
            _ => Pattern::Zeros,
        };
        let dropped = unsent + zeros + ones + copies + u32::from(flags.left_shift);
        let sample_bits = 8 * u32::from(flags.bytes_per_sample());
        if dropped >= 32 {
            return Err(damaged());
        }
        let zero_bits = match (unsent, sample_bits) {
            // Bits that were never sent leave no place for a pattern.
            (1.., _) => dropped,
            // The reference decoder gives up the lowest byte, to have room for clipping.
            (0, 32) => dropped.min(8).max(flags.left_shift.into()),
            (0, _) => flags.left_shift.into(),
        };
        Ok(Self { pattern, pattern_bits: dropped - zero_bits, zero_bits, sample_bits })
    }

    /// A lossy sample may overshoot its type, and is then clipped.
    pub(super) fn restore(&self, sample: i32) -> i32 {
        let is_ones = match self.pattern {
            Pattern::Zeros => false,
            Pattern::Ones => true,
            Pattern::CopiesOfLowest => sample & 1 == 1,
        };
        let pattern = if is_ones { (1 << self.pattern_bits) - 1 } else { 0 };
        let sample = i64::from(sample) << self.pattern_bits | pattern;
        let largest = (1_i64 << (self.sample_bits - 1)) - 1;
        let clipped = sample.clamp(!largest >> self.zero_bits, largest >> self.zero_bits);
        (clipped << self.zero_bits) as i32
    }
}
