//! Making files that appear whole or not at all.

use std::path::Path;

use hdmf_build::{Array, Block, Error, File, Mode, ObjectPath, Result};
use hdmf_convert::{ConvertOptions, Report, Staging, Target, Team, agree};
#[cfg(feature = "hdf5")]
use hdmf_io_hdf5::needs_large_attributes;

use crate::forecast::check_depth;
use crate::format::Format;
use crate::location::{local_path, server_url};
use crate::target::LocalTarget;

/// Makes a new file with what `fill` puts in it. If anything fails, nothing appears at `path`.
///
/// ```
/// use hdmf::Format;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("speeds.h5");
/// hdmf::create(&path, Format::Hdf5, |file| {
///     file.root().put("speed", vec![0.0, 0.4])?;
///     Ok(())
/// })?;
/// assert_eq!(hdmf::open(&path)?.dataset("speed")?.shape(), [2]);
/// # Ok::<(), hdmf::Error>(())
/// ```
///
/// # Errors
///
/// The kind is [`AlreadyExists`](crate::ErrorKind::AlreadyExists) if something is at `path`,
/// [`Unsupported`](crate::ErrorKind::Unsupported) for the URL of a server, and [`Io`](crate::ErrorKind::Io) if
/// the disk fails. An error of `fill` is passed on.
pub fn create<T>(
    path: impl AsRef<Path>,
    format: Format,
    fill: impl FnOnce(&File) -> Result<T>,
) -> Result<T> {
    let path = &*local_path(path.as_ref())?;
    let staging = Staging::new(path, false)?;
    let value = write_new(staging.path(), format, fill).map_err(|error| {
        let names_staging = error.file() == staging.path().to_str();
        if names_staging { error.with_file(path.display()) } else { error }
    })?;
    staging.publish(true)?;
    remove_old_journal(path)?;
    Ok(value)
}

fn write_new<T>(path: &Path, format: Format, fill: impl FnOnce(&File) -> Result<T>) -> Result<T> {
    let file = LocalTarget::new(format).open(path, Mode::CreateNew)?;
    let filled = fill(&file);
    // It is closed even after an error, so that no handle writes to what is being removed.
    let closed = file.close();
    let value = filled?;
    closed?;
    Ok(value)
}

/// Copies `source` to a new file of any format, which appears whole or not at all.
///
/// Everything is kept. Settings of storage that the format lacks are listed in the report.
///
/// ```
/// use hdmf::{ConvertOptions, File, Format};
///
/// # let folder = tempfile::tempdir()?;
/// # let store = folder.path().join("speeds.zarr");
/// let source = File::in_memory();
/// source.root().put("speed", vec![0.0, 0.4])?;
///
/// let mut options = ConvertOptions::default();
/// options.copy.verify = true;
/// hdmf::convert(&source, &store, Format::Zarr2, &options)?;
/// assert_eq!(Format::detect(&store)?, Format::Zarr2);
/// # Ok::<(), hdmf::Error>(())
/// ```
///
/// # Errors
///
/// The kind is [`AlreadyExists`](crate::ErrorKind::AlreadyExists) for a destination that may not be
/// overwritten, and [`Invalid`](crate::ErrorKind::Invalid) for one that is the source, lies inside it or
/// holds it. Whatever can't be read or kept gives an error that names the object.
pub fn convert(
    source: &File,
    destination: impl AsRef<Path>,
    format: Format,
    options: &ConvertOptions,
) -> Result<Report> {
    if let Some(url) = server_url(destination.as_ref()) {
        return convert_to_bucket(source, url, format, options);
    }
    let destination = local_path(destination.as_ref())?;
    check_depth(source, format, options)?;
    let attempt = |target| hdmf_convert::convert(source, &destination, &target, options);
    let report = match attempt(LocalTarget::new(format)) {
        // Attributes are copied before any large dataset, so a second attempt does little twice.
        Err(error) if needs_large_attributes(&error) => {
            attempt(LocalTarget::new(format).with_large_attributes())
        }
        outcome => outcome,
    }?;
    remove_old_journal(&destination)?;
    Ok(report)
}

/// The journal of a file that has just been replaced would keep the new one from opening.
#[allow(unused_variables, reason = "only HDF5 files have one beside them")]
fn remove_old_journal(path: &Path) -> Result<()> {
    #[cfg(feature = "hdf5")]
    hdmf_io_hdf5::remove_journal(path)
        .map_err(|error| Error::from(error).in_file(path.display()))?;
    Ok(())
}

#[cfg(all(feature = "remote", feature = "zarr"))]
fn convert_to_bucket(
    source: &File,
    url: &str,
    format: Format,
    options: &ConvertOptions,
) -> Result<Report> {
    crate::upload::upload(source, url, format, options, &hdmf_remote::Options::default())
}

#[cfg(not(all(feature = "remote", feature = "zarr")))]
fn convert_to_bucket(_: &File, url: &str, _: Format, _: &ConvertOptions) -> Result<Report> {
    let error = Error::unsupported("this build can't write to a bucket");
    Err(error.in_file(crate::location::location_of(url)))
}

/// No error of a build without HDF5 is about its layout.
#[cfg(not(feature = "hdf5"))]
fn needs_large_attributes(_: &Error) -> bool {
    false
}

/// Does what [`convert`] does on a shared disk, with the work shared among a team such as an MPI job.
///
/// Every rank calls it with the same arguments. The first rank's report has the notes.
///
/// # Errors
///
/// It fails as [`convert`] does, and with [`Unsupported`](crate::ErrorKind::Unsupported) for a URL or a
/// request to resume. If any rank fails, all do, and nothing is published. The kind on the other
/// ranks is [`Io`](crate::ErrorKind::Io).
pub fn convert_together(
    team: &dyn Team,
    source: &File,
    destination: impl AsRef<Path>,
    format: Format,
    options: &ConvertOptions,
) -> Result<Report> {
    let destination = &*local_path(destination.as_ref())?;
    if options.copy.archive.is_some() {
        agree(team, check_depth(source, format, options))?;
    }
    let attempt =
        |target| hdmf_convert::convert_together(team, source, destination, &target, options);
    let report = match attempt(LocalTarget::new(format)) {
        // Only the rank that failed knows why, and all must try again together.
        Err(error) if format == Format::Hdf5 && any_rank(team, needs_large_attributes(&error)) => {
            attempt(LocalTarget::new(format).with_large_attributes())
        }
        outcome => outcome,
    }?;
    if team.rank() == 0 {
        remove_old_journal(destination)?;
    }
    Ok(report)
}

/// Whether `holds` is true on any rank. Every rank must ask.
fn any_rank(team: &dyn Team, holds: bool) -> bool {
    let vote = if holds { Err(Error::invalid("it holds on this rank")) } else { Ok(()) };
    agree(team, vote).is_err()
}

/// Makes a new file with a team, which appears whole or not at all.
///
/// Every rank calls it with the same arguments. The first rank runs `lay_out`, which creates every
/// object and returns the datasets that are to be filled. Then each rank's `fill` is asked, from
/// several threads, for the blocks that are its share of those. No two ranks get parts of one
/// chunk or shard. The example `ranks` shows it.
///
/// # Errors
///
/// It fails as [`create`] does, and passes on an error of `lay_out` or `fill`. If any rank fails,
/// all do, and the kind on the others is [`Io`](crate::ErrorKind::Io).
pub fn create_together<T: Into<Array>>(
    team: &dyn Team,
    path: impl AsRef<Path>,
    format: Format,
    lay_out: impl FnOnce(&File) -> Result<Vec<ObjectPath>>,
    fill: impl Fn(&ObjectPath, &Block) -> Result<T> + Send + Sync + 'static,
) -> Result<()> {
    let path = &*local_path(path.as_ref())?;
    let target = LocalTarget::new(format);
    hdmf_convert::create_together(team, path, &target, &ConvertOptions::default(), lay_out, fill)
}

#[cfg(all(test, feature = "hdf5"))]
mod tests {
    use std::sync::mpsc::{Receiver, Sender, channel};

    use super::*;

    /// One of a team of two threads.
    struct ThreadRank {
        rank: usize,
        other: Sender<Vec<u8>>,
        inbox: Receiver<Vec<u8>>,
    }

    impl Team for ThreadRank {
        fn rank(&self) -> usize {
            self.rank
        }

        fn size(&self) -> usize {
            2
        }

        fn send(&self, _: usize, message: &[u8]) -> Result<()> {
            self.other.send(message.to_vec()).map_err(Error::caller)
        }

        fn receive(&self) -> Result<Vec<u8>> {
            self.inbox.recv().map_err(Error::caller)
        }
    }

    #[test]
    fn every_rank_tries_again_for_an_attribute_past_the_oldest_layout() -> Result<()> {
        let folder = tempfile::tempdir()?;
        let path = folder.path().join("copy.h5");
        let source = File::in_memory();
        source.root().set_attribute("large", vec![0.5; 20_000])?;

        let (to_first, first_inbox) = channel();
        let (to_second, second_inbox) = channel();
        let first = ThreadRank { rank: 0, other: to_second, inbox: first_inbox };
        let second = ThreadRank { rank: 1, other: to_first, inbox: second_inbox };
        let run = |team: ThreadRank| {
            convert_together(&team, &source, &path, Format::Hdf5, &ConvertOptions::default())
        };
        std::thread::scope(|scope| {
            let other = scope.spawn(|| run(second));
            run(first)?;
            other.join().unwrap()
        })?;
        assert!(crate::open(&path)?.root().attribute("large")?.is_some());
        Ok(())
    }
}
