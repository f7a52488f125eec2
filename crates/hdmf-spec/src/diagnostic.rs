//! Mistakes in a schema, each with its file, line and cause.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::{error, fmt};

/// How much a problem matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// A rule is broken.
    Error,
    /// It is allowed, but likely to be a mistake.
    Warning,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
        })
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
    pub(crate) source: Option<SharedError>,
}

impl Diagnostic {
    /// A problem with a file as a whole.
    ///
    /// ```
    /// use hdmf_spec::{Diagnostic, Severity};
    ///
    /// let found = Diagnostic::new(Severity::Warning, "lab.yaml", "it is never used");
    /// assert_eq!(found.to_string(), "lab.yaml: warning: it is never used");
    /// ```
    pub fn new(severity: Severity, file: impl Into<String>, message: impl Into<String>) -> Self {
        Self {
            severity,
            file: file.into(),
            line: None,
            message: message.into(),
            is_for_authors: false,
            source: None,
        }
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

/// The error behind a diagnostic. It takes no part in equality, as the message already tells it.
///
/// It is only ever read, so a diagnostic stays safe to use after a panic.
#[derive(Debug)]
pub(crate) struct SharedError(AssertUnwindSafe<Arc<dyn error::Error + Send + Sync>>);

impl SharedError {
    pub(crate) fn new(source: impl error::Error + Send + Sync + 'static) -> Self {
        Self(AssertUnwindSafe(Arc::new(source)))
    }

    fn get(&self) -> &(dyn error::Error + 'static) {
        &**self.0
    }
}

impl Clone for SharedError {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(Arc::clone(&self.0)))
    }
}

impl PartialEq for SharedError {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for SharedError {}

/// A schema that breaks the language's rules. It shows every error, one a line.
///
/// If a file couldn't be read or parsed, `source()` gives the first such failure, such as an
/// [`io::Error`](std::io::Error).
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
        let errors = self.diagnostics().iter().filter(|found| found.is_error());
        let lines: Vec<String> = errors.map(Diagnostic::to_string).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl error::Error for Error {
    fn source(&self) -> Option<&(dyn error::Error + 'static)> {
        let source = self.diagnostics().iter().find_map(|found| found.source.as_ref())?;
        Some(source.get())
    }
}
