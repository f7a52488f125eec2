//! Telling what a single file is, by its first bytes.

use std::sync::Arc;

use hdmf_build::store::ByteSource;
use hdmf_build::{Error, File, Result};

use crate::settings::BackendSettings;

/// The first half of the signature. An edit that was cut off may have left its mark in the second.
const HDF5_SIGNATURE: [u8; 4] = *b"\x89HDF";
const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// The sizes that a user block may have, as powers of two.
const USER_BLOCK_POWERS: std::ops::Range<u32> = 9..63;
/// Enough of a file to recognise a pointer to content that is kept elsewhere.
const POINTER_BYTES: u64 = 64;

/// What a single file is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Packaging {
    Hdf5,
    /// A zip archive, presumably of a Zarr store.
    Zip,
}

impl Packaging {
    pub(crate) fn of(bytes: &dyn ByteSource) -> Result<Self> {
        // HDF5's signature comes first, or after a user block whose size is a power of two.
        let after_user_blocks = USER_BLOCK_POWERS.map(|power| 1_u64 << power);
        for offset in std::iter::once(0).chain(after_user_blocks) {
            let mut signature = [0; HDF5_SIGNATURE.len()];
            if offset + signature.len() as u64 > bytes.size() {
                break;
            }
            bytes.read_at(offset, &mut signature)?;
            if signature == HDF5_SIGNATURE {
                return Ok(Self::Hdf5);
            }
            if offset == 0 && signature.starts_with(ZIP_SIGNATURE) {
                return Ok(Self::Zip);
            }
        }
        let mut start = vec![0; bytes.size().min(POINTER_BYTES) as usize];
        bytes.read_at(0, &mut start)?;
        Err(Error::corrupt(why_unrecognised(&start)))
    }

    #[allow(unused_variables, reason = "only libhdf5 has settings here")]
    pub(crate) fn open(
        self,
        bytes: Arc<dyn ByteSource>,
        settings: BackendSettings,
    ) -> Result<File> {
        match self {
            #[cfg(feature = "hdf5")]
            Self::Hdf5 => settings.for_hdf5().open_bytes(bytes),
            #[cfg(all(feature = "hdf5-read", not(feature = "hdf5")))]
            Self::Hdf5 => hdmf_hdf5_reader::open_bytes(bytes),
            #[cfg(feature = "zarr")]
            Self::Zip => hdmf_io_zarr::open_zip(bytes),
            #[cfg(not(all(feature = "hdf5-read", feature = "zarr")))]
            _ => {
                let error = Error::unsupported("this build leaves out its format");
                Err(error.in_file(bytes.location()))
            }
        }
    }
}

fn why_unrecognised(start: &[u8]) -> &'static str {
    if start.starts_with(b"version https://git-lfs") {
        "this is a pointer of Git LFS, whose content was never fetched (git lfs pull)"
    } else if start.starts_with(b"/annex/objects/") {
        "this is a pointer of git-annex, whose content was never fetched (datalad get, or git annex get)"
    } else {
        "this is neither an HDF5 file nor a Zarr store"
    }
}
