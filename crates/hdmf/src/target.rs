//! A format on a local disk, as the destination of a conversion.

use std::fs;
use std::path::Path;

use hdmf_build::{File, Mode, Result};
use hdmf_convert::Target;

use crate::format::Format;
use crate::open::OpenOptions;
use crate::settings::BackendSettings;

/// A file with one of these endings is taken for a data file, whatever it holds.
const DATA_ENDINGS: [&str; 5] = ["nwb", "h5", "hdf5", "hdf", "zarr"];

/// Makes files that nobody else sees until they are published.
pub(crate) struct LocalTarget {
    format: Format,
    settings: BackendSettings,
}

impl LocalTarget {
    pub(crate) fn new(format: Format) -> Self {
        let settings = BackendSettings { is_private: true, ..BackendSettings::default() };
        Self { format, settings }
    }

    /// The same in a newer layout of HDF5, which has no limit of 64 KiB on an attribute.
    pub(crate) fn with_large_attributes(mut self) -> Self {
        self.settings.large_attributes = true;
        self
    }
}

impl Target for LocalTarget {
    fn has_many_writers(&self) -> bool {
        self.format != Format::Hdf5
    }

    fn name(&self) -> String {
        self.format.to_string()
    }

    fn open(&self, path: &Path, mode: Mode) -> Result<File> {
        let file = self.format.open(path, mode, self.settings)?;
        Ok(OpenOptions::default().complete(file))
    }

    #[cfg(feature = "hdf5")]
    fn is_being_written(&self, path: &Path) -> bool {
        hdmf_io_hdf5::is_being_written(path)
    }

    /// The old file is never parsed, as it may be the wreck of a run that was cut off.
    fn may_replace(&self, path: &Path) -> bool {
        if let Ok(mut entries) = fs::read_dir(path) {
            return entries.next().is_none() || Format::detect(path).is_ok();
        }
        let Ok(metadata) = path.metadata() else { return false };
        metadata.is_file()
            && (has_data_ending(path) || metadata.len() == 0 || Format::detect(path).is_ok())
    }
}

fn has_data_ending(path: &Path) -> bool {
    let Some(ending) = path.extension() else { return false };
    DATA_ENDINGS.iter().any(|known| ending.eq_ignore_ascii_case(known))
}
