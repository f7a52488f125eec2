//! The bytes of messages: numbers in little-endian order, and lists after their lengths.

use hdmf_build::{Error, ErrorKind, Result};

#[derive(Default)]
pub(super) struct MessageWriter {
    bytes: Vec<u8>,
}

impl MessageWriter {
    /// A message whose first byte says what it is.
    pub(super) fn tagged(tag: u8) -> Self {
        Self { bytes: vec![tag] }
    }

    pub(super) fn number(&mut self, number: u64) {
        self.bytes.extend(number.to_le_bytes());
    }

    pub(super) fn numbers(&mut self, numbers: &[u64]) {
        self.number(numbers.len() as u64);
        for &number in numbers {
            self.number(number);
        }
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        self.number(bytes.len() as u64);
        self.bytes.extend(bytes);
    }

    pub(super) fn text(&mut self, text: &str) {
        self.bytes(text.as_bytes());
    }

    pub(super) fn finish(self) -> Vec<u8> {
        self.bytes
    }
}

pub(super) struct MessageReader<'a> {
    rest: &'a [u8],
}

impl<'a> MessageReader<'a> {
    pub(super) fn new(message: &'a [u8]) -> Self {
        Self { rest: message }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub(super) fn number(&mut self) -> Result<u64> {
        let (bytes, rest) = self.rest.split_first_chunk().ok_or_else(cut_short)?;
        self.rest = rest;
        Ok(u64::from_le_bytes(*bytes))
    }

    pub(super) fn numbers(&mut self) -> Result<Vec<u64>> {
        (0..self.number()?).map(|_| self.number()).collect()
    }

    pub(super) fn bytes(&mut self) -> Result<&'a [u8]> {
        let len = self.number()? as usize;
        self.rest.split_off(..len).ok_or_else(cut_short)
    }

    pub(super) fn text(&mut self) -> Result<&'a str> {
        std::str::from_utf8(self.bytes()?).map_err(|error| Error::wrap(ErrorKind::Corrupt, error))
    }
}

fn cut_short() -> Error {
    Error::corrupt("a message from another rank is cut short")
}
