//! What the headers and trailers of compressed data prove, without decompressing it.

use hdmf_build::{Codec, Error, Result};
use zstd::zstd_safe::find_frame_compressed_size;

use crate::compress;
use crate::cursor::Cursor;
use crate::error::{Damage, cut_short};
use crate::size::Size;
use crate::sys::blosc;

/// The number of deflate among the methods of zlib and gzip.
const DEFLATE: u8 = 8;
const GZIP_START: [u8; 3] = [0x1f, 0x8b, DEFLATE];
/// A header, an empty block and a trailer.
const LEAST_GZIP_BYTES: usize = 20;

/// An error if `stored` can't be what `codec` makes of an input of that size.
pub(crate) fn check(codec: &Codec, stored: &[u8], size: Size) -> Result<()> {
    match codec {
        Codec::Gzip(_) => check_zlib(stored),
        Codec::GzipFrame(_) => check_gzip(codec, stored, size),
        Codec::Zstd(_) => check_zstd(stored, size),
        Codec::Blosc(_) => check_blosc(stored, size),
        Codec::Lz4 => size.check(Cursor::new(stored).little_u32()?),
        _ => Ok(()),
    }
}

pub(crate) fn is_one_sized_zstd_frame(stored: &[u8]) -> bool {
    compress::zstd_size(stored).is_some() && find_frame_compressed_size(stored) == Ok(stored.len())
}

fn check_zlib(stored: &[u8]) -> Result<()> {
    // The least is a header, an empty block and a checksum.
    let [method, flags, ..] = Cursor::new(stored).array::<8>()?;
    let is_deflate = method & 0x0f == DEFLATE;
    if !is_deflate || !u16::from_be_bytes([method, flags]).is_multiple_of(31) {
        return Err(Damage::WrongHeader.into());
    }
    Ok(())
}

fn check_gzip(codec: &Codec, stored: &[u8], size: Size) -> Result<()> {
    if !Cursor::new(stored).take(LEAST_GZIP_BYTES)?.starts_with(&GZIP_START) {
        return Err(Damage::WrongHeader.into());
    }
    let stated = Cursor::at(stored, stored.len() - 4)?.little_u32()?;
    if size.check(stated).is_ok() {
        return Ok(());
    }
    // The trailer speaks only for the last member, so this rare case takes decoding to settle.
    size.check(compress::decompress(codec, stored, size)?.len())
}

fn check_zstd(stored: &[u8], size: Size) -> Result<()> {
    let mut frames = Cursor::new(stored);
    let mut total = Some(0_u64);
    while !frames.rest.is_empty() {
        let Ok(length) = find_frame_compressed_size(frames.rest) else {
            return Err(Error::corrupt("the compressed data is damaged or cut short"));
        };
        let stated = compress::zstd_size(frames.take(length)?);
        total = total.zip(stated).map(|(total, stated)| total.saturating_add(stated));
    }
    total.map_or(Ok(()), |total| size.check(total.try_into().unwrap_or(usize::MAX)))
}

fn check_blosc(stored: &[u8], size: Size) -> Result<()> {
    let mut header = Cursor::new(stored);
    let [version, ..] = header.array::<4>()?;
    let decoded_length = header.little_u32()?;
    let _block_length = header.little_u32()?;
    let stored_length = header.little_u32()?;
    if !(1..=5).contains(&version) || stored_length < blosc::HEADER_BYTES {
        return Err(Damage::WrongHeader.into());
    }
    if stored_length > stored.len() {
        return Err(cut_short());
    }
    size.check(decoded_length)
}
