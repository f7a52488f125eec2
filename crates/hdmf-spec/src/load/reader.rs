//! Where schema documents come from.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::limits;

/// A place that holds namespace files and their sources, as YAML or JSON.
pub trait Reader {
    /// The bytes of the document `name`.
    ///
    /// # Errors
    ///
    /// The kind must be [`io::ErrorKind::NotFound`] if there is no such document, as the loader then
    /// tries the name with other endings. It reports any other error as it is.
    fn read(&self, name: &str) -> io::Result<Vec<u8>>;

    /// How diagnostics call the document `name`.
    fn locate(&self, name: &str) -> String {
        name.to_owned()
    }
}

/// Documents in memory, as pairs of name and text.
impl<N: AsRef<str>, T: AsRef<[u8]>> Reader for Vec<(N, T)> {
    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        match self.iter().find(|(stored, _)| stored.as_ref() == name) {
            Some((_, text)) => Ok(text.as_ref().to_vec()),
            None => Err(io::ErrorKind::NotFound.into()),
        }
    }
}

/// The files in a folder.
pub(super) struct Folder<'a>(pub(super) &'a Path);

impl Reader for Folder<'_> {
    fn read(&self, name: &str) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        // One byte past the limit is enough for the parser to refuse the file.
        let most = limits::DOCUMENT_BYTES as u64 + 1;
        let file = File::open(self.0.join(name))?;
        file.take(most).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn locate(&self, name: &str) -> String {
        self.0.join(name).display().to_string()
    }
}
