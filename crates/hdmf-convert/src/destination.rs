//! Where a conversion may write: never over what it reads, nor over what isn't a data file.

use std::path::{Component, Path, PathBuf};

use hdmf_build::{Error, File, Mode, Result};

use crate::staging::{absolute, staging_places};
use crate::view::Relink;

/// A format that a conversion can write.
pub trait Target {
    /// A name for the format and its settings. A conversion resumes only under the same one.
    fn name(&self) -> String;

    /// Opens the file that is being written, which nobody else is reading.
    ///
    /// # Errors
    ///
    /// If it can't be opened or created in this mode.
    fn open(&self, path: &Path, mode: Mode) -> Result<File>;

    /// Whether several processes may write different chunks of one file at once.
    fn has_many_writers(&self) -> bool {
        false
    }

    /// Whether what is at `path` is a data file or a store, and so may be overwritten.
    fn may_replace(&self, path: &Path) -> bool;

    /// Whether a program is writing what is at `path`, though it may hold no lock on it.
    fn is_being_written(&self, _path: &Path) -> bool {
        false
    }
}

pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(a), Ok(b)) = (a.metadata(), b.metadata()) {
        use std::os::unix::fs::MetadataExt;
        return (a.dev(), a.ino()) == (b.dev(), b.ino());
    }
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

/// Whether `path` is `outer`, or lies inside it.
fn lies_in(path: &Path, outer: &Path) -> bool {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    real.ancestors().chain(path.ancestors()).any(|place| is_same_file(place, outer))
}

/// An error if writing `destination` would change or remove `input`, which the message calls `what`.
pub(crate) fn check_spares(input: &Path, destination: &Path, what: &str) -> Result<()> {
    // A source in memory or on a server has no path here.
    let Ok(input) = input.canonicalize() else { return Ok(()) };
    if lies_in(destination, &input) {
        return Err(Error::invalid(format!("the destination is {what}, or lies inside it")));
    }
    if lies_in(&input, destination) {
        return Err(Error::invalid(format!("the destination holds {what}")));
    }
    if staging_places(destination).iter().any(|place| lies_in(&input, place)) {
        let cause = format!("{what} is where the destination is written before it is published");
        return Err(Error::invalid(cause));
    }
    Ok(())
}

/// An error if writing `destination` would change or remove one of the other files that are read.
pub(crate) fn check_spares_all<'a>(
    inputs: impl IntoIterator<Item = &'a Path>,
    destination: &Path,
) -> Result<()> {
    for input in inputs {
        let what = format!("{}, which the source draws on", input.display());
        check_spares(input, destination, &what)?;
    }
    Ok(())
}

/// An error unless whatever is at `destination` may be overwritten.
pub(crate) fn check_replaceable(destination: &Path, target: &dyn Target) -> Result<()> {
    if !destination.exists() {
        return Ok(());
    }
    if !target.may_replace(destination) {
        let cause = "this is neither a data file nor a Zarr store, so it won't be overwritten";
        return Err(Error::invalid(cause));
    }
    if target.is_being_written(destination) {
        return Err(crate::staging::in_use());
    }
    Ok(())
}

/// Rewrites the names of linked files, so that they work from the destination's folder.
pub(crate) fn relinker(source: PathBuf, destination: PathBuf) -> Relink {
    Box::new(move |file| {
        let linked = source.with_file_name("").join(file);
        let Some(folder) = destination.parent().filter(|_| linked.exists()) else {
            return Ok(Some(file.to_owned()));
        };
        if is_same_file(&linked, &source) {
            return Ok(None);
        }
        if lies_in(&linked, &destination) {
            let cause = format!("it leads to {file}, which this conversion would overwrite");
            return Err(Error::invalid(cause));
        }
        if Path::new(file).is_absolute() || source.parent() == Some(folder) {
            return Ok(Some(file.to_owned()));
        }
        Ok(Some(way_from(folder, &absolute(&linked)?).to_string_lossy().into_owned()))
    })
}

/// The relative path from one absolute path, a folder, to another.
fn way_from(folder: &Path, target: &Path) -> PathBuf {
    let shared = target.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    up.chain(target.components().skip(shared)).collect()
}
