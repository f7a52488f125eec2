//! Carrying any bytes through places that hold only text, and any text to a terminal.

use std::borrow::Cow;

/// Byte `b` stands as the private-use character `BASE + b`.
const BASE: u32 = 0x10_FE00;

fn escaped_byte(character: char) -> Option<u8> {
    u8::try_from(u32::from(character).checked_sub(BASE)?).ok().filter(|byte| !byte.is_ascii())
}

/// Any bytes as text, reversibly: a byte that isn't UTF-8 becomes a character from U+10FE80 to U+10FEFF.
///
/// ```
/// use hdmf_build::backend::{escape, unescape};
///
/// assert_eq!(escape(b"5 \xb5m"), "5 \u{10FEB5}m");
/// assert_eq!(*unescape("5 \u{10FEB5}m"), *b"5 \xb5m");
/// ```
pub fn escape(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = std::str::from_utf8(bytes)
        && *unescape(text) == *bytes
    {
        return text.into();
    }
    let stand_ins = |bytes: &[u8]| {
        bytes.iter().filter_map(|&byte| char::from_u32(BASE + u32::from(byte))).collect::<String>()
    };
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match escaped_byte(character) {
                Some(_) => text += &stand_ins(character.encode_utf8(&mut [0; 4]).as_bytes()),
                None => text.push(character),
            }
        }
        text += &stand_ins(chunk.invalid());
    }
    text.into()
}

/// The bytes that [`escape`] was given.
pub fn unescape(text: &str) -> Cow<'_, [u8]> {
    // Every stand-in starts with this byte.
    if !text.as_bytes().contains(&0xF4) {
        return text.as_bytes().into();
    }
    let mut bytes = Vec::new();
    for character in text.chars() {
        match escaped_byte(character) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(character.encode_utf8(&mut [0; 4]).as_bytes()),
        }
    }
    bytes.into()
}

/// Text from a file, with the characters escaped that a terminal would obey.
pub fn printable(text: &str) -> Cow<'_, str> {
    let is_active = |character: char| {
        character.is_control()
            || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    if !text.contains(is_active) {
        return text.into();
    }
    text.chars()
        .map(|character| {
            if is_active(character) {
                character.escape_default().to_string()
            } else {
                character.into()
            }
        })
        .collect()
}
