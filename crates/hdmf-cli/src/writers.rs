//! Writers that watch or filter what passes through them.

use std::io::{self, Write};

use crate::output::printable;

/// Remembers whether anything was written.
pub(crate) struct Watched<W> {
    out: W,
    has_written: bool,
}

impl<W> Watched<W> {
    pub(crate) fn new(out: W) -> Self {
        Self { out, has_written: false }
    }

    pub(crate) fn has_written(&self) -> bool {
        self.has_written
    }
}

impl<W: Write> Write for Watched<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.has_written |= !bytes.is_empty();
        self.out.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Passes on whole lines, with the characters escaped that a terminal would obey.
pub(crate) struct EscapedLines<W> {
    out: W,
    line: Vec<u8>,
}

impl<W> EscapedLines<W> {
    pub(crate) fn new(out: W) -> Self {
        Self { out, line: Vec::new() }
    }
}

impl<W: Write> Write for EscapedLines<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for &byte in bytes {
            if byte == b'\n' {
                writeln!(self.out, "{}", printable(&String::from_utf8_lossy(&self.line)))?;
                self.line.clear();
            } else {
                self.line.push(byte);
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
