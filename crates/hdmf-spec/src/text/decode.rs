//! Bytes to text, in the encodings that YAML allows.

use std::borrow::Cow;

use super::fault::Fault;

const BYTE_ORDER_MARK: char = '\u{FEFF}';

/// Decodes UTF-8, UTF-16 or UTF-32.
///
/// A byte-order mark tells them apart, or else the zeros of a first character that is ASCII.
///
/// # Errors
///
/// It fails if the bytes aren't valid in the encoding that they start in.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    let text = match bytes {
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, _, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes)?,
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        _ => return Ok(Cow::Borrowed(utf8(bytes)?.trim_start_matches(BYTE_ORDER_MARK))),
    };
    Ok(Cow::Owned(text.trim_start_matches(BYTE_ORDER_MARK).to_owned()))
}

fn utf8(bytes: &[u8]) -> Result<&str, Fault> {
    std::str::from_utf8(bytes).map_err(|error| {
        let (valid, invalid) = bytes.split_at(error.valid_up_to());
        let line = valid.iter().filter(|&&byte| byte == b'\n').count() + 1;
        let byte = invalid.first().copied().unwrap_or_default();
        let message = format!("the byte 0x{byte:02X} is not UTF-8; save the file as UTF-8");
        Fault::new(Some(line), message).caused_by(error)
    })
}

fn utf16(bytes: &[u8], to_unit: fn([u8; 2]) -> u16) -> Result<String, Fault> {
    let (units, []) = bytes.as_chunks() else {
        return Err(not_in_encoding("UTF-16"));
    };
    let characters = char::decode_utf16(units.iter().copied().map(to_unit));
    let text: Result<String, _> = characters.collect();
    text.map_err(|error| not_in_encoding("UTF-16").caused_by(error))
}

fn utf32(bytes: &[u8], to_unit: fn([u8; 4]) -> u32) -> Result<String, Fault> {
    let (units, []) = bytes.as_chunks() else {
        return Err(not_in_encoding("UTF-32"));
    };
    let characters = units.iter().map(|&unit| char::try_from(to_unit(unit)));
    let text: Result<String, _> = characters.collect();
    text.map_err(|error| not_in_encoding("UTF-32").caused_by(error))
}

fn not_in_encoding(encoding: &str) -> Fault {
    Fault::new(None, format!("the file starts as {encoding} text but isn't; save it as UTF-8"))
}
