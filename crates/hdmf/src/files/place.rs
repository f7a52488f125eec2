//! Where one of many files lies.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use hdmf_build::{Error, File, Result};
use hdmf_inspect::{OnDisk, Surroundings};

use crate::location::{local_path, location_of, server_url};
use crate::open::OpenOptions;

pub(super) struct Place {
    pub(super) name: String,
    pub(super) address: Address,
}

pub(super) enum Address {
    /// A path or a URL, with the folder that it was found in.
    Path { path: PathBuf, searched: Option<PathBuf> },
    #[cfg(feature = "remote")]
    Asset(hdmf_remote::Asset),
    /// A place that couldn't be searched.
    Failed(Failure),
}

/// An error that is given as often as the place is asked for.
pub(super) struct Failure(Arc<Error>);

impl Failure {
    pub(super) fn error(&self) -> Error {
        let error = Error::new(self.0.kind(), self.0.cause()).caused_by(self.0.clone());
        error.in_file(self.0.file().unwrap_or_default())
    }
}

impl Place {
    pub(super) fn at(path: &Path, searched: Option<&Path>) -> Self {
        let address =
            Address::Path { path: path.to_owned(), searched: searched.map(Path::to_owned) };
        Self { name: location_of(path), address }
    }

    pub(super) fn failed(path: &Path, error: Error) -> Self {
        let name = location_of(path);
        Self { address: Address::Failed(Failure(Arc::new(error.in_file(&name)))), name }
    }

    pub(super) fn is_remote(&self) -> bool {
        match &self.address {
            Address::Path { path, .. } => server_url(path).is_some(),
            Address::Failed(_) => false,
            #[cfg(feature = "remote")]
            Address::Asset(_) => true,
        }
    }

    /// What is the same for two names of one file.
    pub(super) fn identity(&self) -> PathBuf {
        match &self.address {
            // Two links to one file are two files to an archive, so only the folder is resolved.
            Address::Path { path, .. } => {
                let real = || {
                    Some(
                        std::path::absolute(path)
                            .ok()?
                            .parent()?
                            .canonicalize()
                            .ok()?
                            .join(path.file_name()?),
                    )
                };
                real().unwrap_or_else(|| path.clone())
            }
            _ => self.name.clone().into(),
        }
    }

    pub(super) fn open(&self, options: &OpenOptions) -> Result<File> {
        match &self.address {
            Address::Path { path, .. } => options.open(path),
            Address::Failed(failure) => Err(failure.error()),
            #[cfg(feature = "remote")]
            Address::Asset(asset) => options.open_asset(asset),
        }
    }

    pub(super) fn surroundings<'a>(
        &'a self,
        options: &'a OpenOptions,
    ) -> Box<dyn Surroundings + 'a> {
        #[cfg(feature = "remote")]
        if self.is_remote() {
            return Box::new(super::on_server::OnServer { place: self, options });
        }
        let _ = options;
        let (path, searched) = match &self.address {
            Address::Path { path, searched } => (path.as_path(), searched.as_deref()),
            _ => (Path::new(&self.name), None),
        };
        Box::new(OnDisk::new(&self.name, &local_path(path).unwrap_or(path.into()), searched))
    }

    /// The bytes of the file, or of all files of the store if those can be listed.
    pub(super) fn size(&self, options: &OpenOptions) -> Result<Option<u64>> {
        let of_file = match &self.address {
            Address::Failed(failure) => return Err(failure.error()),
            #[cfg(feature = "remote")]
            Address::Asset(asset) => Ok(Some(asset.size())),
            #[cfg(feature = "remote")]
            Address::Path { .. } if self.is_remote() => {
                super::on_server::OnServer { place: self, options }.size_of_file()
            }
            Address::Path { path, .. } => local_path(path).and_then(|path| {
                let metadata = path.metadata()?;
                Ok(metadata.is_file().then_some(metadata.len()))
            }),
        };
        let of_store = || {
            let files = self.surroundings(options).files()?;
            Ok(files.map(|files| files.iter().map(|(_, size)| size).sum()))
        };
        let size = of_file.and_then(|size| size.map_or_else(of_store, |size| Ok(Some(size))));
        size.map_err(|error| error.in_file(&self.name))
    }
}
