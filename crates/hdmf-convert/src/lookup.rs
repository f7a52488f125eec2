//! Following links and references that may be broken.

use hdmf_build::{ErrorKind, File, Object, ObjectPath, Result};

/// The object that `path` leads to; `None` if it is absent, or behind a broken or endless link.
///
/// A failure to read stays an error, or it would pass for a broken link.
pub(crate) fn target_of(file: &File, path: &ObjectPath) -> Result<Option<Object>> {
    match file.get(path) {
        Ok(object) => Ok(Some(object)),
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::Limit) => Ok(None),
        Err(error) => Err(error),
    }
}
