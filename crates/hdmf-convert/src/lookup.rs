//! Following links and references, which may be broken or lead out of the file.

use hdmf_build::{Dataset, Error, ErrorKind, File, Object, ObjectPath, Result};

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

/// The dataset at `path`, which must not be in another file.
pub(crate) fn own_dataset(file: &File, path: &ObjectPath) -> Result<Dataset> {
    let dataset = file.dataset(path)?;
    if !dataset.file().is_same(file) {
        let cause = "it is in another file, which isn't being copied (--copy-external)";
        return Err(Error::invalid(cause).at(path).in_file(file.location()));
    }
    Ok(dataset)
}

/// The file as its backend's other reader gives it, or as it is if there is only one.
pub(crate) fn through_second_reader(file: &File) -> Result<File> {
    match file.source().second_reader().map_err(|error| error.in_file(file.location()))? {
        Some(second) => Ok(file.map_source(|_| second)),
        None => Ok(file.clone()),
    }
}
