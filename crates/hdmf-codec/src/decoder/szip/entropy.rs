//! The adaptive entropy coding of the standard CCSDS 121.0-B, for samples without a sign.
//!
//! A line is padded to whole blocks, and each block names the option that coded it. With prediction,
//! the first sample of a line is stored as it is, and each other as its distance from the one before.

use hdmf_build::Result;

use crate::error::{cut_short, damaged};

/// A run of blocks of zeros never crosses a multiple of this many blocks.
const SEGMENT_BLOCKS: usize = 64;

/// A stream that is read from the highest bit of each byte.
struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    /// At least the next 57 bits, from the top, with zeros past the end.
    fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(word) => *word,
            None => std::array::from_fn(|nth| rest.get(nth).copied().unwrap_or(0)),
        };
        u64::from_be_bytes(word) << (self.position % 8)
    }

    fn skip(&mut self, count: u32) -> Result<()> {
        self.position += count as usize;
        if self.position.div_ceil(8) > self.bytes.len() { Err(cut_short()) } else { Ok(()) }
    }

    /// A number of up to 32 bits.
    fn number(&mut self, width: u32) -> Result<u32> {
        let number = self.peek().checked_shr(64 - width).unwrap_or(0);
        self.skip(width)?;
        Ok(number as u32)
    }

    /// A number that is coded as that many zeros and a one.
    fn unary(&mut self) -> Result<u64> {
        const AT_ONCE: u32 = 56;
        let mut number = 0;
        loop {
            let zeros = self.peek().leading_zeros().min(AT_ONCE);
            number += u64::from(zeros);
            if zeros < AT_ONCE {
                self.skip(zeros + 1)?;
                return Ok(number);
            }
            self.skip(AT_ONCE)?;
        }
    }
}

pub(super) struct LineDecoder<'a> {
    input: Bits<'a>,
    sample_bits: u32,
    block_length: usize,
    blocks_in_line: usize,
    is_predicted: bool,
    line: Vec<u32>,
}

impl<'a> LineDecoder<'a> {
    /// The lengths of a block and of a line count samples.
    pub(super) fn new(
        bytes: &'a [u8],
        sample_bits: u32,
        block_length: u32,
        line_length: u32,
        is_predicted: bool,
    ) -> Self {
        Self {
            input: Bits { bytes, position: 0 },
            sample_bits,
            block_length: block_length as usize,
            blocks_in_line: line_length.div_ceil(block_length) as usize,
            is_predicted,
            line: Vec::new(),
        }
    }

    /// The first `count` samples of the next line. Only the last line may be read in part.
    pub(super) fn next_line(&mut self, count: usize) -> Result<&[u32]> {
        self.line.clear();
        while self.line.len() < count {
            self.read_block()?;
        }
        self.line.truncate(count);
        if self.is_predicted {
            let largest = self.largest();
            for at in 1..count {
                self.line[at] = undo_prediction(self.line[at], self.line[at - 1], largest);
            }
        }
        Ok(&self.line)
    }

    fn largest(&self) -> u32 {
        u32::MAX >> (32 - self.sample_bits)
    }

    fn sample(&self, number: u64) -> Result<u32> {
        // After a shuffle, samples may use the bits that their type leaves unused.
        let largest = if self.is_predicted { self.largest() } else { u32::MAX };
        u32::try_from(number).ok().filter(|sample| *sample <= largest).ok_or_else(damaged)
    }

    /// Reads one block, or a run of blocks of zeros.
    fn read_block(&mut self) -> Result<()> {
        let option_bits = match self.sample_bits {
            ..=8 => 3,
            9..=16 => 4,
            _ => 5,
        };
        let option = self.input.number(option_bits)?;
        let is_paired = option == 0 && self.input.number(1)? == 1;
        let start = self.line.len();
        let end = start + self.block_length;
        if self.is_predicted && start == 0 {
            self.line.push(self.input.number(self.sample_bits)?);
        }
        match option {
            0 if is_paired => self.read_pairs(end),
            0 => self.read_zeros(start / self.block_length),
            _ if option == (1 << option_bits) - 1 => self.read_uncoded(end),
            _ => self.read_split(end, option - 1),
        }
    }

    fn read_uncoded(&mut self, end: usize) -> Result<()> {
        while self.line.len() < end {
            self.line.push(self.input.number(self.sample_bits)?);
        }
        Ok(())
    }

    /// The high parts of all samples come first, in unary, and then their low bits.
    fn read_split(&mut self, end: usize, low_bits: u32) -> Result<()> {
        let start = self.line.len();
        while self.line.len() < end {
            let high = self.input.unary()?;
            self.line.push(self.sample(high)?);
        }
        for at in start..end {
            let low = self.input.number(low_bits)?;
            self.line[at] = self.sample(u64::from(self.line[at]) << low_bits | u64::from(low))?;
        }
        Ok(())
    }

    /// Each pair is coded as its place in a list of all pairs, ordered by their sums.
    fn read_pairs(&mut self, end: usize) -> Result<()> {
        while self.line.len() < end {
            let place = self.input.unary()?;
            let sum = ((8 * place + 1).isqrt() - 1) / 2;
            let second = place - sum * (sum + 1) / 2;
            // The sample that is stored as it is has taken the place of the first in its pair.
            if self.line.len().is_multiple_of(2) {
                self.line.push(self.sample(sum - second)?);
            }
            self.line.push(self.sample(second)?);
        }
        Ok(())
    }

    fn read_zeros(&mut self, first_block: usize) -> Result<()> {
        let left_in_line = self.blocks_in_line - first_block;
        let blocks = match self.input.unary()? as usize {
            code @ 0..4 => code + 1,
            4 => left_in_line.min(SEGMENT_BLOCKS - first_block % SEGMENT_BLOCKS),
            code => code,
        };
        if blocks > left_in_line {
            return Err(damaged());
        }
        self.line.resize((first_block + blocks) * self.block_length, 0);
        Ok(())
    }
}

/// Codes alternate between the two sides of the previous sample, until one side runs out of range.
fn undo_prediction(code: u32, previous: u32, largest: u32) -> u32 {
    let to_nearer_end = previous.min(largest - previous);
    if code.div_ceil(2) > to_nearer_end {
        if previous == to_nearer_end { code } else { largest - code }
    } else if code.is_multiple_of(2) {
        previous + code / 2
    } else {
        previous - code.div_ceil(2)
    }
}
