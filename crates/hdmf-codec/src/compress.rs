//! The compressors that we both write and read, each from its own library.

use hdmf_build::{Codec, Error, Result};
use libdeflater::{CompressionLvl, Compressor, DecompressionError, Decompressor};

use crate::cursor::{Cursor, damaged};
use crate::size::Size;
use crate::sys::{blosc, gzip};

fn unknown(codec: &Codec) -> Error {
    Error::unsupported(format!("{codec} isn't built in"))
}

/// The size that the first Zstandard frame states.
pub(crate) fn zstd_size(stored: &[u8]) -> Option<u64> {
    zstd::zstd_safe::get_frame_content_size(stored).ok().flatten()
}

pub(crate) fn compress(codec: &Codec, bytes: &[u8], element_size: usize) -> Result<Vec<u8>> {
    match *codec {
        Codec::Gzip(level) | Codec::GzipFrame(level) => {
            let level = CompressionLvl::new(level.into())
                .map_err(|_| Error::invalid(format!("{codec}: no such level")))?;
            let mut compressor = Compressor::new(level);
            let mut output = vec![0; compressor.gzip_compress_bound(bytes.len())];
            let write = if matches!(codec, Codec::Gzip(_)) {
                Compressor::zlib_compress
            } else {
                Compressor::gzip_compress
            };
            let size = write(&mut compressor, bytes, &mut output).map_err(Error::invalid)?;
            output.truncate(size);
            Ok(output)
        }
        Codec::Zstd(level) => Ok(zstd::bulk::compress(bytes, level)?),
        Codec::Blosc(settings) => blosc::compress(settings, bytes, element_size),
        Codec::Lz4 => Ok(lz4_flex::block::compress_prepend_size(bytes)),
        // What LZF can't shrink is still valid as runs of literals.
        Codec::Lzf => Ok(lzf::compress(bytes).unwrap_or_else(|_| {
            bytes
                .chunks(32)
                .flat_map(|run| std::iter::once(run.len() as u8 - 1).chain(run.iter().copied()))
                .collect()
        })),
        _ => Err(unknown(codec)),
    }
}

pub(crate) fn decompress(codec: &Codec, stored: &[u8], size: Size) -> Result<Vec<u8>> {
    match codec {
        Codec::Gzip(_) => decompress_zlib(stored, size),
        Codec::GzipFrame(_) => size.search(stored.len(), |most| gzip::decompress(stored, most)),
        Codec::Zstd(_) => decompress_zstd(stored, size),
        Codec::Blosc(_) => blosc::decompress(stored, size),
        Codec::Lz4 => {
            let mut block = Cursor(stored);
            let length = size.allow(block.little_u32()?)?;
            decompress_lz4_block(block.0, length)
        }
        Codec::Lzf => size.search(stored.len(), |most| match lzf::decompress(stored, most) {
            Ok(bytes) => Ok(Some(bytes)),
            Err(lzf::LzfError::BufferTooSmall) => Ok(None),
            Err(_) => Err(damaged()),
        }),
        _ => Err(unknown(codec)),
    }
}

pub(crate) fn decompress_zlib(stored: &[u8], size: Size) -> Result<Vec<u8>> {
    size.search(stored.len(), |most| {
        let mut output = vec![0; most];
        match Decompressor::new().zlib_decompress(stored, &mut output) {
            Ok(length) => output.truncate(length),
            Err(DecompressionError::InsufficientSpace) => return Ok(None),
            Err(DecompressionError::BadData) => return Err(damaged()),
        }
        Ok(Some(output))
    })
}

/// A bare block of LZ4, which must give exactly `length` bytes.
pub(crate) fn decompress_lz4_block(block: &[u8], length: usize) -> Result<Vec<u8>> {
    let bytes = lz4_flex::block::decompress(block, length).map_err(|_| damaged())?;
    Size::Exact(length).check(bytes.len())?;
    Ok(bytes)
}

pub(crate) fn decompress_zstd(stored: &[u8], size: Size) -> Result<Vec<u8>> {
    if let Some(stated) = zstd_size(stored) {
        let length = size.allow(stated.try_into().unwrap_or(usize::MAX))?;
        if let Ok(bytes) = zstd::bulk::decompress(stored, length) {
            return Ok(bytes);
        }
    }
    // The size is left out, or there are several frames.
    size.read_all(zstd::Decoder::with_buffer(stored)?)
}
