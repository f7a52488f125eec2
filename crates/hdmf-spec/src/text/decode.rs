//! Bytes to text, in the encodings that YAML allows.

use std::borrow::Cow;

use super::Fault;

/// Decodes UTF-8, UTF-16 or UTF-32, told apart by a byte-order mark or the zeros of a first ASCII character.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Fault> {
    let text = match bytes {
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, _, ..] => utf32(bytes, u32::from_be_bytes)?,
        [0xFF, 0xFE, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, _, ..] => utf16(bytes, u16::from_be_bytes)?,
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        _ => return utf8(bytes).map(|text| text.trim_start_matches('\u{FEFF}').into()),
    };
    Ok(text.trim_start_matches('\u{FEFF}').to_owned().into())
}

fn utf8(bytes: &[u8]) -> Result<&str, Fault> {
    std::str::from_utf8(bytes).map_err(|error| {
        let (good, bad) = bytes.split_at(error.valid_up_to());
        let line = good.iter().filter(|&&byte| byte == b'\n').count() + 1;
        let byte = bad.first().copied().unwrap_or_default();
        (Some(line), format!("the byte 0x{byte:02X} is not UTF-8; save the file as UTF-8"))
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Fault> {
    let (pairs, rest) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().copied().map(unit)).collect::<Result<_, _>>();
    text.ok().filter(|_| rest.is_empty()).ok_or_else(|| broken("UTF-16"))
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, Fault> {
    let (quads, rest) = bytes.as_chunks();
    let text = quads.iter().map(|&quad| char::from_u32(unit(quad))).collect::<Option<_>>();
    text.filter(|_| rest.is_empty()).ok_or_else(|| broken("UTF-32"))
}

fn broken(encoding: &str) -> Fault {
    (None, format!("the file starts as {encoding} text but isn't; save it as UTF-8"))
}
