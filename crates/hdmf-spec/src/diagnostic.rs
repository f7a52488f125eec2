//! Mistakes in a schema, each with its file, line and cause.

use std::fmt;

/// How much a problem matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// A rule is broken.
    Error,
    /// Allowed, but likely to be a mistake.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Error { "error" } else { "warning" })
    }
}

/// One problem in a schema, shown as `file:line: severity: cause`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// The file, or the name of a namespace or source that was built in code.
    pub file: String,
    /// The line, counted from 1, where that is known.
    pub line: Option<usize>,
    /// The cause.
    pub message: String,
    /// Whether it is nothing to someone who only reads with the schema.
    pub(crate) is_for_authors: bool,
}

impl Diagnostic {
    /// A problem with a file as a whole.
    pub fn new(severity: Severity, file: impl Into<String>, message: impl Into<String>) -> Self {
        let (file, message) = (file.into(), message.into());
        Self { severity, file, line: None, message, is_for_authors: false }
    }

    /// Whether a rule is broken.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        write!(f, ": {}: {}", self.severity, self.message)
    }
}

/// A schema that breaks the language's rules. It shows every error, one a line.
#[derive(Debug, Clone)]
pub struct Error(pub(crate) Vec<Diagnostic>);

impl Error {
    /// The errors, with the warnings that were found beside them.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let errors = self.0.iter().filter(|found| found.is_error()).map(Diagnostic::to_string);
        f.write_str(&errors.collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Error {}

/// Collects the diagnostics of one file.
pub(crate) struct Report<'a> {
    pub(crate) file: &'a str,
    pub(crate) found: &'a mut Vec<Diagnostic>,
}

impl Report<'_> {
    fn add(&mut self, severity: Severity, line: Option<usize>, message: String) {
        self.found.push(Diagnostic { line, ..Diagnostic::new(severity, self.file, message) });
    }

    /// A fault that leaves the spec's meaning clear.
    pub(crate) fn tell_author(&mut self, severity: Severity, line: Option<usize>, message: &str) {
        let found = Diagnostic::new(severity, self.file, message);
        self.found.push(Diagnostic { line, is_for_authors: true, ..found });
    }

    pub(crate) fn error(&mut self, line: Option<usize>, message: impl Into<String>) {
        self.add(Severity::Error, line, message.into());
    }

    pub(crate) fn warn(&mut self, line: Option<usize>, message: impl Into<String>) {
        self.add(Severity::Warning, line, message.into());
    }
}

/// The end of a message that offers the candidate nearest to `name`; empty if none is near.
pub(crate) fn suggestion<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    let (name, allowed) = (name.to_lowercase(), name.len().div_ceil(3).min(4));
    let scored = candidates
        .into_iter()
        .filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed && name.len() < 200)
        .map(|candidate| (strsim::osa_distance(&name, &candidate.to_lowercase()), candidate));
    match scored.min_by_key(|(distance, _)| *distance) {
        Some((distance, near)) if distance <= allowed => format!("; did you mean `{near}`?"),
        _ => String::new(),
    }
}
