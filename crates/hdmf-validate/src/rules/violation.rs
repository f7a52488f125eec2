//! How a rule was broken.

use hdmf_build::{Error, ErrorKind, ObjectPath, Shape};
use hdmf_spec::Quantity;

/// A broken rule. Validation reports its text, and authoring returns it as an error.
#[derive(Debug, thiserror::Error)]
pub enum Violation {
    #[error("expected a scalar, found the shape {0}")]
    NotScalar(Shape),
    #[error("expected the shape {allowed}, found {found}")]
    Shape { allowed: String, found: String },
    #[error("expected {quantity} {what}, found {count}")]
    Quantity { quantity: Quantity, what: String, count: u64 },
    #[error("expected {wanted} rows, {reason}; found {found}")]
    Rows { wanted: i128, reason: &'static str, found: String },
    #[error("expected one of the {rows} rows of {target}, counted from 0; found {position}")]
    Position { rows: u64, target: ObjectPath, position: i128 },
    #[error("expected ends that never fall, found {end} after {previous}")]
    FallingEnd { previous: i128, end: i128 },
    #[error("expected the last row to end at {length}, the length of {target}; found {end}")]
    LastEnd { length: u64, target: ObjectPath, end: i128 },
    #[error("expected a column below {columns}, found {column}")]
    Column { columns: i128, column: i128 },
}

impl From<Violation> for Error {
    fn from(violation: Violation) -> Self {
        Self::wrap(ErrorKind::Invalid, violation)
    }
}
