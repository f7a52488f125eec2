//! Bounds on what a file may ask of us, each far above real use.

use crate::{Error, Result};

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

/// Checks that `bytes` of memory can be had, before work that would abort the process without them.
///
/// Small amounts pass unasked. Nothing stays reserved, so give the peak of the whole work.
///
/// ```
/// use hdmf_build::limits::check_memory;
///
/// assert!(check_memory(1 << 20, "a chunk").is_ok());
/// assert!(check_memory(u64::MAX, "a chunk").is_err());
/// ```
///
/// # Errors
///
/// Of kind [`Limit`](crate::ErrorKind::Limit), naming `what`, if the system refuses that much.
#[doc(hidden)]
pub fn check_memory(bytes: u64, what: &str) -> Result<()> {
    const SMALL: u64 = 64 << 20;
    if bytes <= SMALL {
        return Ok(());
    }
    let mut probe = Vec::<u8>::new();
    // The compiler would drop an allocation that nothing uses.
    let outcome =
        std::hint::black_box(&mut probe).try_reserve_exact(bytes.try_into().unwrap_or(usize::MAX));
    outcome.map_err(|refusal| {
        let need = format!("{what} needs about {} MiB, which", bytes >> 20);
        Error::limit(need, "the memory that is free").caused_by(refusal)
    })
}

/// An error if a chunk decodes to more than [`CHUNK_BYTES`]. It is no part of the API.
#[doc(hidden)]
pub fn check_decoded_chunk(bytes: u64) -> Result<()> {
    if bytes > CHUNK_BYTES {
        return Err(Error::limit("the decoded size of the chunk", "4 GiB"));
    }
    Ok(())
}
