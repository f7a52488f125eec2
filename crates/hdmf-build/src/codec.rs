//! The names and settings of codecs. Running them is the business of the backends.

use std::fmt;

use crate::{Error, Result};

/// One step in encoding a chunk.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Codec {
    /// Groups the bytes of elements by significance, which helps compression.
    Shuffle,
    /// Deflate at a level from 0 to 9 in a zlib frame: what HDF5 calls gzip and Zarr calls zlib.
    Gzip(u8),
    /// Deflate in a gzip frame, which only Zarr has.
    GzipFrame(u8),
    /// Zstandard at a level up to 22.
    Zstd(i32),
    /// Blosc, which shuffles for itself.
    Blosc(Blosc),
    /// h5py's LZF, which only HDF5 has.
    Lzf,
    /// The LZ4 of numcodecs, which only Zarr has.
    Lz4,
    /// Differences between neighbouring integers, which only Zarr has.
    Delta,
    /// The Fletcher-32 checksum.
    Fletcher32,
    /// The CRC-32C checksum, which only Zarr has.
    Crc32c,
    /// A codec that at most its own backend can decode, by its name there.
    Other(String),
}

/// The settings of [`Codec::Blosc`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Blosc {
    /// The compressor inside.
    pub compressor: BloscCompressor,
    /// From 0 to 9.
    pub level: u8,
    /// What is regrouped before compression.
    pub shuffle: BloscShuffle,
}

/// The compressor inside Blosc.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "Blosc's own names")]
pub enum BloscCompressor {
    BloscLz,
    Lz4,
    Lz4Hc,
    Snappy,
    Zlib,
    Zstd,
}

impl BloscCompressor {
    /// All compressors, in the order of Blosc's numbers for them.
    pub const ALL: &[Self] =
        &[Self::BloscLz, Self::Lz4, Self::Lz4Hc, Self::Snappy, Self::Zlib, Self::Zstd];

    /// Blosc's name for it.
    pub fn name(self) -> &'static str {
        match self {
            Self::BloscLz => "blosclz",
            Self::Lz4 => "lz4",
            Self::Lz4Hc => "lz4hc",
            Self::Snappy => "snappy",
            Self::Zlib => "zlib",
            Self::Zstd => "zstd",
        }
    }
}

/// What Blosc regroups before it compresses.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BloscShuffle {
    /// Nothing.
    None,
    /// The bytes of elements.
    Byte,
    /// The bits of elements.
    Bit,
}

impl BloscShuffle {
    /// All kinds, in the order of Blosc's numbers for them.
    pub const ALL: &[Self] = &[Self::None, Self::Byte, Self::Bit];
}

impl Codec {
    /// Blosc with these settings.
    ///
    /// ```
    /// use hdmf_build::{BloscCompressor, BloscShuffle, Codec};
    ///
    /// let codec = Codec::blosc(BloscCompressor::Zstd, 5, BloscShuffle::Byte);
    /// assert_eq!(codec.to_string(), "blosc-zstd:5");
    /// ```
    pub fn blosc(compressor: BloscCompressor, level: u8, shuffle: BloscShuffle) -> Self {
        Self::Blosc(Blosc { compressor, level, shuffle })
    }

    /// Whether this guards the bytes and doesn't shrink them.
    pub fn is_checksum(&self) -> bool {
        matches!(self, Self::Fletcher32 | Self::Crc32c)
    }

    pub(crate) fn check(&self) -> Result<()> {
        match *self {
            Self::Gzip(10..) | Self::GzipFrame(10..) | Self::Blosc(Blosc { level: 10.., .. }) => {
                Err(Error::invalid(format!("{self}: the level goes from 0 to 9")))
            }
            Self::Zstd(23..) => Err(Error::invalid(format!("{self}: the level goes up to 22"))),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shuffle => f.write_str("shuffle"),
            Self::Gzip(level) => write!(f, "gzip:{level}"),
            Self::GzipFrame(level) => write!(f, "gzip-frame:{level}"),
            Self::Zstd(level) => write!(f, "zstd:{level}"),
            Self::Blosc(blosc) => write!(f, "blosc-{}:{}", blosc.compressor.name(), blosc.level),
            Self::Lzf => f.write_str("lzf"),
            Self::Lz4 => f.write_str("lz4"),
            Self::Delta => f.write_str("delta"),
            Self::Fletcher32 => f.write_str("fletcher32"),
            Self::Crc32c => f.write_str("crc32c"),
            Self::Other(name) => f.write_str(name),
        }
    }
}
