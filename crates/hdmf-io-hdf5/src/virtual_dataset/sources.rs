//! Finding and opening the datasets that a virtual dataset shows.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hdmf_build::{Dataset, Error, File, Result};

use crate::open_file::OpenFile;
use crate::place::{Place, path_from};

/// How many sources stay open, as a process may open only so many files.
const MOST_OPEN: usize = 32;
/// The name by which a mapping means its own file.
pub(crate) const OWN_FILE: &str = ".";

/// Opens the files that hold sources, which may have virtual datasets in turn.
pub(crate) trait SourceFiles: Send + Sync {
    /// The number of virtual datasets on the way to the files that this opens.
    fn depth(&self) -> usize;
    /// The same, for files that lie behind one more virtual dataset.
    fn one_deeper(&self) -> Box<dyn SourceFiles>;
    /// The file that holds the virtual dataset itself.
    fn own_file(&self) -> File;
    fn open(&self, path: &Path) -> Result<File>;
}

/// A dataset as a mapping names it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct SourceName {
    pub(super) file: String,
    pub(super) dataset: String,
}

impl SourceName {
    /// The names with `%b` replaced by the number of a block, and `%%` by `%`.
    pub(super) fn numbered(file: &str, dataset: &str, block: u64) -> Self {
        let expand = |name: &str| {
            let parts: Vec<_> =
                name.split("%%").map(|part| part.replace("%b", &block.to_string())).collect();
            parts.join("%")
        };
        Self { file: expand(file), dataset: expand(dataset) }
    }

    pub(super) fn is_in_own_file(&self) -> bool {
        self.file == OWN_FILE
    }

    /// The error as one of the virtual dataset, since that is what was asked for.
    pub(super) fn blame(&self, error: Error) -> Error {
        let Self { file, dataset } = self;
        let cause = format!("this virtual dataset draws on {dataset} in {file}: {}", error.cause());
        Error::new(error.kind(), cause).caused_by(error)
    }
}

pub(super) struct Sources {
    /// The virtual dataset's file.
    own_file: Arc<OpenFile>,
    files: Box<dyn SourceFiles>,
    open: Mutex<HashMap<SourceName, Dataset>>,
}

impl Sources {
    pub(super) fn new(own_file: Arc<OpenFile>, files: Box<dyn SourceFiles>) -> Self {
        Self { own_file, files, open: Mutex::default() }
    }

    /// The real path of the file that holds a source.
    pub(super) fn path_of(&self, name: &SourceName) -> Result<PathBuf> {
        let place = self.own_file.place_for_other_files()?;
        search(place, &path_from(&name.file))
            .ok_or_else(|| name.blame(Error::not_found("the file is missing")))
    }

    pub(super) fn get(&self, name: &SourceName) -> Result<Dataset> {
        let cache = || self.open.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(dataset) = cache().get(name) {
            return Ok(dataset.clone());
        }
        let file = if name.is_in_own_file() {
            self.files.own_file()
        } else {
            self.files.open(&self.path_of(name)?).map_err(|error| name.blame(error))?
        };
        let dataset = file.dataset(name.dataset.as_str()).map_err(|error| name.blame(error))?;
        // Closing takes libhdf5's lock, so it waits until ours is released.
        let mut evicted = HashMap::new();
        let mut cache = cache();
        if cache.len() >= MOST_OPEN {
            std::mem::swap(&mut *cache, &mut evicted);
        }
        cache.entry(name.clone()).or_insert_with(|| dataset.clone());
        Ok(dataset)
    }
}

/// Looks where libhdf5 does, and in its order. An absolute path that leads nowhere counts by its last name.
fn search(place: &Place, name: &Path) -> Option<PathBuf> {
    let existing = |path: PathBuf| path.canonicalize().ok();
    let mut name = name;
    if name.is_absolute() {
        if let Some(found) = existing(name.to_owned()) {
            return Some(found);
        }
        name = name.file_name()?.as_ref();
    }
    let prefixes = std::env::var_os("HDF5_VDS_PREFIX").unwrap_or_default();
    let mut folders: Vec<_> = std::env::split_paths(&prefixes)
        .filter(|prefix| !prefix.as_os_str().is_empty())
        .map(|prefix| place.expand(&prefix))
        .collect();
    folders.push(place.folder().to_owned());
    folders.extend(place.working_folder.clone());
    folders.extend(existing(place.path.clone()).and_then(|real| Some(real.parent()?.to_owned())));
    folders.into_iter().find_map(|folder| existing(folder.join(name)))
}
