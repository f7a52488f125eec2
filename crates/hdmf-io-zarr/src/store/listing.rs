//! Listing one local folder, through symbolic links but never around a loop of them.

use std::path::Path;
use std::{fs, io};

use hdmf_build::backend::escape;

use crate::names;

pub(super) struct FolderEntry {
    pub(super) name: String,
    /// Whether it is a folder, or a broken link that may stand for one.
    pub(super) is_folder: bool,
}

pub(super) fn entries(path: &Path) -> io::Result<Vec<FolderEntry>> {
    let mut entries = Vec::new();
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        let name = escape(entry.file_name().as_encoded_bytes()).into_owned();
        let is_folder = is_folder(&entry, &name)?;
        entries.push(FolderEntry { name, is_folder });
    }
    Ok(entries)
}

fn is_folder(entry: &fs::DirEntry, name: &str) -> io::Result<bool> {
    let kind = entry.file_type()?;
    if !kind.is_symlink() {
        return Ok(kind.is_dir());
    }
    match entry.path().metadata() {
        Ok(target) if target.is_dir() && leads_back(&entry.path()) => {
            Err(io::Error::other(format!("the symbolic link {name:?} leads in a loop")))
        }
        Ok(target) => Ok(target.is_dir()),
        // A broken link may stand for a whole array, and reading through it says so.
        Err(_) => Ok(!names::is_reserved(name)),
    }
}

/// Whether a symbolic link leads to a folder that the way to it has already passed.
pub(super) fn leads_back(link: &Path) -> bool {
    let Ok(target) = link.canonicalize() else { return false };
    let mut passed = link.ancestors().skip(1).filter_map(|folder| folder.canonicalize().ok());
    passed.any(|folder| folder.starts_with(&target))
}
