//! A value, and the dataset or attribute that is to have it.

use std::str::FromStr;

use hdmf_build::{Array, Error, Result};

/// A value for a dataset, such as `/general/lab`, or an attribute, such as `/probe/data@unit`.
///
/// It parses from `PATH[@ATTRIBUTE]=VALUE`, where the first `=` ends the path.
///
/// ```
/// use hdmf_edit::Assignment;
///
/// let parsed: Assignment = "/general/notes=depth=2 mm".parse()?;
/// assert_eq!(parsed, Assignment::spelled("/general/notes", "depth=2 mm"));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Assignment {
    pub(crate) target: String,
    pub(crate) value: Input,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Input {
    Spelled(String),
    Array(Array),
}

impl Assignment {
    /// Text, numbers or booleans of any shape. They are converted to the type of the field.
    pub fn new(target: impl Into<String>, value: impl Into<Array>) -> Self {
        Self { target: target.into(), value: Input::Array(value.into()) }
    }

    /// A value as a person types it, such as `P90D`, `0.5`, `true` or `[1, 2]`.
    ///
    /// The field decides what it means, so for a field of text `007` stays text.
    pub fn spelled(target: impl Into<String>, value: impl Into<String>) -> Self {
        Self { target: target.into(), value: Input::Spelled(value.into()) }
    }
}

impl FromStr for Assignment {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('=') {
            Some((target, value)) if !target.is_empty() => Ok(Self::spelled(target, value)),
            _ => Err(Error::invalid(format!(
                "expected PATH=VALUE or PATH@ATTRIBUTE=VALUE, found {text:?}"
            ))),
        }
    }
}
