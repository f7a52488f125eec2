//! Making files that appear whole or not at all.

use std::fs;
use std::path::Path;

use hdmf_build::{Array, Block, File, Mode, ObjectPath, Result};
use hdmf_convert::{ConvertOptions, Report, Staging, Target, Team};

use crate::format::Tuning;
use crate::{Format, OpenOptions, local_path};

/// Makes a new file with what `fill` puts in it. If anything fails, nothing appears at `path`.
pub fn create<T>(
    path: impl AsRef<Path>,
    format: Format,
    fill: impl FnOnce(&File) -> Result<T>,
) -> Result<T> {
    let path = &*local_path(path.as_ref())?;
    let staging = Staging::new(path, false)?;
    let write = || {
        let file = OpenOptions::default().complete(format.open(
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
    if let Some(url) = crate::location::url(destination.as_ref()) {
        #[cfg(all(feature = "remote", feature = "zarr"))]
        return crate::upload(source, url, format, options, &crate::RemoteOptions::default());
        #[cfg(not(all(feature = "remote", feature = "zarr")))]
        return Err(crate::Error::unsupported("this build can't write to a bucket")
            .in_file(crate::location_of(url)));
    }
    let destination = local_path(destination.as_ref())?;
    with_large_attributes_if_needed(format, |target| {
        hdmf_convert::convert(source, &destination, target, options)
    })
}

/// Like [`convert`] to a shared disk, with the work shared among a team such as an MPI job.
///
/// Every rank calls it with the same arguments. The first rank's report has the notes. If any rank
/// fails, all do, and nothing is published.
pub fn convert_together(
    team: &dyn Team,
    source: &File,
    destination: impl AsRef<Path>,
    format: Format,
    options: &ConvertOptions,
) -> Result<Report> {
    let destination = &*local_path(destination.as_ref())?;
    with_large_attributes_if_needed(format, |target| {
        hdmf_convert::convert_together(team, source, destination, target, options)
    })
}

/// Makes a new file with a team, which appears whole or not at all. Every rank calls it with the same arguments.
///
/// The first rank runs `lay_out`, which creates every object and returns the datasets that are to
/// be filled. Then each rank's `fill` is asked, from several threads, for the blocks that are its
/// share of those. No two ranks get parts of one chunk or shard. The example `ranks` shows it.
pub fn create_together<T: Into<Array>>(
    team: &dyn Team,
    path: impl AsRef<Path>,
    format: Format,
    lay_out: impl FnOnce(&File) -> Result<Vec<ObjectPath>>,
    fill: impl Fn(&ObjectPath, &Block) -> Result<T> + Send + Sync + 'static,
) -> Result<()> {
    hdmf_convert::create_together(
        team,
        &*local_path(path.as_ref())?,
        &Local::new(format, false),
        &ConvertOptions::default(),
        lay_out,
        fill,
    )
}

/// Attributes are copied before any large dataset, so little is done twice.
fn with_large_attributes_if_needed(
    format: Format,
    attempt: impl Fn(&Local) -> Result<Report>,
) -> Result<Report> {
    match attempt(&Local::new(format, false)) {
        // By its text, as that is all that other ranks learn of it.
        #[cfg(feature = "hdf5")]
        Err(error) if error.cause().contains(hdmf_io_hdf5::OLDEST_LAYOUT_LIMIT) => {
            attempt(&Local::new(format, true))
        }
        outcome => outcome,
    }
}

struct Local {
    format: Format,
    tuning: Tuning,
}

impl Local {
    fn new(format: Format, large_attributes: bool) -> Self {
        Self { format, tuning: Tuning { is_private: true, large_attributes, for_recording: false } }
    }
}

impl Target for Local {
    fn has_many_writers(&self) -> bool {
        self.format != Format::Hdf5
    }

    fn name(&self) -> String {
        self.format.to_string()
    }

    fn open(&self, path: &Path, mode: Mode) -> Result<File> {
        self.format.open(path, mode, self.tuning).map(|file| OpenOptions::default().complete(file))
    }

    #[cfg(feature = "hdf5")]
    fn is_being_written(&self, path: &Path) -> bool {
        hdmf_io_hdf5::is_being_written(path)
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
