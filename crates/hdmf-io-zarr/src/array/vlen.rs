//! Texts of any length as bytes: their count, then each text after its length.

use hdmf_build::{Block, Error, Result, Texts, Values, limits};

/// The count and each length take 32 bits, little-endian.
pub(super) const LENGTH_BYTES: usize = 4;

pub(super) fn read(bytes: &[u8], shape: &[u64]) -> Result<Texts> {
    let chunk = Block::whole(shape);
    // The texts and their places lie in vectors that double, and may be escaped once more.
    let places = chunk.bytes(16).min(4 * bytes.len() as u64);
    limits::check_memory(4 * (bytes.len() as u64 + places), "its text")?;
    let count = chunk.bytes(1);
    read_texts(bytes, count)
        .ok_or_else(|| Error::corrupt(format!("it doesn't hold {count} whole texts")))
}

fn read_texts(mut bytes: &[u8], count: u64) -> Option<Texts> {
    if take_length(&mut bytes)? as u64 != count {
        return None;
    }
    let mut texts = Texts::default();
    for _ in 0..count {
        let length = take_length(&mut bytes)?;
        texts.push(bytes.split_off(..length)?);
    }
    Some(texts)
}

fn take_length(bytes: &mut &[u8]) -> Option<usize> {
    let length = bytes.split_off(..LENGTH_BYTES)?.try_into().ok()?;
    Some(u32::from_le_bytes(length) as usize)
}

pub(super) fn write(values: &Values) -> Result<Vec<u8>> {
    let Values::Text(texts) = values else { return Err(Error::invalid("the values aren't text")) };
    let mut bytes = length_bytes(texts.len())?.to_vec();
    for text in texts.iter() {
        bytes.extend(length_bytes(text.len())?);
        bytes.extend(text);
    }
    Ok(bytes)
}

fn length_bytes(length: usize) -> Result<[u8; LENGTH_BYTES]> {
    match u32::try_from(length) {
        Ok(length) => Ok(length.to_le_bytes()),
        Err(error) => Err(Error::limit("the length of a text", "4 GiB").caused_by(error)),
    }
}
