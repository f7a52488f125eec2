//! Bounds on what a file may ask of us, each far above real use.

/// Levels of groups within groups.
pub const GROUP_DEPTH: usize = 256;
/// Links followed to resolve one path.
pub const LINK_CHAIN: usize = 64;
/// Levels of nesting in a data type, a JSON document or a pickle.
pub const NESTING: usize = 64;
/// Bytes of one attribute's value.
pub const ATTRIBUTE_BYTES: u64 = 256 << 20;
/// Bytes of one metadata document.
pub const METADATA_BYTES: u64 = 1 << 30;
/// Bytes of one decoded chunk, which is also the most that classic HDF5 files allow.
pub const CHUNK_BYTES: u64 = (4 << 30) - 1;
/// Bytes of one pickled chunk.
pub const PICKLE_BYTES: u64 = 256 << 20;
/// Bytes of one decoded chunk of text or objects, whose shape doesn't bound it.
pub const TEXT_CHUNK_BYTES: u64 = 1 << 30;
/// Values in one attribute or chunk that is JSON.
pub const JSON_VALUES: usize = 1 << 24;
