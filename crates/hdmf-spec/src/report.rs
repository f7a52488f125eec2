//! Collecting diagnostics, and wording them.

use std::error::Error;

use crate::diagnostic::SharedError;
use crate::{Diagnostic, Severity};

/// A name may differ from a suggestion by one edit for each of this many bytes.
const BYTES_PER_EDIT: usize = 3;
const MOST_EDITS: usize = 4;
/// Comparing names takes quadratic time, so one of this many bytes gets no suggestion.
const TOO_LONG_TO_COMPARE: usize = 200;

/// Collects the diagnostics of one file.
pub(crate) struct Report<'a> {
    file: &'a str,
    diagnostics: &'a mut Vec<Diagnostic>,
}

impl<'a> Report<'a> {
    pub(crate) fn new(file: &'a str, diagnostics: &'a mut Vec<Diagnostic>) -> Self {
        Self { file, diagnostics }
    }

    pub(crate) fn file(&self) -> &str {
        self.file
    }

    /// A report on another file, which adds to the same diagnostics.
    pub(crate) fn on<'b>(&'b mut self, file: &'b str) -> Report<'b> {
        Report::new(file, self.diagnostics)
    }

    pub(crate) fn error(&mut self, line: Option<usize>, message: impl Into<String>) {
        self.diagnostics.push(self.diagnostic(Severity::Error, line, message));
    }

    pub(crate) fn warn(&mut self, line: Option<usize>, message: impl Into<String>) {
        self.diagnostics.push(self.diagnostic(Severity::Warning, line, message));
    }

    /// Reports an error, and keeps the one that led to it.
    pub(crate) fn failure(
        &mut self,
        line: Option<usize>,
        message: String,
        source: impl Error + Send + Sync + 'static,
    ) {
        let found = self.diagnostic(Severity::Error, line, message);
        self.diagnostics.push(Diagnostic { source: Some(SharedError::new(source)), ..found });
    }

    /// Reports a fault that leaves the spec's meaning clear.
    pub(crate) fn tell_author(&mut self, severity: Severity, line: Option<usize>, message: &str) {
        let found = self.diagnostic(severity, line, message);
        self.diagnostics.push(Diagnostic { is_for_authors: true, ..found });
    }

    fn diagnostic(
        &self,
        severity: Severity,
        line: Option<usize>,
        message: impl Into<String>,
    ) -> Diagnostic {
        Diagnostic { line, ..Diagnostic::new(severity, self.file, message) }
    }
}

/// The end of a message that offers the candidate nearest to `name`. It is empty if none is near.
pub(crate) fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let allowed_edits = name.len().div_ceil(BYTES_PER_EDIT).min(MOST_EDITS);
    let name = name.to_lowercase();
    if name.len() >= TOO_LONG_TO_COMPARE {
        return String::new();
    }
    let nearest = candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed_edits)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate))
        .min_by_key(|(edits, _)| *edits);
    match nearest {
        Some((edits, nearest)) if edits <= allowed_edits => format!("; did you mean `{nearest}`?"),
        _ => String::new(),
    }
}
