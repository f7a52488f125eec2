//! The compressors that we both write and read, each from its own library.

use hdmf_build::{Codec, Error, ErrorKind, Result};
use libdeflater::{CompressionLvl, Compressor, DecompressionError, Decompressor};

use crate::cursor::Cursor;
use crate::error::{damaged, damaged_by};
use crate::size::Size;
use crate::sys::{blosc, gzip};

/// The most bytes in one run of literals in LZF.
const LZF_RUN_BYTES: usize = 32;

fn unknown(codec: &Codec) -> Error {
    Error::unsupported(format!("{codec} isn't built in"))
}

/// The size that the first Zstandard frame states.
pub(crate) fn zstd_size(stored: &[u8]) -> Option<u64> {
    zstd::zstd_safe::get_frame_content_size(stored).ok().flatten()
}

pub(crate) fn compress(codec: &Codec, bytes: &[u8], element_size: usize) -> Result<Vec<u8>> {
    match *codec {
        Codec::Gzip(level) | Codec::GzipFrame(level) => deflate(codec, level, bytes),
        Codec::Zstd(level) => Ok(zstd::bulk::compress(bytes, level)?),
        Codec::Blosc(settings) => blosc::compress(settings, bytes, element_size),
        Codec::Lz4 => Ok(lz4_flex::block::compress_prepend_size(bytes)),
        Codec::Lzf => Ok(lzf::compress(bytes).unwrap_or_else(|_| lzf_literals(bytes))),
        _ => Err(unknown(codec)),
    }
}

fn deflate(codec: &Codec, level: u8, bytes: &[u8]) -> Result<Vec<u8>> {
    let Ok(level) = CompressionLvl::new(level.into()) else {
        return Err(Error::invalid(format!("{codec}: no such level")));
    };
    let mut compressor = Compressor::new(level);
    let mut output = vec![0; compressor.gzip_compress_bound(bytes.len())];
    let written = match codec {
        Codec::Gzip(_) => compressor.zlib_compress(bytes, &mut output),
        _ => compressor.gzip_compress(bytes, &mut output),
    };
    output.truncate(written.map_err(|error| Error::wrap(ErrorKind::Invalid, error))?);
    Ok(output)
}

/// What LZF can't shrink is still valid as runs of literals.
fn lzf_literals(bytes: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    for run in bytes.chunks(LZF_RUN_BYTES) {
        output.push(run.len() as u8 - 1);
        output.extend_from_slice(run);
    }
    output
}

pub(crate) fn decompress(codec: &Codec, stored: &[u8], size: Size) -> Result<Vec<u8>> {
    match codec {
        Codec::Gzip(_) => decompress_zlib(stored, size),
        Codec::GzipFrame(_) => size.search(stored.len(), |most| gzip::decompress(stored, most)),
        Codec::Zstd(_) => decompress_zstd(stored, size),
        Codec::Blosc(_) => blosc::decompress(stored, size),
        Codec::Lz4 => {
            let mut block = Cursor::new(stored);
            let length = size.allow(block.little_u32()?)?;
            decompress_lz4_block(block.rest, length)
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
            Err(error) => return Err(damaged_by(error)),
        }
        Ok(Some(output))
    })
}

/// A bare block of LZ4, which must give exactly `length` bytes.
pub(crate) fn decompress_lz4_block(block: &[u8], length: usize) -> Result<Vec<u8>> {
    let bytes = lz4_flex::block::decompress(block, length).map_err(damaged_by)?;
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
