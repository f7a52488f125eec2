//! A whole conversion: checked, staged, journalled, verified and published.

use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Component, Path, PathBuf};

use hdmf_build::{Error, ErrorKind, File, Mode, Note, ObjectPath, Result};

use crate::journal::{Identity, Journal};
use crate::staging::absolute;
use crate::{ConvertOptions, CopyOptions, Report, Staging, copy, view};

/// A format that a conversion can write.
pub trait Target {
    /// A name for the format and its settings. A conversion resumes only under the same one.
    fn name(&self) -> String;

    /// Opens the file that is being written, which nobody else is reading.
    fn open(&self, path: &Path, mode: Mode) -> Result<File>;

    /// Whether several processes may write different chunks of one file at once.
    fn has_many_writers(&self) -> bool {
        false
    }

    /// Whether what is at `path` is a data file or a store, and so may be overwritten.
    fn may_replace(&self, path: &Path) -> bool;
}

/// Copies `source` to a new file at `destination`, which appears whole or not at all.
///
/// A destination that is the source, lies inside it or holds it is refused. Relative external links
/// that work from the source's folder are rewritten to work from the destination's.
pub fn convert(
    source: &File,
    destination: impl AsRef<Path>,
    target: &dyn Target,
    options: &ConvertOptions,
) -> Result<Report> {
    let named = destination.as_ref();
    let prepared = Prepared::new(source, named, target, options)
        .map_err(|error| error.in_file(named.display()))?;
    let staging = Staging::reserve(named, options.overwrite)
        .map_err(|error| error.in_file(named.display()))?;
    let partial = staging.path().to_owned();
    write(prepared, staging, target, options).map_err(|error| renamed(error, &partial, named))
}

/// Errors name the destination, not the hidden place where it was being written.
pub(crate) fn renamed(error: Error, partial: &Path, destination: &Path) -> Error {
    if error.file().is_none_or(|file| Path::new(file) == partial) {
        error.with_file(destination.display())
    } else {
        error
    }
}

/// A conversion that has been checked.
pub(crate) struct Prepared {
    /// The source as its copy should be.
    pub(crate) source: File,
    pub(crate) copying: CopyOptions,
    pub(crate) notes: Vec<Note>,
    /// The source's real path, if it is local.
    origin: Option<PathBuf>,
}

impl Prepared {
    pub(crate) fn new(
        source: &File,
        destination: &Path,
        target: &dyn Target,
        options: &ConvertOptions,
    ) -> Result<Self> {
        let (destination, origin) =
            (absolute(destination)?, Path::new(source.location()).canonicalize().ok());
        check_destination(origin.as_deref(), &destination, target, options.overwrite)?;
        let mut copying = options.copy.clone();
        copying
            .resources
            .scratch
            .get_or_insert_with(|| destination.parent().unwrap_or(&destination).to_owned());
        let from = origin.as_ref().map(|_| absolute(Path::new(source.location()))).transpose()?;
        let (source, notes) =
            view::prepare(source, &copying, from.map(|from| relinker(from, destination)))?;
        Ok(Self { source, copying, notes, origin })
    }
}

fn write(
    prepared: Prepared,
    staging: Staging,
    target: &dyn Target,
    options: &ConvertOptions,
) -> Result<Report> {
    let Prepared { source, copying, notes, origin } = prepared;
    let identity = Identity {
        source: fingerprint(&source, origin.as_deref()),
        options: describe(target, &copying),
    };
    let earlier = match (options.resume && staging.path().exists())
        .then(|| Journal::resume(staging.journal()?, &identity))
    {
        Some(Err(error)) => {
            staging.keep();
            return Err(error);
        }
        earlier => earlier.transpose()?.flatten(),
    };
    let mut report = Report { notes, ..Report::default() };
    let (file, journal) =
        match earlier.map(|journal| (target.open(staging.path(), Mode::Edit), journal)) {
            Some((Ok(file), journal)) => (file, journal),
            _ => {
                report.notes.extend(options.resume.then(|| {
                    Note::new(&ObjectPath::root(), "there was nothing to resume, so all was copied")
                }));
                staging.clear()?;
                (
                    target.open(staging.path(), Mode::CreateNew)?,
                    Journal::start(staging.journal()?, &identity)?,
                )
            }
        };
    let write = || -> Result<Report> {
        let mut copied = copy::run(&source, &file, &copying, Some(&journal))?;
        let sink = file.sink()?.clone();
        file.close()?;
        copied.notes.extend(report.notes.into_iter().chain(sink.take_notes()));
        if copying.verify || journal.is_doubtful() {
            copy::verify(&source, &target.open(staging.path(), Mode::Read)?, &copying)?;
        }
        Ok(copied)
    };
    match write() {
        Ok(report) => staging.publish(!options.no_sync).map(|()| report),
        Err(error) if error.kind() == ErrorKind::Cancelled => {
            let cause = format!(
                "interrupted; what is done stays in {} for --resume",
                staging.path().display()
            );
            staging.keep();
            Err(Error::new(ErrorKind::Cancelled, cause))
        }
        Err(error) => {
            // A full disk or a lost connection may pass, and whoever resumes wants the work kept.
            if options.resume && error.kind() == ErrorKind::Io {
                staging.keep();
            }
            Err(error)
        }
    }
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(a), Ok(b)) = (a.metadata(), b.metadata()) {
        use std::os::unix::fs::MetadataExt;
        return (a.dev(), a.ino()) == (b.dev(), b.ino());
    }
    a.canonicalize().is_ok_and(|a| b.canonicalize().is_ok_and(|b| a == b))
}

pub(crate) fn check_destination(
    source: Option<&Path>,
    destination: &Path,
    target: &dyn Target,
    overwrite: bool,
) -> Result<()> {
    if let Some(source) = source {
        if destination.ancestors().any(|place| is_same_file(place, source)) {
            return Err(Error::invalid("the destination is the source, or lies inside it"));
        }
        if source.ancestors().any(|place| is_same_file(place, destination)) {
            return Err(Error::invalid("the destination holds the source"));
        }
    }
    if overwrite && destination.exists() && !target.may_replace(destination) {
        return Err(Error::invalid(
            "this is neither a data file nor a Zarr store, so it won't be overwritten",
        ));
    }
    Ok(())
}

fn relinker(source: PathBuf, destination: PathBuf) -> view::Relink {
    Box::new(move |file| {
        let Some((linked, folder)) = source
            .parent()
            .map(|from| from.join(file))
            .filter(|linked| linked.exists())
            .zip(destination.parent())
        else {
            return Ok(Some(file.to_owned()));
        };
        if is_same_file(&linked, &source) {
            return Ok(None);
        }
        if is_same_file(&linked, &destination) {
            return Err(Error::invalid(format!(
                "it leads to {file}, which this conversion would overwrite"
            )));
        }
        if Path::new(file).is_absolute() || source.parent() == Some(folder) {
            return Ok(Some(file.to_owned()));
        }
        let linked = absolute(&linked)?;
        let shared =
            linked.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
        let way: PathBuf = folder
            .components()
            .skip(shared)
            .map(|_| Component::ParentDir)
            .chain(linked.components().skip(shared))
            .collect();
        Ok(Some(way.to_string_lossy().into_owned()))
    })
}

fn describe(target: &dyn Target, options: &CopyOptions) -> String {
    let CopyOptions { compression, chunks, shards, keep_bits, copy_external, resources, .. } =
        options;
    // The budget decides how datasets are cut into parts.
    let memory = crate::work::budget(resources);
    format!(
        "{:?} {compression:?} {chunks:?} {shards:?} {keep_bits:?} {copy_external} {memory}",
        target.name()
    )
}

/// Changes if any file of the source does.
fn fingerprint(source: &File, path: Option<&Path>) -> String {
    let (mut sum, mut pending) = (0_u64, Vec::from_iter(path.map(Path::to_owned)));
    while let Some(path) = pending.pop() {
        // What can't be seen here fails later, in the name of its object.
        let Ok(metadata) = path.metadata() else { continue };
        if metadata.is_dir() && (sum == 0 || !path.is_symlink()) {
            pending.extend(
                fs::read_dir(&path).into_iter().flatten().flatten().map(|entry| entry.path()),
            );
        }
        let mut hasher = DefaultHasher::new();
        (&path, metadata.len(), metadata.modified().ok()).hash(&mut hasher);
        sum = sum.wrapping_add(hasher.finish());
    }
    format!("{:?} {sum:x}", path.map_or(source.location().into(), Path::to_string_lossy))
}
