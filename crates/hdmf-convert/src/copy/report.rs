//! The account that a copy gives of itself.

use hdmf_build::Note;

/// What a copy did.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Report {
    /// The number of groups, datasets and links.
    pub objects: u64,
    /// The number of chunks that moved without being decoded.
    pub chunks_as_stored: u64,
    /// The uncompressed bytes that an earlier, interrupted run had already written.
    pub bytes_resumed: u64,
    /// Settings that couldn't be kept, and other things to know.
    pub notes: Vec<Note>,
}
