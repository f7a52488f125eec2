//! Loading the schemas that are named on the command line.

use std::path::PathBuf;

use hdmf::spec::{Diagnostic, Loaded, Namespace};
use hdmf::{Error, Result};

use crate::output;

/// Loads a schema that must have no errors. Its diagnostics go to standard error.
pub(crate) fn load_usable(paths: &[PathBuf]) -> Result<Vec<Namespace>> {
    let Loaded { namespaces, mut diagnostics, .. } = hdmf::load_schemas(paths)?;
    // The last error ends the command, which prints it.
    let last_error = match diagnostics.iter().rposition(Diagnostic::is_error) {
        Some(position) => Err(Error::invalid(located(&diagnostics.remove(position)))),
        None => Ok(()),
    };
    for diagnostic in &diagnostics {
        output::diagnose(&diagnostic.severity.to_string(), located(diagnostic));
    }
    last_error?;
    Ok(namespaces)
}

fn located(diagnostic: &Diagnostic) -> String {
    let Diagnostic { file, message, .. } = diagnostic;
    match diagnostic.line {
        Some(line) => format!("{file}:{line}: {message}"),
        None => format!("{file}: {message}"),
    }
}
