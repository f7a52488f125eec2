//! Keeping a reference that was made in one file out of another.

use crate::file_id::{FileId, Origin};
use crate::{Array, Error, File, Node, ObjectPath, Reference, Result, Values};

impl FileId {
    /// The id of a file.
    pub fn of(file: &File) -> Self {
        file.id()
    }
}

/// A reference to `target` that no other file will store.
pub fn reference_to(target: &Node) -> Reference {
    let mut path = target.path().clone();
    path.origin = Origin::known(target.file().id());
    Reference::Object(path)
}

/// A shallow copy shows the objects of its source so. The backend says whether it can refer to
/// them.
fn is_linked_under_its_own_path(file: &File, path: &ObjectPath, origin: FileId) -> bool {
    file.get(path).is_ok_and(|found| found.file().id() == origin && found.path() == path)
}

/// Makes the references among `values` those of `file`; an error if one was made in another file.
pub(super) fn adopt_references(file: &File, values: &mut Values) -> Result<()> {
    let mut foreign: Option<ObjectPath> = None;
    values.for_each_reference(&mut |reference| {
        if let Reference::Object(path) = reference
            && let Some(origin) = path.origin.take()
            && origin != file.id()
            && !is_linked_under_its_own_path(file, path, origin)
        {
            foreign.get_or_insert_with(|| path.clone());
        }
    });
    match foreign {
        None => Ok(()),
        Some(path) => Err(Error::invalid(format!(
            "a reference must stay in its file, found one to {path} of another file"
        ))),
    }
}

/// `array` as `file` can store it.
///
/// # Errors
///
/// [`Invalid`](crate::ErrorKind::Invalid) if it holds a reference that was made in another file.
pub fn with_adopted_references(file: &File, array: Array) -> Result<Array> {
    if !array.dtype().has_references() {
        return Ok(array);
    }
    let dtype = array.dtype().clone();
    let shape = array.shape().clone();
    let mut values = array.into_values();
    adopt_references(file, &mut values)?;
    Array::new(dtype, shape, values)
}
