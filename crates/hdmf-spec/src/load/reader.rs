//! Where schema documents come from.

use std::io::{self, Read};
use std::path::PathBuf;

use crate::limits;

/// A place that holds namespace files and their sources, as YAML or JSON.
pub trait Reader {
    /// The bytes of the document `name`; [`io::ErrorKind::NotFound`] if there is none.
    fn read(&self, name: &str) -> io::Result<Vec<u8>>;

    /// How diagnostics call the document `name`.
    fn locate(&self, name: &str) -> String {
        name.to_owned()
    }
}

/// Documents in memory, as pairs of name and text.
impl<N: AsRef<str>, T: AsRef<[u8]>> Reader for Vec<(N, T)> {
    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        let found = self.iter().find(|(stored, _)| stored.as_ref() == name);
        found.map(|(_, text)| text.as_ref().to_vec()).ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}

/// The files in a folder.
pub(super) struct Folder(pub(super) PathBuf);

impl Reader for Folder {
    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        // One byte past the limit is enough for the parser to refuse the file.
        let most = limits::DOCUMENT_BYTES as u64 + 1;
        std::fs::File::open(self.0.join(name))?.take(most).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn locate(&self, name: &str) -> String {
        self.0.join(name).display().to_string()
    }
}
