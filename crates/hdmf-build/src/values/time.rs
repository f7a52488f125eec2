//! NumPy's dates and durations as text.

use jiff::Span;
use jiff::civil::DateTime;

/// The count that NumPy calls "not a time".
const NOT_A_TIME: i64 = i64::MIN;

/// `name` is NumPy's for the type, such as `<M8[10ms]`.
pub(super) fn show_time(name: &str, bytes: [u8; 8]) -> String {
    let count =
        if name.starts_with('>') { i64::from_be_bytes(bytes) } else { i64::from_le_bytes(bytes) };
    if count == NOT_A_TIME {
        return "NaT".into();
    }
    let step = name[3..].trim_matches(['[', ']']);
    let unit = step.trim_start_matches(|character: char| character.is_ascii_digit());
    // NumPy leaves out a factor of one.
    let factor: i64 = step[..step.len() - unit.len()].parse().unwrap_or(1);
    let count = i128::from(count) * i128::from(factor);
    if name[1..].starts_with('m') {
        return format!("{count} {unit}").trim_end().to_owned();
    }
    show_date(count, unit).unwrap_or_else(|| format!("1970-01-01 + {count} {unit}"))
}

/// `None` for a unit below a nanosecond, and for a year of more than four digits.
fn show_date(count: i128, unit: &str) -> Option<String> {
    let count = i64::try_from(count).ok()?;
    let span = Span::new();
    let span = match unit {
        "Y" => span.try_years(count),
        "M" => span.try_months(count),
        "W" => span.try_weeks(count),
        "D" => span.try_days(count),
        "h" => span.try_hours(count),
        "m" => span.try_minutes(count),
        "s" => span.try_seconds(count),
        "ms" => span.try_milliseconds(count),
        "us" => span.try_microseconds(count),
        "ns" => span.try_nanoseconds(count),
        _ => return None,
    };
    let time = DateTime::constant(1970, 1, 1, 0, 0, 0, 0).checked_add(span.ok()?).ok()?;
    let is_whole_days = matches!(unit, "Y" | "M" | "W" | "D");
    Some(if is_whole_days { time.date().to_string() } else { time.to_string() })
}
