//! Checks on every element that is to be written: references, dates and ASCII text.

use hdmf_build::{Error, ErrorKind, ObjectPath, Reference, Result, Values};
use hdmf_spec::DType;
use hdmf_validate::rules::{TextRule, field_dtype};

use crate::DateTime;

/// The bytes of a date and time before any fraction or zone, as in `2024-01-31T09:30:00`.
const UP_TO_SECONDS: usize = 19;

/// Why a text can't be written.
#[derive(Debug, thiserror::Error)]
enum TextError {
    #[error("expected ASCII text, found {0:?}")]
    NotAscii(String),
    #[error("{0:?} needs a time and a time zone, such as +01:00")]
    NoZone(String),
    #[error("write {text:?} as {standard:?}")]
    Spelling { text: String, standard: String },
}

impl From<TextError> for Error {
    fn from(error: TextError) -> Self {
        Self::wrap(ErrorKind::Invalid, error)
    }
}

/// Checks text, and gives `check_target` where each reference leads, with the type that it must find.
pub(crate) fn check_contents(
    values: &Values,
    dtype: Option<&DType>,
    check_target: &mut dyn FnMut(&ObjectPath, Option<&str>) -> Result<()>,
) -> Result<()> {
    match values {
        Values::Compound(columns) => {
            for (position, column) in columns.iter().enumerate() {
                let of_field = dtype.and_then(|dtype| field_dtype(dtype, position));
                check_contents(column, of_field, check_target)?;
            }
        }
        Values::Reference(references) => {
            let wanted = dtype.and_then(DType::target_type);
            for same in references.chunk_by(PartialEq::eq) {
                check_target(path_of(&same[0])?, wanted)?;
            }
        }
        Values::Text(texts) => {
            let Some(rule) = dtype.and_then(TextRule::of) else { return Ok(()) };
            for text in texts.iter() {
                check_text(&String::from_utf8_lossy(text), rule)?;
            }
        }
        _ => {}
    }
    Ok(())
}

/// Holds a text to the rule of validation, and says how to mend one that breaks it.
fn check_text(text: &str, rule: TextRule) -> Result<()> {
    let is_valid = rule.check(text.as_bytes()).is_ok();
    if rule == TextRule::Ascii {
        return if is_valid { Ok(()) } else { Err(TextError::NotAscii(text.to_owned()).into()) };
    }
    let parsed: DateTime = text.parse()?;
    if rule == TextRule::DateTime && parsed.offset().is_none() {
        return Err(TextError::NoZone(text.to_owned()).into());
    }
    // A leap second is valid, but wouldn't be read back as it was written.
    let standard = parsed.to_string();
    if is_valid && text.get(..UP_TO_SECONDS) == standard.get(..UP_TO_SECONDS) {
        return Ok(());
    }
    Err(TextError::Spelling { text: text.to_owned(), standard }.into())
}

fn path_of(reference: &Reference) -> Result<&ObjectPath> {
    let unfit = || Error::invalid(format!("a reference must stay in its file, found {reference}"));
    reference.path().ok_or_else(unfit)
}

/// The error for a link or reference whose target couldn't be looked up.
pub(crate) fn no_target(path: &ObjectPath, error: Error) -> Error {
    Error::new(error.kind(), format!("it points at {path}: {}", error.cause())).caused_by(error)
}

/// The integers among `values`.
pub fn integers(values: &Values) -> impl Iterator<Item = i128> {
    (0..values.len()).filter_map(|index| values.number(index)?.to_i128())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_need_a_zone_and_the_usual_spelling() {
        for good in ["2024-01-02T03:04:05Z", "2024-01-02T03:04:05.250000-08:00"] {
            check_text(good, TextRule::DateTime).unwrap();
        }
        for bad in ["2024-01-02T03:04:05", "2024-01-02 03:04:05Z", "2024-01-02T03:04:05+0100", "é"]
        {
            assert!(check_text(bad, TextRule::DateTime).is_err(), "{bad}");
        }
        check_text("2024-01-02", TextRule::Date).unwrap();
    }

    #[test]
    fn a_date_that_would_not_validate_is_refused() {
        let error = check_text("2024-01-02T03:04:05,5Z", TextRule::DateTime).unwrap_err();
        assert!(error.cause().ends_with(r#"as "2024-01-02T03:04:05.500000+00:00""#), "{error}");
    }
}
