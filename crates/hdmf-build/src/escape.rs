//! Carrying any bytes through places that hold only text, and any text to a terminal.

use std::borrow::Cow;

/// Byte `b` stands as the private-use character `BASE + b`.
const BASE: u32 = 0x10_FE00;

/// The first byte of every stand-in, in UTF-8.
const LEADING_BYTE: u8 = 0xF4;

/// The byte that a character stands for, if it is a stand-in.
fn escaped_byte(character: char) -> Option<u8> {
    let offset = u32::from(character).checked_sub(BASE)?;
    u8::try_from(offset).ok().filter(|byte| !byte.is_ascii())
}

fn push_stand_ins(text: &mut String, bytes: &[u8]) {
    text.extend(bytes.iter().filter_map(|&byte| char::from_u32(BASE + u32::from(byte))));
}

/// Any bytes as text, reversibly: a byte that isn't UTF-8 becomes a character from U+10FE80 to
/// U+10FEFF.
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
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            match escaped_byte(character) {
                Some(_) => push_stand_ins(&mut text, character.encode_utf8(&mut [0; 4]).as_bytes()),
                None => text.push(character),
            }
        }
        push_stand_ins(&mut text, chunk.invalid());
    }
    text.into()
}

/// The bytes that [`escape`] was given.
pub fn unescape(text: &str) -> Cow<'_, [u8]> {
    if !text.as_bytes().contains(&LEADING_BYTE) {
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
///
/// ```
/// assert_eq!(hdmf_build::printable("red\u{1b}[31m"), r"red\u{1b}[31m");
/// ```
pub fn printable(text: &str) -> Cow<'_, str> {
    if !text.contains(is_obeyed) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        if is_obeyed(character) {
            escaped.extend(character.escape_default());
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}

/// Whether it is a control character, or one that changes the direction of text.
fn is_obeyed(character: char) -> bool {
    character.is_control() || matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}
