//! Finding and opening the datasets that a virtual dataset shows.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use hdmf_build::backend::Opener;
use hdmf_build::{Dataset, Error, File, Mode, Result};

use crate::Options;
use crate::disk_file::{Place, path_from};
use crate::file::Hdf5File;

/// How many sources stay open, as a process may open only so many files.
const MOST_OPEN: usize = 32;
/// The name by which a mapping means its own file.
const OWN_FILE: &str = ".";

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
    pub(super) fn blame(&self, error: &Error) -> Error {
        let Self { file, dataset } = self;
        let cause = format!("this virtual dataset draws on {dataset} in {file}: {}", error.cause());
        Error::new(error.kind(), cause)
    }
}

pub(super) struct Sources {
    /// The virtual dataset's file, as seen from one level further down a chain of such datasets.
    own_file: Hdf5File,
    open: Mutex<HashMap<SourceName, Dataset>>,
}

impl Sources {
    pub(super) fn new(own_file: Hdf5File) -> Self {
        Self { own_file, open: Mutex::default() }
    }

    /// The real path of the file that holds a source.
    pub(super) fn path_of(&self, name: &SourceName) -> Result<PathBuf> {
        let place = self.own_file.shared().place_for_other_files()?;
        search(place, &path_from(&name.file))
            .ok_or_else(|| name.blame(&Error::not_found("the file is missing")))
    }

    pub(super) fn get(&self, name: &SourceName) -> Result<Dataset> {
        let cache = || self.open.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(dataset) = cache().get(name) {
            return Ok(dataset.clone());
        }
        let links = LinkedFiles { depth: self.own_file.depth() };
        let file = if name.is_in_own_file() {
            let file = File::from_source(Arc::new(self.own_file.clone()));
            let is_local = self.own_file.shared().place_for_other_files().is_ok();
            if is_local { file.with_opener(Arc::new(links)) } else { file }
        } else {
            links.open_path(&self.path_of(name)?).map_err(|error| name.blame(&error))?
        };
        let dataset = file.dataset(name.dataset.as_str()).map_err(|error| name.blame(&error))?;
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

/// Opens sources, and the files that external links on the way to them name.
#[derive(Clone, Copy)]
struct LinkedFiles {
    depth: usize,
}

impl LinkedFiles {
    fn open_path(self, path: &Path) -> Result<File> {
        let backend = Options::default().open_backend(path, Mode::Read)?.at_depth(self.depth);
        Ok(File::from_source(Arc::new(backend)).with_opener(Arc::new(self)))
    }
}

impl Opener for LinkedFiles {
    fn open(&self, from: &str, target: &str) -> Result<File> {
        self.open_path(&Path::new(from).with_file_name("").join(path_from(target)))
    }
}
