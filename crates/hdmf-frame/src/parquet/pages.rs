//! The encoded pages of a column, which wait in memory until their row group is whole.

use std::io::{self, Read, Write};

use bytes::{Buf, Bytes};
use parquet::errors::Result;
use parquet::file::reader::{ChunkReader, Length};

/// Each write is kept apart, since one growing buffer would be copied again and again.
#[derive(Default)]
pub(super) struct Pages(Vec<Bytes>);

impl Write for Pages {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.push(Bytes::copy_from_slice(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Length for Pages {
    fn len(&self) -> u64 {
        self.0.iter().map(|part| part.len() as u64).sum()
    }
}

impl ChunkReader for Pages {
    type T = PagesReader;

    fn get_read(&self, start: u64) -> Result<PagesReader> {
        let mut reader = PagesReader { reversed_parts: self.0.iter().rev().cloned().collect() };
        io::copy(&mut reader.by_ref().take(start), &mut io::sink())?;
        Ok(reader)
    }

    fn get_bytes(&self, start: u64, length: usize) -> Result<Bytes> {
        let mut bytes = vec![0; length];
        self.get_read(start)?.read_exact(&mut bytes)?;
        Ok(bytes.into())
    }
}

pub(super) struct PagesReader {
    reversed_parts: Vec<Bytes>,
}

impl Read for PagesReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(part) = self.reversed_parts.last_mut() {
            if !part.is_empty() {
                return part.reader().read(buffer);
            }
            self.reversed_parts.pop();
        }
        Ok(0)
    }
}
