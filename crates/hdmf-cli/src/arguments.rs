//! The values of flags.

use hdmf::ObjectPath;

/// Bytes, from `1048576`, `512K`, `256MiB` or `1.5GB`. A bare letter is a power of 1024.
pub(crate) fn size(text: &str) -> Result<u64, String> {
    let lower = text.trim().to_ascii_lowercase();
    let (number, unit) = lower.split_at(
        lower.find(|character: char| character.is_ascii_alphabetic()).unwrap_or(lower.len()),
    );
    let power = ["k", "m", "g", "t"]
        .into_iter()
        .zip(1..)
        .find_map(|(letter, power)| Some((unit.strip_prefix(letter)?, power)));
    let scale = match power {
        Some(("" | "i" | "ib", power)) => Some(1024_f64.powi(power)),
        Some(("b", power)) => Some(1000_f64.powi(power)),
        _ => matches!(unit, "" | "b").then_some(1.0),
    };
    let bytes = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(scale)
        .map(|(number, scale)| number * scale)
        .filter(|bytes| *bytes >= 1.0);
    bytes.map(|bytes| bytes as u64).ok_or_else(|| "expected a size such as 256MiB or 2G".into())
}

/// A name may hold `=`, so the last one counts.
fn assignment<T>(
    text: &str,
    form: &str,
    value: impl Fn(&str) -> Option<T>,
) -> Result<(ObjectPath, T), String> {
    text.rsplit_once('=')
        .and_then(|(path, text)| Some((path.into(), value(text)?)))
        .ok_or_else(|| format!("expected {form}"))
}

pub(crate) fn path_and_shape(text: &str) -> Result<(ObjectPath, Vec<u64>), String> {
    let lengths = |text: &str| {
        text.split(',')
            .map(|length| length.trim().parse().ok().filter(|length| *length > 0))
            .collect()
    };
    assignment(text, "PATH=A,B with a length above zero for each axis", lengths)
}

pub(crate) fn path_and_bits(text: &str) -> Result<(ObjectPath, u8), String> {
    assignment(text, "PATH=N with a number of bits", |text| text.trim().parse().ok())
}

pub(crate) fn tolerance(text: &str) -> Result<f64, String> {
    text.parse()
        .ok()
        .filter(|tolerance| *tolerance >= 0.0)
        .ok_or_else(|| "expected a number that isn't negative".into())
}

#[test]
fn sizes_are_read_as_people_write_them() {
    let sizes = ["4096", "64M", "256MiB", "1.5 GB", "2gi"].map(|text| size(text).unwrap());
    assert_eq!(sizes, [4096, 64 << 20, 256 << 20, 1_500_000_000, 2 << 30]);
    assert!(["", "0", "-1M", "M", "5 parsecs"].iter().all(|text| size(text).is_err()));
}
