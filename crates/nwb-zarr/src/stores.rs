//! Opening local Zarr stores, and the stores that they link to.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hdmf_build::backend::Opener;
use hdmf_build::schema::with_schema_types;
use hdmf_build::{File, Mode, Result};
use hdmf_convert::Target;
use hdmf_io_zarr::{Options, Version};

/// The Zarr backend with one choice of settings.
#[derive(Default)]
pub(crate) struct Stores {
    options: Options,
}

impl Stores {
    /// The settings for a new store that nobody else sees until it is published.
    pub(crate) fn private(version: Version) -> Self {
        let mut options = Options::default();
        options.version = version;
        options.is_private = true;
        Self { options }
    }
}

impl Target for Stores {
    fn name(&self) -> String {
        format!("zarr {:?}", self.options.version)
    }

    fn open(&self, path: &Path, mode: Mode) -> Result<File> {
        let file = self.options.open(path, mode)?.map_source(with_schema_types);
        let opener = LinkedStoreOpener { store: std::path::absolute(path)? };
        Ok(file.with_opener(Arc::new(opener)))
    }

    fn may_replace(&self, path: &Path) -> bool {
        hdmf_io_zarr::version_of(path).is_some()
    }
}

/// Opens the stores that one store links to.
struct LinkedStoreOpener {
    /// The path is absolute, as the working folder may change.
    store: PathBuf,
}

impl Opener for LinkedStoreOpener {
    fn open(&self, _from: &str, target: &str) -> Result<File> {
        Stores::default().open(&self.store.with_file_name(target), Mode::Read)
    }
}
