//! Telling files apart, so that a reference made in one isn't taken for its namesake in another.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZeroU64;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::{Array, Error, File, Node, ObjectPath, Reference, Result, Values};

/// Stands for one file, through whichever handle, name or overlay it is seen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(NonZeroU64);

impl FileId {
    /// The id of a file.
    pub fn of(file: &File) -> Self {
        file.id()
    }

    pub(super) fn at(location: &str) -> Self {
        static FILES_WITHOUT_A_PLACE: AtomicU64 = AtomicU64::new(0);
        let mut hasher = DefaultHasher::new();
        if location.contains("://") {
            location.hash(&mut hasher);
        } else if hash_local_file(location, &mut hasher).is_err() {
            FILES_WITHOUT_A_PLACE.fetch_add(1, Ordering::Relaxed).hash(&mut hasher);
        }
        Self(NonZeroU64::MIN | hasher.finish())
    }
}

/// An inode outlasts a new name, which every file gets when it is published.
#[cfg(unix)]
fn hash_local_file(location: &str, hasher: &mut DefaultHasher) -> std::io::Result<()> {
    use std::os::unix::fs::MetadataExt;

    let metadata = std::fs::metadata(location)?;
    // The time tells it from a deleted file that had the same inode.
    (metadata.dev(), metadata.ino(), metadata.created().ok()).hash(hasher);
    Ok(())
}

#[cfg(not(unix))]
fn hash_local_file(location: &str, hasher: &mut DefaultHasher) -> std::io::Result<()> {
    std::fs::canonicalize(location)?.hash(hasher);
    Ok(())
}

/// The file that a path was taken from, if it is known. Paths compare equal whatever it is.
#[derive(Clone, Copy)]
pub(crate) struct Origin(Option<FileId>);

impl Origin {
    pub(crate) const UNKNOWN: Self = Self(None);
}

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Origin {}

impl PartialOrd for Origin {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Origin {
    fn cmp(&self, _: &Self) -> std::cmp::Ordering {
        std::cmp::Ordering::Equal
    }
}

impl Hash for Origin {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// A reference to `target` that no other file will store.
pub fn reference_to(target: &Node) -> Reference {
    let mut path = target.path().clone();
    path.1 = Origin(Some(target.file().id()));
    Reference::Object(path)
}

/// A shallow copy shows the objects of its source so. The backend says whether it can refer to them.
fn is_linked_under_its_own_path(file: &File, path: &ObjectPath, origin: FileId) -> bool {
    file.get(path).is_ok_and(|found| found.file().id() == origin && found.path() == path)
}

/// Makes the references among `values` those of `file`; an error if one was made in another file.
pub(super) fn adopt_references(file: &File, values: &mut Values) -> Result<()> {
    let mut foreign: Option<ObjectPath> = None;
    values.for_each_reference(&mut |reference| {
        if let Reference::Object(path) = reference
            && let Some(origin) = path.1.0.take()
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

/// `array` as `file` can store it; an error if it holds a reference that was made in another file.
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
