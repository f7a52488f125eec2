//! The files of a namespace.

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::format::Format;
use super::tree;
use crate::{Namespace, SchemaEntry, SourceSpec};

#[derive(Debug, thiserror::Error)]
#[error("{}: {source}", path.display())]
struct WriteError {
    path: PathBuf,
    source: io::Error,
}

impl From<WriteError> for io::Error {
    fn from(error: WriteError) -> Self {
        Self::new(error.source.kind(), error)
    }
}

impl Namespace {
    /// The namespace file and then each source, as pairs of name and text.
    ///
    /// The pairs are a [`Reader`](crate::Reader), so they load again as they are.
    ///
    /// ```
    /// use hdmf_spec::{Catalog, Format, Loader};
    ///
    /// let catalog = Catalog::common();
    /// let documents = catalog.namespace("hdmf-common").unwrap().documents(Format::Json);
    /// let loaded = Loader::new().read(&documents, "hdmf-common.namespace.json").finish();
    /// assert!(loaded.catalog.find("DynamicTable").is_some());
    /// ```
    pub fn documents(&self, format: Format) -> Vec<(String, String)> {
        let spec = self.spec();
        let namespace_file = format.namespace_file_name(&spec.name);
        let mut documents = Vec::new();
        let mut entries = Vec::new();
        for entry in &spec.schema {
            match entry {
                SchemaEntry::Include(include) => {
                    entries.push(tree::include_entry(include, spec.dialect, format));
                }
                SchemaEntry::Source(source) => {
                    let name = free_name(source, format, &namespace_file, &documents);
                    entries.push(tree::source_entry(source, &name));
                    let text = format.render(&tree::source_file(source, spec.dialect));
                    documents.push((name, text));
                }
            }
        }
        let text = format.render(&tree::namespace_file(spec, entries));
        documents.insert(0, (namespace_file, text));
        documents
    }

    /// Writes its [`Self::documents`] into `folder`, and gives the path of the namespace file.
    ///
    /// ```
    /// use hdmf_spec::{Catalog, Format};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// let catalog = Catalog::common();
    /// let path = catalog.namespace("hdmf-common").unwrap().write(&folder, Format::Yaml)?;
    /// assert!(path.ends_with("hdmf-common.namespace.yaml"));
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// It fails if a folder can't be made or a file can't be written. The error has the operating
    /// system's kind, and names the file. The files before that one stay.
    pub fn write(&self, folder: impl AsRef<Path>, format: Format) -> io::Result<PathBuf> {
        let folder = folder.as_ref();
        for (name, text) in self.documents(format) {
            let path = folder.join(name);
            write_file(&path, &text).map_err(|source| WriteError { path, source })?;
        }
        Ok(folder.join(format.namespace_file_name(self.name())))
    }
}

fn write_file(path: &Path, text: &str) -> io::Result<()> {
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder)?;
    }
    fs::write(path, text)
}

/// A name for a source that neither the namespace file nor an earlier source has.
fn free_name(
    source: &SourceSpec,
    format: Format,
    namespace_file: &str,
    earlier: &[(String, String)],
) -> String {
    let mut stem = source.stem().to_owned();
    loop {
        let name = format.file_name(&stem);
        if name != namespace_file && earlier.iter().all(|(taken, _)| *taken != name) {
            return name;
        }
        stem.push('_');
    }
}
