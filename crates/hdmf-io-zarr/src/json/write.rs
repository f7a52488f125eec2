//! Writing JSON: compact, and in ASCII, which is all that older releases of zarr-python read.

use std::fmt::{self, Write};

use super::value::Json;

/// An error quotes at most this much of a value.
const EXCERPT_BYTES: usize = 100;
/// Most of the metadata that we write is shorter than this.
const USUAL_BYTES: usize = 512;

fn needs_escape(byte: u8) -> bool {
    !(b' '..=b'~').contains(&byte) || matches!(byte, b'"' | b'\\')
}

fn write_escaped(character: char, f: &mut impl Write) -> fmt::Result {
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

fn write_text(text: &str, f: &mut impl Write) -> fmt::Result {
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
        self.write(f)
    }
}

impl Json {
    /// The same as `to_string`, without a dynamic call for each piece.
    pub(crate) fn to_text(&self) -> String {
        let mut text = String::with_capacity(USUAL_BYTES);
        // Writing to a string never fails.
        let _ = self.write(&mut text);
        text
    }

    fn write(&self, f: &mut impl Write) -> fmt::Result {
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
                    item.write(f)?;
                }
                f.write_char(']')
            }
            Self::Object(entries) => {
                f.write_char('{')?;
                for (nth, (key, value)) in entries.iter().enumerate() {
                    f.write_str(comma(nth))?;
                    write_text(key, f)?;
                    f.write_char(':')?;
                    value.write(f)?;
                }
                f.write_char('}')
            }
        }
    }

    /// The text to quote in an error, which is cut short if it is long.
    pub(crate) fn excerpt(&self) -> String {
        let text = self.to_string();
        match text.split_at_checked(EXCERPT_BYTES) {
            Some((start, rest)) if !rest.is_empty() => format!("{start}…"),
            _ => text,
        }
    }
}

/// Appends an object whose values are already text, a member a line.
pub(crate) fn write_members(
    members: impl Iterator<Item = (impl AsRef<str>, impl AsRef<[u8]>)>,
    out: &mut Vec<u8>,
) {
    out.push(b'{');
    let mut quoted_key = String::new();
    for (nth, (key, value)) in members.enumerate() {
        quoted_key.clear();
        // Writing to a string never fails.
        let _ = write_text(key.as_ref(), &mut quoted_key);
        for piece in [comma(nth), "\n", &quoted_key, ":"] {
            out.extend(piece.as_bytes());
        }
        out.extend(value.as_ref());
    }
    out.push(b'}');
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_long_value_is_cut_short_for_an_error() {
        assert_eq!(Json::from("µ").excerpt(), r#""\u00b5""#);
        let excerpt = Json::List(vec![Json::Int(7); 1000]).excerpt();
        assert!(excerpt.starts_with("[7,7,") && excerpt.ends_with('…'));
        assert_eq!(excerpt.chars().count(), EXCERPT_BYTES + 1);
    }
}
