//! ISO 8601 dates and times, in the extended form that HDMF's readers all understand.

use jiff::civil::{Date, DateTime};

const ANY: &str = "an ISO 8601 date and time such as 2024-01-31T09:30:00+01:00";
const ZONED: &str = "a date and time with a time zone";

/// The rest of `text` after a start that has digits where `pattern` has `0`, and is the same elsewhere.
fn after<'a>(text: &'a str, pattern: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(pattern.len())?;
    let agree = |(found, wanted): (u8, u8)| {
        if wanted == b'0' { found.is_ascii_digit() } else { found == wanted }
    };
    start.bytes().zip(pattern.bytes()).all(agree).then_some(rest)
}

/// An error says what was expected.
pub(crate) fn check(text: &[u8], needs_time: bool) -> Result<(), &'static str> {
    let text = std::str::from_utf8(text).map_err(|_| ANY)?;
    if after(text, "0000-00-00") == Some("") && text.parse::<Date>().is_ok() {
        return if needs_time { Err(ZONED) } else { Ok(()) };
    }
    let rest = after(text, "0000-00-00T00:00:00").ok_or(ANY)?;
    text[..text.len() - rest.len()].parse::<DateTime>().map_err(|_| ANY)?;
    let zone = after(rest, ".0")
        .map_or(rest, |rest| rest.trim_start_matches(|c: char| c.is_ascii_digit()));
    match zone.strip_prefix(['+', '-']) {
        Some(offset)
            if after(offset, "00:00") == Some("") && &offset[..2] < "24" && &offset[3..] < "60" =>
        {
            Ok(())
        }
        _ if zone == "Z" || zone.is_empty() && !needs_time => Ok(()),
        _ => Err(if zone.is_empty() { ZONED } else { ANY }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_real_moments_with_a_zone_pass() {
        for text in ["2024-02-29T23:59:59Z", "2024-01-02T03:04:05.1234567891-08:00"] {
            assert_eq!(check(text.as_bytes(), true), Ok(()), "{text}");
        }
        for text in ["2024-01-02", "2024-01-02T03:04:05.5"] {
            assert_eq!(
                [true, false].map(|time| check(text.as_bytes(), time)),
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
            assert_eq!(check(text.as_bytes(), false), Err(ANY), "{text}");
        }
    }
}
