//! What the headers and trailers of compressed data prove, without decompressing it.

use hdmf_build::{Codec, Error, Result};
use zstd::zstd_safe::find_frame_compressed_size;

use crate::compress;
use crate::cursor::{Cursor, cut_short};
use crate::size::Size;

/// An error if `stored` can't be what `codec` makes of an input of that size.
pub(crate) fn check(codec: &Codec, stored: &[u8], size: Size) -> Result<()> {
    match codec {
        Codec::Gzip(_) => check_zlib(stored),
        Codec::GzipFrame(_) => check_gzip(codec, stored, size),
        Codec::Zstd(_) => check_zstd(stored, size),
        Codec::Blosc(_) => check_blosc(stored, size),
        Codec::Lz4 => size.check(Cursor(stored).little_u32()?),
        _ => Ok(()),
    }
}

pub(crate) fn is_one_sized_zstd_frame(stored: &[u8]) -> bool {
    compress::zstd_size(stored).is_some() && find_frame_compressed_size(stored) == Ok(stored.len())
}

fn wrong_header() -> Error {
    Error::corrupt("the compressed data doesn't start as it should")
}

fn check_zlib(stored: &[u8]) -> Result<()> {
    // The least is a header, an empty block and a checksum.
    let [method, flags, ..] = Cursor(stored).array::<8>()?;
    let is_deflate = method & 0x0f == 8;
    if !is_deflate || !u16::from_be_bytes([method, flags]).is_multiple_of(31) {
        return Err(wrong_header());
    }
    Ok(())
}

fn check_gzip(codec: &Codec, stored: &[u8], size: Size) -> Result<()> {
    if !Cursor(stored).take(20)?.starts_with(&[0x1f, 0x8b, 8]) {
        return Err(wrong_header());
    }
    let stated = Cursor::at(stored, stored.len() - 4)?.little_u32()?;
    if size.check(stated).is_ok() {
        return Ok(());
    }
    // The trailer speaks only for the last member, so this rare case takes decoding to settle.
    size.check(compress::decompress(codec, stored, size)?.len())
}

fn check_zstd(stored: &[u8], size: Size) -> Result<()> {
    let mut frames = Cursor(stored);
    let mut total = Some(0_u64);
    while !frames.0.is_empty() {
        let length = find_frame_compressed_size(frames.0)
            .map_err(|_| Error::corrupt("the compressed data is damaged or cut short"))?;
        let stated = compress::zstd_size(frames.take(length)?);
        total = total.zip(stated).map(|(total, stated)| total.saturating_add(stated));
    }
    total.map_or(Ok(()), |total| size.check(total.try_into().unwrap_or(usize::MAX)))
}

fn check_blosc(stored: &[u8], size: Size) -> Result<()> {
    let mut header = Cursor(stored);
    let [version, ..] = header.array::<4>()?;
    let decoded_length = header.little_u32()?;
    let _block_length = header.little_u32()?;
    let stored_length = header.little_u32()?;
    if !(1..=5).contains(&version) || stored_length < 16 {
        return Err(wrong_header());
    }
    if stored_length > stored.len() {
        return Err(cut_short());
    }
    size.check(decoded_length)
}
