//! Uploading a store so that it appears whole, and so that an old one goes as late as it can.

mod draft;
mod job;
mod keys;
mod manifest;
mod overlap;
mod prefix;
mod preview;
#[cfg(test)]
mod tests;

use hdmf_build::{File, Result};
use hdmf_convert::{ConvertOptions, Report};
use hdmf_remote::{Options as RemoteOptions, Remote};

use self::job::Upload;
use crate::format::Format;

/// Copies `source` to a Zarr store at an `s3://` URL, with its root last, so that a partial upload never opens.
///
/// With `overwrite`, the new store is first uploaded beside the old one, which is removed only
/// then. A bucket has no renaming, so the new files are copied into place by the server.
///
/// ```no_run
/// use hdmf::{ConvertOptions, Format, RemoteOptions};
///
/// let mut options = ConvertOptions::default();
/// options.copy.verify = true;
/// let source = hdmf::open("session.nwb")?;
/// hdmf::upload(&source, "s3://lab/session.zarr", Format::Zarr3, &options, &RemoteOptions::default())?;
/// # Ok::<(), hdmf::Error>(())
/// ```
///
/// # Errors
///
/// The kind is [`AlreadyExists`](crate::ErrorKind::AlreadyExists) for a store that may not be
/// overwritten, and [`Invalid`](crate::ErrorKind::Invalid) for a destination that holds other files,
/// the source, or a file that the source links to. It is
/// [`Unsupported`](crate::ErrorKind::Unsupported) for HDF5 and for a request to resume.
pub fn upload(
    source: &File,
    url: &str,
    format: Format,
    options: &ConvertOptions,
    settings: &RemoteOptions,
) -> Result<Report> {
    crate::forecast::check_depth(source, format, options)?;
    let remote = Remote::new(url, settings)?;
    let sent = Upload::new(source, format, options, settings).and_then(|job| job.send_to(&remote));
    sent.map_err(|error| error.in_file(remote.location()))
}
