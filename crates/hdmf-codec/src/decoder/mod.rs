//! Codecs that we read but don't write.

mod blocks;
mod blosc2;
#[cfg(feature = "lzma")]
mod lzma;
mod lzma_filter;
mod numbers;
mod szip;
mod transpose;
#[cfg(feature = "wavpack")]
mod wavpack;
#[cfg(feature = "zfp")]
mod zfp;

use hdmf_build::Result;
pub use lzma_filter::LzmaFilter;
pub use numbers::NumberType;

use crate::checksum::{CHECKSUM_BYTES, Checksum};
use crate::size::Size;

/// A codec that can only be decoded, with the settings that decoding needs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Decoder {
    /// A codec that leaves nothing to undo, such as bit rounding.
    Identity,
    /// A checksum before or after the data.
    Checksum {
        /// How it is computed.
        checksum: Checksum,
        /// Whether it comes before the data.
        is_first: bool,
    },
    /// Elements stored with their axes in another order.
    Transpose {
        /// The shape once decoded.
        shape: Vec<u64>,
        /// For each stored axis, which decoded axis it is.
        order: Vec<usize>,
    },
    /// Numbers stored as another type.
    Cast {
        /// Their type once decoded.
        decoded: NumberType,
        /// Their type as stored.
        stored: NumberType,
    },
    /// Differences between neighbouring numbers.
    Delta {
        /// The type of the numbers.
        decoded: NumberType,
        /// The type of the differences.
        stored: NumberType,
    },
    /// Numbers stored as `(number - offset) * scale`.
    ScaleOffset {
        /// Their type once decoded.
        decoded: NumberType,
        /// Their type as stored.
        stored: NumberType,
        /// What they were multiplied by.
        scale: f64,
        /// What was subtracted from them.
        offset: f64,
    },
    /// Booleans stored as bits, as numcodecs does.
    PackBits,
    /// HDF5's LZ4 filter, which cuts a chunk into blocks.
    Lz4Blocks,
    /// HDF5's bitshuffle filter with its parameters: alone, with LZ4 or with Zstandard.
    Bitshuffle(Vec<u32>),
    /// A chunk or a frame of Blosc2.
    Blosc2,
    /// bzip2, with the feature `bzip2`.
    Bzip2,
    /// LZMA in an `.xz` or `.lzma` container, with the feature `lzma`.
    Lzma,
    /// A chain of LZMA's filters without a container, with the feature `lzma`.
    RawLzma(Vec<LzmaFilter>),
    /// HDF5's szip filter with its parameters.
    Szip(Vec<u32>),
    /// WavPack, with the feature `wavpack`. It gives little-endian samples with interleaved channels.
    WavPack,
    /// ZFP after its header, with the feature `zfp`. It gives little-endian numbers.
    Zfp,
    /// HDF5's ZFP filter with its parameters, which hold the header, with the feature `zfp`.
    ZfpFilter(Vec<u32>),
}

impl Decoder {
    /// The cargo feature that this decoder needs, if the build lacks it.
    pub(crate) fn missing_feature(&self) -> Option<&'static str> {
        match self {
            Self::Bzip2 if !cfg!(feature = "bzip2") => Some("bzip2"),
            Self::Lzma | Self::RawLzma(_) if !cfg!(feature = "lzma") => Some("lzma"),
            Self::WavPack if !cfg!(feature = "wavpack") => Some("wavpack"),
            Self::Zfp | Self::ZfpFilter(_) if !cfg!(feature = "zfp") => Some("zfp"),
            _ => None,
        }
    }

    pub(crate) fn encoded_size(&self, size: Size) -> Size {
        match self {
            Self::Identity | Self::Transpose { .. } => size,
            Self::Checksum { .. } => size.map(|size| size.saturating_add(CHECKSUM_BYTES)),
            Self::Cast { decoded, stored }
            | Self::Delta { decoded, stored }
            | Self::ScaleOffset { decoded, stored, .. } => {
                size.map(|size| (size / decoded.size()).saturating_mul(stored.size()))
            }
            Self::PackBits => size.map(|size| size.div_ceil(8) + 1),
            // These put a header on each block, however small it is.
            Self::Lz4Blocks | Self::Bitshuffle(_) | Self::Blosc2 | Self::WavPack => {
                size.map(|size| size.saturating_mul(4)).compressed()
            }
            _ => size.compressed(),
        }
    }

    pub(crate) fn decode(&self, bytes: Vec<u8>, size: Size) -> Result<Vec<u8>> {
        match self {
            Self::Identity => Ok(bytes),
            Self::Checksum { checksum, is_first } => checksum.strip(bytes, *is_first),
            Self::Transpose { shape, order } => transpose::decode(&bytes, shape, order),
            Self::Cast { decoded, stored } => numbers::cast(&bytes, *stored, *decoded, size),
            Self::Delta { decoded, stored } => numbers::sum(&bytes, *stored, *decoded, size),
            Self::ScaleOffset { decoded, stored, scale, offset } => {
                numbers::unscale(&bytes, *stored, *decoded, *scale, *offset, size)
            }
            Self::PackBits => numbers::unpack_bits(&bytes, size),
            Self::Lz4Blocks => blocks::decode_lz4(&bytes, size),
            Self::Bitshuffle(parameters) => blocks::decode_bitshuffle(&bytes, parameters, size),
            Self::Blosc2 => blosc2::decode(&bytes, size),
            #[cfg(feature = "bzip2")]
            Self::Bzip2 => size.read_all(bzip2::bufread::MultiBzDecoder::new(&bytes[..])),
            #[cfg(feature = "lzma")]
            Self::Lzma => lzma::decode(&bytes, size),
            #[cfg(feature = "lzma")]
            Self::RawLzma(filters) => lzma::decode_raw(&bytes, filters, size),
            Self::Szip(parameters) => szip::decode(&bytes, parameters, size),
            #[cfg(feature = "wavpack")]
            Self::WavPack => wavpack::decode(&bytes, size),
            #[cfg(feature = "zfp")]
            Self::Zfp => zfp::decode(&bytes, size),
            #[cfg(feature = "zfp")]
            Self::ZfpFilter(parameters) => zfp::decode_filter(&bytes, parameters, size),
            #[allow(unreachable_patterns, reason = "it is reached without some feature")]
            _ => Err(hdmf_build::Error::unsupported("it isn't built in")),
        }
    }
}
