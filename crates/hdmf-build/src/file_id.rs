//! Telling files apart, so that a reference made in one isn't taken for its namesake in another.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::num::NonZeroU64;
use std::sync::atomic::{AtomicU64, Ordering};

/// Stands for one file, through whichever handle, name or overlay it is seen.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId(NonZeroU64);

impl FileId {
    /// The id of whatever is at a path or URL now.
    pub(crate) fn at(location: &str) -> Self {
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

    pub(crate) fn known(file: FileId) -> Self {
        Self(Some(file))
    }

    /// Gives the file, and forgets it.
    pub(crate) fn take(&mut self) -> Option<FileId> {
        self.0.take()
    }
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
