//! Why a document can't be read.

use std::error::Error;

/// Why a document can't be read, and on which line.
#[derive(Debug, thiserror::Error)]
#[error("{message}")]
pub struct Fault {
    pub line: Option<usize>,
    pub message: String,
    source: Option<Box<dyn Error + Send + Sync>>,
}

impl Fault {
    pub(super) fn new(line: Option<usize>, message: impl Into<String>) -> Self {
        Self { line, message: message.into(), source: None }
    }

    pub(super) fn caused_by(self, source: impl Error + Send + Sync + 'static) -> Self {
        Self { source: Some(Box::new(source)), ..self }
    }
}
