//! Counting the entries of a zip archive's directory by a walk of our own.
//!
//! The zip crate reads as many entries as the archive says that it has. Some programs write that
//! number modulo 65,536, and the chunks past it would pass for unwritten.

use std::collections::HashSet;
use std::io::{self, BufReader, Read};

const ENTRY_SIGNATURE: [u8; 4] = *b"PK\x01\x02";
/// The fields of fixed size that follow the signature.
const FIELD_BYTES: usize = 42;

/// The distinct names in the directory that `directory` starts with.
pub(super) fn names(directory: impl Read) -> io::Result<HashSet<Vec<u8>>> {
    let mut directory = BufReader::with_capacity(64 << 10, directory);
    let mut names = HashSet::new();
    loop {
        let mut signature = [0; 4];
        directory.read_exact(&mut signature)?;
        if signature != ENTRY_SIGNATURE {
            return Ok(names);
        }
        let mut fields = [0; FIELD_BYTES];
        directory.read_exact(&mut fields)?;
        let length_at = |at: usize| usize::from(u16::from_le_bytes([fields[at], fields[at + 1]]));
        let name_length = length_at(24);
        let extra_length = length_at(26);
        let comment_length = length_at(28);
        let mut name = vec![0; name_length + extra_length + comment_length];
        directory.read_exact(&mut name)?;
        name.truncate(name_length);
        names.insert(name);
    }
}
