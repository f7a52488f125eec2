//! Telling cheaply whether a file has been replaced, moved or touched.

use std::fs;
use std::time::SystemTime;

use hdmf_build::Result;

use super::disk;
use crate::store::Folder;

/// What was at a key at one moment, if anything.
#[derive(Debug, PartialEq)]
pub(super) struct Mark {
    key: &'static str,
    found: Option<Status>,
}

#[derive(Debug, PartialEq)]
struct Status {
    modified: Option<SystemTime>,
    #[cfg(unix)]
    inode: u64,
    /// A rename changes this time too, which is in seconds and nanoseconds.
    #[cfg(unix)]
    changed: [i64; 2],
}

impl Status {
    fn of(found: &fs::Metadata) -> Self {
        #[cfg(unix)]
        use std::os::unix::fs::MetadataExt;
        Self {
            modified: found.modified().ok(),
            #[cfg(unix)]
            inode: found.ino(),
            #[cfg(unix)]
            changed: [found.ctime(), found.ctime_nsec()],
        }
    }
}

impl Mark {
    pub(super) fn of(folder: &Folder, key: &'static str) -> Result<Self> {
        Ok(Self { key, found: disk::look_up(folder, key)?.as_ref().map(Status::of) })
    }

    pub(super) fn is_present(&self) -> bool {
        self.found.is_some()
    }

    /// Like [`Self::still_holds`], but blind to new permissions or hard links, as a backup may make.
    pub(super) fn is_unmodified(&self, folder: &Folder) -> Result<bool> {
        let modified = |mark: &Self| mark.found.as_ref().map(|found| found.modified);
        Ok(modified(&Self::of(folder, self.key)?) == modified(self))
    }

    pub(super) fn still_holds(&self, folder: &Folder) -> Result<bool> {
        Ok(Self::of(folder, self.key)? == *self)
    }
}
