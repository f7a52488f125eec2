//! What a dtype asks of text: ASCII, or an ISO 8601 date in the form that all of HDMF's readers know.

use hdmf_spec::DType;
use jiff::civil::{Date, DateTime};

const ANY: &str = "an ISO 8601 date and time such as 2024-01-31T09:30:00+01:00";
const ZONED: &str = "a date and time with a time zone";

/// A demand on text that only the text itself can be checked against.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TextRule {
    /// Every byte is ASCII.
    Ascii,
    /// It is a date, which may have a time and a zone.
    Date,
    /// It is a date with a time and a zone.
    DateTime,
}

impl TextRule {
    /// The rule that `dtype` has, if any.
    pub fn of(dtype: &DType) -> Option<Self> {
        match dtype {
            DType::Ascii => Some(Self::Ascii),
            DType::Date => Some(Self::Date),
            DType::DateTime => Some(Self::DateTime),
            _ => None,
        }
    }

    /// Checks one text.
    ///
    /// # Errors
    ///
    /// If the text breaks the rule, the error says what was expected.
    pub fn check(self, text: &[u8]) -> Result<(), &'static str> {
        match self {
            Self::Ascii if text.is_ascii() => Ok(()),
            Self::Ascii => Err("ascii"),
            Self::Date => check_date(text, false),
            Self::DateTime => check_date(text, true),
        }
    }
}

fn check_date(text: &[u8], needs_time: bool) -> Result<(), &'static str> {
    let Ok(text) = std::str::from_utf8(text) else { return Err(ANY) };
    if after(text, "0000-00-00") == Some("") && text.parse::<Date>().is_ok() {
        return if needs_time { Err(ZONED) } else { Ok(()) };
    }
    let rest = after(text, "0000-00-00T00:00:00").ok_or(ANY)?;
    let whole_seconds = &text[..text.len() - rest.len()];
    if whole_seconds.parse::<DateTime>().is_err() {
        return Err(ANY);
    }
    match without_fraction(rest) {
        "" if needs_time => Err(ZONED),
        "" | "Z" => Ok(()),
        zone if is_offset(zone) => Ok(()),
        _ => Err(ANY),
    }
}

fn without_fraction(text: &str) -> &str {
    match after(text, ".0") {
        Some(rest) => rest.trim_start_matches(|next: char| next.is_ascii_digit()),
        None => text,
    }
}

fn is_offset(zone: &str) -> bool {
    let Some(offset) = zone.strip_prefix(['+', '-']) else { return false };
    after(offset, "00:00") == Some("") && &offset[..2] < "24" && &offset[3..] < "60"
}

/// The rest of `text` after a start that has digits where `pattern` has `0`, and is the same elsewhere.
fn after<'a>(text: &'a str, pattern: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(pattern.len())?;
    let agree = |(found, wanted): (u8, u8)| match wanted {
        b'0' => found.is_ascii_digit(),
        _ => found == wanted,
    };
    start.bytes().zip(pattern.bytes()).all(agree).then_some(rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_real_moments_with_a_zone_pass() {
        for text in ["2024-02-29T23:59:59Z", "2024-01-02T03:04:05.1234567891-08:00"] {
            assert_eq!(check_date(text.as_bytes(), true), Ok(()), "{text}");
        }
        for text in ["2024-01-02", "2024-01-02T03:04:05.5"] {
            assert_eq!(
                [true, false].map(|time| check_date(text.as_bytes(), time)),
                [Err(ZONED), Ok(())]
            );
        }
        let bad = [
            "",
            "é",
            "2023-02-29T00:00:00Z",
            "2024-01-02 03:04:05Z",
            "2024-01-02T25:00:00Z",
            "2024-13-01",
        ];
        let bad_ends = [".Z", "+0100", "+24:00", "+01:60", "Z ", "+é:00"]
            .map(|end| format!("2024-01-02T03:04:05{end}"));
        for text in bad.into_iter().chain(bad_ends.iter().map(String::as_str)) {
            assert_eq!(check_date(text.as_bytes(), false), Err(ANY), "{text}");
        }
    }
}
