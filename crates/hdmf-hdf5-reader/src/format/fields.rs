//! Reading the fields of a structure one after another.

use hdmf_build::{Error, Result};

use super::failure::damaged;

/// The bytes that a file spends on an address and on a length.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Widths {
    pub(crate) address: u8,
    pub(crate) length: u8,
}

/// The number whose `width` bytes are all ones, which stands for "none" or "no limit".
pub(super) fn all_ones(width: u8) -> u64 {
    u64::MAX >> (64 - 8 * u32::from(width.clamp(1, 8)))
}

/// The bytes that are needed to store numbers up to `largest`.
pub(super) fn width_for(largest: u64) -> usize {
    largest.max(1).ilog2() as usize / 8 + 1
}

#[derive(Clone)]
pub(crate) struct Fields<'a> {
    rest: &'a [u8],
    pub(super) widths: Widths,
    /// What the bytes are, for errors.
    part: &'static str,
}

impl<'a> Fields<'a> {
    pub(super) fn new(bytes: &'a [u8], widths: Widths, part: &'static str) -> Self {
        Self { rest: bytes, widths, part }
    }

    pub(super) fn damaged(&self, fault: &'static str) -> Error {
        damaged(self.part, fault)
    }

    pub(super) fn unknown_version(&self) -> Error {
        self.damaged("HDF5 has no such version of it")
    }

    pub(super) fn rest(&self) -> &'a [u8] {
        self.rest
    }

    pub(super) fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| self.damaged("it ends too early"))
    }

    pub(super) fn skip(&mut self, count: usize) -> Result<()> {
        self.take(count)?;
        Ok(())
    }

    /// The next `count` bytes, after which the padding to a multiple of `alignment` is passed over.
    pub(super) fn take_padded(&mut self, count: usize, alignment: usize) -> Result<&'a [u8]> {
        let bytes = self.take(count)?;
        self.skip(count.next_multiple_of(alignment) - count)?;
        Ok(bytes)
    }

    /// Text that ends in a NUL, and is padded with it to a multiple of `alignment`.
    pub(super) fn text(&mut self, alignment: usize) -> Result<&'a [u8]> {
        let text = until_nul(self.rest);
        self.take_padded(text.len() + 1, alignment)?;
        Ok(text)
    }

    pub(super) fn expect_signature(&mut self, signature: &[u8; 4], version: u8) -> Result<()> {
        if self.take(signature.len())? != signature {
            return Err(self.damaged("its signature is wrong"));
        }
        if self.u8()? != version {
            return Err(self.unknown_version());
        }
        Ok(())
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let Some((bytes, rest)) = self.rest.split_first_chunk() else {
            return Err(self.damaged("it ends too early"));
        };
        self.rest = rest;
        Ok(*bytes)
    }

    pub(super) fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_le_bytes)
    }

    pub(super) fn u16(&mut self) -> Result<u16> {
        self.array().map(u16::from_le_bytes)
    }

    pub(crate) fn u32(&mut self) -> Result<u32> {
        self.array().map(u32::from_le_bytes)
    }

    /// A number of `width` bytes.
    pub(super) fn number(&mut self, width: usize) -> Result<u64> {
        match width {
            8 => self.array().map(u64::from_le_bytes),
            1..8 => {
                let bytes = self.take(width)?;
                Ok(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
            }
            _ => Err(self.damaged("a number in it has an impossible width")),
        }
    }

    pub(super) fn numbers(&mut self, count: usize, width: usize) -> Result<Vec<u64>> {
        (0..count).map(|_| self.number(width)).collect()
    }

    pub(super) fn length(&mut self) -> Result<u64> {
        self.number(self.widths.length.into())
    }

    /// `None` for the address that stands for something that was never written.
    pub(crate) fn optional_address(&mut self) -> Result<Option<u64>> {
        let address = self.number(self.widths.address.into())?;
        Ok((address != all_ones(self.widths.address)).then_some(address))
    }

    pub(crate) fn address(&mut self) -> Result<u64> {
        self.optional_address()?.ok_or_else(|| self.damaged("an address in it is missing"))
    }
}

/// The bytes before the first NUL.
pub(super) fn until_nul(bytes: &[u8]) -> &[u8] {
    std::ffi::CStr::from_bytes_until_nul(bytes).map_or(bytes, |text| text.to_bytes())
}
