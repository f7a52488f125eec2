//! Turning the integers of a WavPack block back into floats.
//!
//! An encoder scales all floats of a block to its largest exponent, and codes them as integers. What
//! that loses is in a second stream of bits, unless the block is lossy.

use hdmf_build::{Error, Result};
use oxideav_wavpack::{SubBlockId, WavPackBlock};

use crate::cursor::Cursor;
use crate::error::{Damage, cut_short, damaged};

/// What the bits that scaling dropped were: ones, alike within each float, or anything.
const DROPPED_ONES: u8 = 1;
const DROPPED_ALIKE: u8 = 2;
const DROPPED_ANY: u8 = 4;
/// Whether the integer zero may stand for a small float, and for a negative zero.
const HAS_FALSE_ZEROS: u8 = 8;
const HAS_NEGATIVE_ZEROS: u8 = 16;
const HAS_NON_FINITE: u8 = 32;

const MANTISSA_BITS: u32 = 23;
const MANTISSA: u32 = (1 << MANTISSA_BITS) - 1;
/// The magnitude that stands for an infinity or a NaN.
const NON_FINITE: u32 = 1 << 24;

/// The second stream, which is read from the lowest bit of each byte.
struct ExtraBits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl ExtraBits<'_> {
    fn bits(&mut self, count: u32) -> Result<u32> {
        let mut bits = 0;
        for nth in 0..count {
            let byte = self.bytes.get(self.position / 8).ok_or_else(cut_short)?;
            bits |= u32::from(byte >> (self.position % 8) & 1) << nth;
            self.position += 1;
        }
        Ok(bits)
    }
}

struct Scaling<'a> {
    flags: u8,
    shift: u32,
    largest_exponent: u32,
    extra: Option<ExtraBits<'a>>,
}

fn assemble(sign: u32, exponent: u32, mantissa: u32) -> u32 {
    sign << 31 | (exponent & 0xff) << MANTISSA_BITS | mantissa & MANTISSA
}

/// Replaces each integer with the bits of its float.
pub(super) fn restore(block: &WavPackBlock<'_>, samples: &mut [i32]) -> Result<()> {
    let settings = block.find_sub_block(SubBlockId::FloatInfo).ok_or_else(damaged)?;
    let [flags, shift, largest_exponent, _] = Cursor::new(settings.payload).array()?;
    let mut scaling = Scaling {
        flags,
        shift: u32::from(shift) & 0x1f,
        largest_exponent: largest_exponent.into(),
        extra: None,
    };
    let mut stated_checksum = None;
    let needs_extra = flags & (DROPPED_ALIKE | DROPPED_ANY | HAS_FALSE_ZEROS | HAS_NON_FINITE) != 0;
    if let Some(part) = block.find_sub_block(SubBlockId::PackedOverflowBits) {
        let mut extra = Cursor::new(part.payload);
        stated_checksum = Some(u32::from_le_bytes(extra.array()?));
        scaling.extra = Some(ExtraBits { bytes: extra.rest, position: 0 });
    } else if needs_extra && !block.flags().hybrid {
        return Err(Error::unsupported(
            "the low bits of its floats are missing or in a newer form",
        ));
    }

    // Two equal channels are coded once.
    let repeats =
        if block.flags().is_block_data_mono() { block.flags().channels_in_block() } else { 1 };
    let mut checksum = u32::MAX;
    for equal in samples.chunks_exact_mut(repeats.into()) {
        let float = scaling.float(equal[0])?;
        let fields = (float & MANTISSA) * 9 + (float >> MANTISSA_BITS & 0xff) * 3 + (float >> 31);
        checksum = checksum.wrapping_mul(27).wrapping_add(fields);
        equal.fill(float as i32);
    }
    if stated_checksum.is_some_and(|stated| stated != checksum) {
        return Err(Damage::WrongChecksum.into());
    }
    Ok(())
}

impl Scaling<'_> {
    /// Bits from the second stream, or zeros without one.
    fn extra(&mut self, count: u32) -> Result<u32> {
        self.extra.as_mut().map_or(Ok(0), |extra| extra.bits(count))
    }

    fn float(&mut self, integer: i32) -> Result<u32> {
        if integer == 0 {
            return self.zero();
        }
        let scaled = integer << self.shift;
        let sign = u32::from(scaled < 0);
        let magnitude = scaled.unsigned_abs();
        if magnitude == NON_FINITE && self.extra.is_some() {
            let is_nan = self.extra(1)? == 1;
            return Ok(assemble(sign, 255, if is_nan { self.extra(MANTISSA_BITS)? } else { 0 }));
        }
        // The leading one belongs just above the mantissa. Only a lossy sample has it higher.
        let leading = magnitude.checked_ilog2().ok_or_else(damaged)?;
        if let Some(excess @ 1..) = leading.checked_sub(MANTISSA_BITS) {
            return Ok(assemble(sign, self.largest_exponent + excess, magnitude >> excess));
        }
        let lacking = MANTISSA_BITS - leading;
        let exponent = self.largest_exponent.saturating_sub(lacking);
        // Subnormal floats have the scale of the exponent one.
        let dropped = lacking.min(self.largest_exponent.saturating_sub(1));
        Ok(assemble(sign, exponent, magnitude << dropped | self.dropped_bits(dropped)?))
    }

    fn dropped_bits(&mut self, count: u32) -> Result<u32> {
        let ones = (1 << count) - 1;
        match self.flags {
            flags if count == 0 || flags & DROPPED_ONES != 0 => Ok(ones),
            flags if flags & DROPPED_ALIKE != 0 => Ok(self.extra(1)? * ones),
            flags if flags & DROPPED_ANY != 0 => self.extra(count),
            _ => Ok(0),
        }
    }

    fn zero(&mut self) -> Result<u32> {
        if self.flags & HAS_FALSE_ZEROS == 0 {
            return Ok(0);
        }
        if self.extra(1)? == 0 {
            let sign = self.extra((self.flags & HAS_NEGATIVE_ZEROS != 0).into())?;
            return Ok(assemble(sign, 0, 0));
        }
        let mantissa = self.extra(MANTISSA_BITS)?;
        // Below that, only a subnormal float is small enough to become zero.
        let exponent = if self.largest_exponent >= 25 { self.extra(8)? } else { 0 };
        Ok(assemble(self.extra(1)?, exponent, mantissa))
    }
}
