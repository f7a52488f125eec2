//! Loading the schemas that are named on the command line.

use std::path::{Path, PathBuf};
use std::{fs, io};

use hdmf::spec::{Catalog, Diagnostic, Loaded, Loader, Namespace};
use hdmf::{Error, Result};

use crate::output;

const NAMESPACE_ENDINGS: [&str; 3] = ["namespace.yaml", "namespace.yml", "namespace.json"];

/// Loads what the user named. It is an error only if one of the names stands for nothing.
pub(crate) fn load(paths: &[PathBuf]) -> Result<Loaded> {
    let mut loader = Loader::new();
    for path in paths {
        loader = add(loader, path).map_err(|error| error.in_file(path.display()))?;
    }
    Ok(loader.with_built_ins().finish())
}

/// Loads a schema that must have no errors. Its diagnostics go to standard error.
pub(crate) fn load_usable(paths: &[PathBuf]) -> Result<Vec<Namespace>> {
    let Loaded { namespaces, mut diagnostics, .. } = load(paths)?;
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

/// Adds a file, the namespace files in a folder, or else a built-in namespace of that name.
fn add(loader: Loader, path: &Path) -> Result<Loader> {
    match fs::metadata(path) {
        Ok(found) if found.is_dir() => Ok(namespace_files(path)?.iter().fold(loader, Loader::file)),
        Ok(_) => Ok(loader.file(path)),
        Err(error) => {
            let built_in = path.to_str().and_then(|name| Catalog::nwb().namespace(name).cloned());
            Ok(loader.namespace(built_in.ok_or(error)?.spec().clone()))
        }
    }
}

fn namespace_files(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder)?.collect::<io::Result<Vec<_>>>()?;
    let mut files: Vec<_> = entries.iter().map(fs::DirEntry::path).collect();
    files.retain(|file| is_namespace_file(file));
    files.sort();
    if files.is_empty() {
        return Err(Error::not_found("the folder has no *namespace.yaml"));
    }
    Ok(files)
}

fn is_namespace_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    !name.starts_with('.') && NAMESPACE_ENDINGS.iter().any(|ending| name.ends_with(ending))
}

fn located(diagnostic: &Diagnostic) -> String {
    let Diagnostic { file, message, .. } = diagnostic;
    match diagnostic.line {
        Some(line) => format!("{file}:{line}: {message}"),
        None => format!("{file}: {message}"),
    }
}
