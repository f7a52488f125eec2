//! The ways in which choosing and reading the cells of a table can fail.

use hdmf_build::{Error, ErrorKind};

#[derive(Debug, thiserror::Error)]
pub(crate) enum ExportError {
    #[error("no column `{name}`; there are: {}{}", .available.join(", "), suggestion(.name, .available))]
    NoSuchColumn { name: String, available: Vec<String> },
    #[error("no column is left")]
    NoColumnLeft,
    #[error("row {row} is wanted, but the column has only {length} rows")]
    ColumnTooShort { row: u64, length: u64 },
    #[error("row {row} runs from {start} back to {end}")]
    RowRunsBackwards { row: u64, start: u64, end: u64 },
}

/// A name this alike is likely a slip.
const LEAST_LIKENESS: f64 = 0.6;

fn suggestion(name: &str, available: &[String]) -> String {
    let name = name.to_lowercase();
    let likeness =
        |other: &String| strsim::normalized_damerau_levenshtein(&name, &other.to_lowercase());
    let nearest = available.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    match nearest.filter(|nearest| likeness(nearest) >= LEAST_LIKENESS) {
        Some(nearest) => format!("; did you mean `{nearest}`?"),
        None => String::new(),
    }
}

impl From<ExportError> for Error {
    fn from(error: ExportError) -> Self {
        let kind = match error {
            ExportError::NoSuchColumn { .. } => ErrorKind::NotFound,
            ExportError::NoColumnLeft => ErrorKind::Invalid,
            ExportError::ColumnTooShort { .. } | ExportError::RowRunsBackwards { .. } => {
                ErrorKind::Corrupt
            }
        };
        Self::wrap(kind, error)
    }
}
