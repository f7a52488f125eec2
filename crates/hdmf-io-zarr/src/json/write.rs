//! Writing JSON: compact, and in ASCII, which is all that older releases of zarr-python read.

use std::fmt::{self, Write};

use super::value::Json;

fn needs_escape(byte: u8) -> bool {
    !(b' '..=b'~').contains(&byte) || matches!(byte, b'"' | b'\\')
}

fn write_escaped(character: char, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    match character {
        '"' | '\\' => write!(f, "\\{character}"),
        '\n' => f.write_str("\\n"),
        _ => {
            for unit in character.encode_utf16(&mut [0; 2]) {
                write!(f, "\\u{unit:04x}")?;
            }
            Ok(())
        }
    }
}

fn write_text(text: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    f.write_char('"')?;
    let mut rest = text;
    while let Some(at) = rest.bytes().position(needs_escape) {
        f.write_str(&rest[..at])?;
        let mut characters = rest[at..].chars();
        if let Some(character) = characters.next() {
            write_escaped(character, f)?;
        }
        rest = characters.as_str();
    }
    f.write_str(rest)?;
    f.write_char('"')
}

/// What comes before the `nth` item of a list or an object.
fn comma(nth: usize) -> &'static str {
    if nth == 0 { "" } else { "," }
}

impl fmt::Display for Json {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Bool(flag) => write!(f, "{flag}"),
            Self::Int(int) => write!(f, "{int}"),
            Self::Float(float) if float.is_infinite() => {
                f.write_str(if *float > 0.0 { "Infinity" } else { "-Infinity" })
            }
            Self::Float(float) => write!(f, "{float:?}"),
            Self::Text(text) => write_text(text, f),
            Self::Bytes(bytes) => write_text(&String::from_utf8_lossy(bytes), f),
            Self::List(items) => {
                f.write_char('[')?;
                for (nth, item) in items.iter().enumerate() {
                    f.write_str(comma(nth))?;
                    item.fmt(f)?;
                }
                f.write_char(']')
            }
            Self::Object(entries) => {
                f.write_char('{')?;
                for (nth, (key, value)) in entries.iter().enumerate() {
                    f.write_str(comma(nth))?;
                    write_text(key, f)?;
                    f.write_char(':')?;
                    value.fmt(f)?;
                }
                f.write_char('}')
            }
        }
    }
}

/// Appends an object whose values are already text, a member a line.
pub(crate) fn write_members(
    members: impl Iterator<Item = (impl AsRef<str>, impl AsRef<[u8]>)>,
    out: &mut Vec<u8>,
) {
    out.push(b'{');
    for (nth, (key, value)) in members.enumerate() {
        let key = Json::from(key.as_ref());
        out.extend(format!("{}\n{key}:", comma(nth)).as_bytes());
        out.extend(value.as_ref());
    }
    out.push(b'}');
}
