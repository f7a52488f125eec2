//! Where a conversion may write: never over what it reads, nor over what isn't a data file.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use hdmf_build::{File, Mode, Result};

use crate::disk::{absolute, is_same_file};
use crate::refusal::Refusal;
use crate::staging::staging_places;
use crate::view::Relink;

/// A format that a conversion can write.
pub trait Target {
    /// A name for the format and its settings. A conversion resumes only under the same one.
    fn name(&self) -> String;

    /// Opens the file that is being written, which nobody else is reading.
    ///
    /// # Errors
    ///
    /// [`NotFound`](hdmf_build::ErrorKind::NotFound) or
    /// [`AlreadyExists`](hdmf_build::ErrorKind::AlreadyExists) if the mode doesn't suit what is
    /// there, and any error of the format in opening or creating it.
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

/// Whether `path` is `outer`, or lies inside it.
fn lies_in(path: &Path, outer: &Path) -> bool {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    real.ancestors().chain(path.ancestors()).any(|place| is_same_file(place, outer))
}

/// An error if writing `destination` would change or remove `input`, which the message calls
/// `what`.
pub(crate) fn check_spares(input: &Path, destination: &Path, what: &str) -> Result<()> {
    // A source in memory or on a server has no path here.
    let Ok(input) = input.canonicalize() else { return Ok(()) };
    if lies_in(destination, &input) {
        return Err(Refusal::InsideInput { input: what.into() }.into());
    }
    if lies_in(&input, destination) {
        return Err(Refusal::HoldsInput { input: what.into() }.into());
    }
    if staging_places(destination).iter().any(|place| lies_in(&input, place)) {
        return Err(Refusal::InputInStaging { input: what.into() }.into());
    }
    Ok(())
}

/// An error if writing `destination` would change or remove one of the other files that are read.
pub(crate) fn check_spares_all(
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
    destination: &Path,
) -> Result<()> {
    for input in inputs {
        let input = input.as_ref();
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
        return Err(Refusal::NotData.into());
    }
    if target.is_being_written(destination) {
        return Err(Refusal::InUse.into());
    }
    Ok(())
}

/// Rewrites the names of linked files, so that they work from the destination's folder.
pub(crate) fn relinker(source: PathBuf, destination: PathBuf) -> Relink {
    Arc::new(move |file| {
        let linked = source.with_file_name("").join(file);
        let folder = match destination.parent() {
            Some(folder) if linked.exists() => folder,
            _ => return Ok(Some(file.to_owned())),
        };
        if is_same_file(&linked, &source) {
            return Ok(None);
        }
        if lies_in(&linked, &destination) {
            return Err(Refusal::OverwritesLinked { file: file.into() }.into());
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
