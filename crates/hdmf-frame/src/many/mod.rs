//! One table from many files.

mod combined;
mod kind;
mod part;
mod query;
mod records;

pub use combined::Combined;
pub use query::{Query, Sources};
pub use records::Record;

/// The column that tells which file a row is from.
pub(crate) const FILE: &str = "file";
