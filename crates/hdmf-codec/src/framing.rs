//! What the headers and trailers of compressed data prove, without decompressing it.

use hdmf_build::{Codec, Error, Result};

/// An error if `stored` can't be the output of `codec`, for an input of `size` bytes if that is known.
pub(crate) fn check(codec: &Codec, stored: &[u8], size: Option<usize>) -> Result<()> {
    let stated = match codec {
        Codec::Gzip(_) => zlib_size(stored)?,
        Codec::GzipFrame(_) => gzip_size(stored)?,
        Codec::Zstd(_) => zstd_size(stored)?,
        Codec::Blosc(_) => Some(blosc_size(stored)?),
        Codec::Lz4 => Some(little_u32(stored, 0)?),
        _ => None,
    };
    match (stated, size) {
        (Some(stated), Some(size)) if stated != size as u64 => {
            Err(Error::corrupt(format!("it holds {stated} bytes, not {size}")))
        }
        _ => Ok(()),
    }
}

fn cut_short() -> Error {
    Error::corrupt("the compressed data is cut short")
}

fn wrong_header() -> Error {
    Error::corrupt("the compressed data doesn't start as it should")
}

fn little_u32(bytes: &[u8], at: usize) -> Result<u64> {
    let word = bytes.get(at..).and_then(<[u8]>::first_chunk).ok_or_else(cut_short)?;
    Ok(u32::from_le_bytes(*word).into())
}

fn zlib_size(stored: &[u8]) -> Result<Option<u64>> {
    let [method, flags, _, _, _, _, _, _, ..] = *stored else { return Err(cut_short()) };
    if method & 0x0f != 8 || !u16::from_be_bytes([method, flags]).is_multiple_of(31) {
        return Err(wrong_header());
    }
    Ok(None)
}

fn gzip_size(stored: &[u8]) -> Result<Option<u64>> {
    if stored.len() < 20 {
        return Err(cut_short());
    }
    if !stored.starts_with(&[0x1f, 0x8b, 8]) {
        return Err(wrong_header());
    }
    Ok(None)
}

fn zstd_size(mut stored: &[u8]) -> Result<Option<u64>> {
    let mut total = Some(0_u64);
    while !stored.is_empty() {
        let length = zstd::zstd_safe::find_frame_compressed_size(stored)
            .map_err(|_| Error::corrupt("the compressed data is damaged or cut short"))?;
        let frame = stored.split_off(..length).ok_or_else(cut_short)?;
        let size = crate::compress::zstd_size(frame);
        total = total.zip(size).map(|(total, size)| total.saturating_add(size));
    }
    Ok(total)
}

fn blosc_size(stored: &[u8]) -> Result<u64> {
    if little_u32(stored, 12)? > stored.len() as u64 {
        return Err(cut_short());
    }
    if !matches!(stored.first(), Some(1..=5)) {
        return Err(wrong_header());
    }
    little_u32(stored, 4)
}
