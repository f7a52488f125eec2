//! The values of flags.

use hdmf::ObjectPath;

/// Bytes, from `1048576`, `512K`, `256MiB` or `1.5GB`. A bare letter is a power of 1024.
pub(crate) fn size(text: &str) -> Result<u64, String> {
    let text = text.trim().to_ascii_lowercase();
    let unit_start = text.find(|letter: char| letter.is_ascii_alphabetic()).unwrap_or(text.len());
    let (number, unit) = text.split_at(unit_start);
    match (number.trim().parse::<f64>(), bytes_in(unit)) {
        (Ok(number), Some(scale)) if number * scale >= 1.0 => Ok((number * scale) as u64),
        _ => Err("expected a size such as 256MiB or 2G".into()),
    }
}

/// The bytes that a unit in lower case stands for.
fn bytes_in(unit: &str) -> Option<f64> {
    let mut letters = unit.chars();
    let power = match letters.next() {
        Some('k') => 1,
        Some('m') => 2,
        Some('g') => 3,
        Some('t') => 4,
        _ if matches!(unit, "" | "b") => return Some(1.0),
        _ => return None,
    };
    match letters.as_str() {
        "" | "i" | "ib" => Some(1024_f64.powi(power)),
        "b" => Some(1000_f64.powi(power)),
        _ => None,
    }
}

/// Reads `PATH=VALUE`. A name may hold `=`, so the last one counts.
fn assignment<T>(
    text: &str,
    form: &str,
    parse_value: impl Fn(&str) -> Option<T>,
) -> Result<(ObjectPath, T), String> {
    if let Some((path, value)) = text.rsplit_once('=')
        && let Some(value) = parse_value(value)
    {
        return Ok((path.into(), value));
    }
    Err(format!("expected {form}"))
}

pub(crate) fn path_and_shape(text: &str) -> Result<(ObjectPath, Vec<u64>), String> {
    let shape = |text: &str| text.split(',').map(length_of_axis).collect();
    assignment(text, "PATH=A,B with a length above zero for each axis", shape)
}

fn length_of_axis(text: &str) -> Option<u64> {
    text.trim().parse().ok().filter(|length| *length > 0)
}

pub(crate) fn path_and_bits(text: &str) -> Result<(ObjectPath, u8), String> {
    assignment(text, "PATH=N with a number of bits", |text| text.trim().parse().ok())
}

pub(crate) fn tolerance(text: &str) -> Result<f64, String> {
    match text.parse() {
        Ok(tolerance) if tolerance >= 0.0 => Ok(tolerance),
        _ => Err("expected a number that isn't negative".into()),
    }
}

#[test]
fn sizes_are_read_as_people_write_them() {
    let sizes = ["4096", "64M", "256MiB", "1.5 GB", "2gi"].map(|text| size(text).unwrap());
    assert_eq!(sizes, [4096, 64 << 20, 256 << 20, 1_500_000_000, 2 << 30]);
    assert!(["", "0", "-1M", "M", "5 parsecs"].iter().all(|text| size(text).is_err()));
}
