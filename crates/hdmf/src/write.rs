//! Making files that appear whole or not at all.

use std::fs;
use std::path::Path;

use hdmf_build::{ErrorKind, File, Mode, Result};
use hdmf_convert::{ConvertOptions, Report, Staging, Target};

use crate::Format;
use crate::format::Tuning;
use crate::open::complete;

/// Makes a new file with what `fill` puts in it. If anything fails, nothing appears at `path`.
pub fn create<T>(
    path: impl AsRef<Path>,
    format: Format,
    fill: impl FnOnce(&File) -> Result<T>,
) -> Result<T> {
    let (path, staging) = (path.as_ref(), Staging::new(&path, false)?);
    let write = || {
        let file = complete(format.open(
            staging.path(),
            Mode::CreateNew,
            Tuning { is_private: true, ..Tuning::default() },
        )?);
        let outcome = fill(&file);
        // Closed even after an error, so that no handle that is still about writes to what is being removed.
        let closed = file.close();
        outcome.and_then(|value| closed.map(|()| value))
    };
    let value = write().map_err(|error| {
        if error.file() == staging.path().to_str() {
            error.with_file(path.display())
        } else {
            error
        }
    })?;
    staging.publish(true).map(|()| value)
}

/// Copies `source` to a new file of any format, which appears whole or not at all.
///
/// Everything is kept, and what can't be is an error that names the object. Settings of storage
/// that the format lacks are listed in the report. A destination that is the source, lies inside it
/// or holds it is refused.
pub fn convert(
    source: &File,
    destination: impl AsRef<Path>,
    format: Format,
    options: &ConvertOptions,
) -> Result<Report> {
    let attempt = |large_attributes| {
        hdmf_convert::convert(
            source,
            &destination,
            &Local {
                format,
                tuning: Tuning { is_private: true, large_attributes, for_recording: false },
            },
            options,
        )
    };
    match attempt(false) {
        // Attributes are copied before any large dataset, so little is done twice.
        Err(error)
            if format == Format::Hdf5
                && error.kind() == ErrorKind::Limit
                && error.object().is_some_and(|object| object.contains('@')) =>
        {
            attempt(true)
        }
        outcome => outcome,
    }
}

struct Local {
    format: Format,
    tuning: Tuning,
}

impl Target for Local {
    fn name(&self) -> String {
        self.format.to_string()
    }

    fn open(&self, path: &Path, mode: Mode) -> Result<File> {
        self.format.open(path, mode, self.tuning).map(complete)
    }

    /// The old file is never parsed, as it may be the wreck of a run that was cut off.
    fn may_replace(&self, path: &Path) -> bool {
        let has_data_name = path.extension().is_some_and(|found| {
            ["nwb", "h5", "hdf5", "hdf", "zarr"]
                .iter()
                .any(|known| found.eq_ignore_ascii_case(known))
        });
        match fs::read_dir(path) {
            Ok(mut entries) => entries.next().is_none() || Format::detect(path).is_ok(),
            Err(_) => path.metadata().is_ok_and(|metadata| {
                metadata.is_file()
                    && (has_data_name || metadata.len() == 0 || Format::detect(path).is_ok())
            }),
        }
    }
}
