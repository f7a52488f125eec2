//! What a few checks need to know of the place where a file lies.

use std::fs;
use std::path::{Path, PathBuf};

use hdmf_build::support::present_path;
use hdmf_build::{File, Result};

/// The place where a file lies. Each answer is `None` if it can't be told.
#[doc(hidden)]
pub trait Surroundings {
    /// What findings call the file.
    fn name(&self) -> &str;

    /// Its path from the top of its dandiset, which ends in its own name.
    fn path_in_dandiset(&self) -> Vec<String>;

    /// Whether it is part of a BIDS dataset, which has its own rules for names.
    fn is_in_bids(&self) -> bool;

    /// Whether it is a folder.
    fn is_store(&self) -> Option<bool>;

    /// Whether something is at this path, counted from the file's folder.
    ///
    /// # Errors
    ///
    /// The disk or the server can't be asked.
    fn has_neighbour(&self, path: &str) -> Result<Option<bool>>;

    /// The path and the size of each file in the store.
    ///
    /// # Errors
    ///
    /// The disk or the server can't be asked.
    fn files(&self) -> Result<Option<Vec<(String, u64)>>>;
}

/// A file on a disk of this machine.
#[doc(hidden)]
pub struct OnDisk {
    name: String,
    path: PathBuf,
    /// The folder that it was found in, which stands for the dandiset if none is marked.
    searched: Option<PathBuf>,
}

impl OnDisk {
    /// The file at `path`, which may have been found by searching a folder.
    pub fn new(name: &str, path: &Path, searched: Option<&Path>) -> Self {
        let absolute = |path: &Path| std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        Self { name: name.to_owned(), path: absolute(path), searched: searched.map(absolute) }
    }

    pub(crate) fn of(file: &File) -> Self {
        Self::new(file.location(), &present_path(file), None)
    }

    fn folder_with(&self, marker: &str) -> Option<&Path> {
        self.path.ancestors().skip(1).find(|folder| folder.join(marker).exists())
    }

    /// A file on a server or in memory has no place on a disk.
    fn is_there(&self) -> bool {
        self.path.exists()
    }
}

impl Surroundings for OnDisk {
    fn name(&self) -> &str {
        &self.name
    }

    fn path_in_dandiset(&self) -> Vec<String> {
        let is_of_subject = |folder: &&Path| {
            folder.file_name().is_some_and(|name| name.to_string_lossy().starts_with("sub-"))
        };
        let unmarked = self.searched.as_deref().or(self.path.parent());
        let unmarked = unmarked.filter(is_of_subject).and_then(Path::parent).or(unmarked);
        let top = self.folder_with("dandiset.yaml").or(unmarked);
        let path = top.and_then(|top| self.path.strip_prefix(top).ok()).unwrap_or(&self.path);
        path.iter().map(|name| name.to_string_lossy().into_owned()).collect()
    }

    fn is_in_bids(&self) -> bool {
        self.folder_with("dataset_description.json").is_some()
    }

    fn is_store(&self) -> Option<bool> {
        self.is_there().then(|| self.path.is_dir())
    }

    fn has_neighbour(&self, path: &str) -> Result<Option<bool>> {
        let Some(folder) = self.path.parent().filter(|_| self.is_there()) else { return Ok(None) };
        Ok(Some(folder.join(path).exists()))
    }

    fn files(&self) -> Result<Option<Vec<(String, u64)>>> {
        if !self.path.is_dir() {
            return Ok(None);
        }
        let mut files = Vec::new();
        let mut folders = vec![String::new()];
        while let Some(folder) = folders.pop() {
            for entry in fs::read_dir(self.path.join(&folder))? {
                let entry = entry?;
                let key = format!("{folder}{}", entry.file_name().to_string_lossy());
                if entry.file_type()?.is_dir() {
                    folders.push(key + "/");
                } else {
                    files.push((key, fs::metadata(entry.path())?.len()));
                }
            }
        }
        Ok(Some(files))
    }
}
