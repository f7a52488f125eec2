//! Loading the schemas that a person names.

use std::path::{Path, PathBuf};
use std::{fs, io};

use hdmf_build::{Error, Result};
use hdmf_spec::{Catalog, Loaded, Loader};

const NAMESPACE_ENDINGS: [&str; 3] = ["namespace.yaml", "namespace.yml", "namespace.json"];

/// Loads schemas as people name them: by a namespace file, a folder of such, or a built-in name.
///
/// What they build on and don't bring is taken from the built-in schemas.
///
/// ```
/// assert_eq!(hdmf::load_schemas(&["core".into()])?.namespaces[0].name(), "core");
/// # Ok::<(), hdmf::Error>(())
/// ```
///
/// # Errors
///
/// The kind is [`NotFound`](crate::ErrorKind::NotFound) if one of the names stands for nothing.
/// What is wrong in a schema is among the diagnostics.
pub fn load_schemas(paths: &[PathBuf]) -> Result<Loaded> {
    let mut loader = Loader::new();
    for path in paths {
        loader = add(loader, path).map_err(|error| error.in_file(path.display()))?;
    }
    Ok(loader.with_built_ins().finish())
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
