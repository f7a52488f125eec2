//! What this reader has in common with the one on libhdf5. It is no part of the API.

mod chunks;
mod disk_file;
mod filters;
mod locator;
mod named_type;
mod rules;
mod start;

pub use chunks::{ChunkPlace, PortableChunks, StoredChunk, pipeline_for};
pub use disk_file::DiskFile;
pub use filters::{
    BITSHUFFLE, BLOSC, BLOSC2, BZIP2, Filter, LONGEST_FILTER_NAME, LZ4, LZF, MOST_PARAMETERS, ZFP,
    ZSTD, filter_of, filters_for, filters_in, own_name,
};
pub use locator::{Kind, Listing, Locator, Status};
pub use named_type::NamedType;
pub use rules::{
    BOOL_MEMBERS, check_attribute_size, check_region_size, enumeration, unless_damaged,
};
pub use start::{FileStart, SUPERBLOCK_BYTES, clear_writers_marks, left_open};
