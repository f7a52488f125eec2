//! A whole conversion: checked, staged, journalled, verified and published.

use std::path::Path;

use hdmf_build::store::local_stamp;
use hdmf_build::support::present_path;
use hdmf_build::{Error, ErrorKind, File, Mode, Note, ObjectPath, Result};

use crate::copy::{self, Survey};
use crate::destination::{self};
use crate::disk::{self, absolute};
use crate::journal::{EarlierRun, Identity, Journal};
use crate::view::SourceView;
use crate::work::{self, Workers};
use crate::{ConvertOptions, CopyOptions, Report, Staging, Target};

/// Copies `source` to a new file at `destination`, which appears whole or not at all.
///
/// Relative external links that work from the source's folder are rewritten to work from the
/// destination's.
///
/// ```
/// use hdmf_build::{File, Mode, Result};
/// use hdmf_convert::{ConvertOptions, Target};
/// use std::path::Path;
///
/// /// A stand-in for a format. The crate `hdmf` has the real ones.
/// struct Placeholder;
///
/// impl Target for Placeholder {
///     fn name(&self) -> String {
///         "placeholder".into()
///     }
///
///     fn open(&self, path: &Path, _: Mode) -> Result<File> {
///         std::fs::write(path, "")?;
///         Ok(File::in_memory())
///     }
///
///     fn may_replace(&self, _: &Path) -> bool {
///         false
///     }
/// }
///
/// let source = File::in_memory();
/// source.root().put("rate", 30_000.0)?;
/// let folder = tempfile::tempdir()?;
/// let destination = folder.path().join("copy");
/// let options = ConvertOptions::default();
/// let report = hdmf_convert::convert(&source, &destination, &Placeholder, &options)?;
/// assert_eq!(report.objects, 1);
/// assert!(destination.exists());
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// - [`ErrorKind::Invalid`] if the destination would replace anything that the conversion reads, or
///   if an interrupted run can't be resumed because its source or options have changed.
/// - [`ErrorKind::AlreadyExists`] if the destination exists and overwriting wasn't asked for, or if
///   another program is writing it.
/// - Any error in reading the source or writing the copy, which names the object.
pub fn convert(
    source: &File,
    destination: impl AsRef<Path>,
    target: &dyn Target,
    options: &ConvertOptions,
) -> Result<Report> {
    let destination = destination.as_ref();
    let name = |error: Error| error.in_file(destination.display());
    let prepared = Prepared::new(source, destination, target, options).map_err(name)?;
    let staging = Staging::reserve(destination, options.overwrite, options.resume).map_err(name)?;
    let partial = staging.path().to_owned();
    let job = Job::new(prepared, staging, target, options).map_err(name)?;
    job.run().map_err(|error| renamed(error, &partial, destination))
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
    pub(crate) source: SourceView,
    pub(crate) copying: CopyOptions,
}

impl Prepared {
    pub(crate) fn new(
        source: &File,
        destination: &Path,
        target: &dyn Target,
        options: &ConvertOptions,
    ) -> Result<Self> {
        let destination = absolute(destination)?;
        let origin = present_path(source);
        destination::check_spares(&origin, &destination, "the source")?;
        if options.overwrite {
            destination::check_replaceable(&destination, target)?;
        }
        let mut copying = options.copy.clone();
        let folder = destination.parent().unwrap_or(&destination);
        copying.resources.scratch.get_or_insert_with(|| folder.to_owned());
        let relink = if origin.exists() {
            Some(destination::relinker(absolute(&origin)?, destination.clone()))
        } else {
            None
        };
        let source = SourceView::new(source, &copying, relink)?;
        let linked = source.linked_files().map(present_path);
        destination::check_spares_all(linked, &destination)?;
        Ok(Self { source, copying })
    }
}

struct Job<'a> {
    source: SourceView,
    copying: CopyOptions,
    options: &'a ConvertOptions,
    target: &'a dyn Target,
    staging: Staging,
    workers: Workers,
}

impl<'a> Job<'a> {
    fn new(
        prepared: Prepared,
        staging: Staging,
        target: &'a dyn Target,
        options: &'a ConvertOptions,
    ) -> Result<Self> {
        let Prepared { source, copying } = prepared;
        let workers = Workers::new(&copying.resources)?;
        Ok(Self { source, copying, options, target, staging, workers })
    }

    fn run(mut self) -> Result<Report> {
        // Until the earlier run's work is taken up or given up, an error must not cost it.
        self.staging.keep_if(self.options.resume && self.staging.path().exists());
        let identity = self.identity()?;
        let earlier =
            if self.options.resume { EarlierRun::read(self.staging.journal()?)? } else { None };
        if let Some(earlier) = &earlier
            && let Some(report) = self.finished_by(earlier, &identity)?
        {
            self.staging.finish();
            return Ok(report);
        }
        self.staging.check_vacant()?;
        let resumable = match earlier.filter(|run| run.left_work_at(self.staging.path())) {
            Some(earlier) => Some(self.check_unchanged(earlier, &identity)?),
            None => None,
        };
        self.staging.keep_if(false);
        match self.write(resumable, &identity) {
            Ok((mut report, journal)) => {
                report.notes.extend(self.source.notes());
                self.publish(&journal)?;
                Ok(report)
            }
            Err(error) => Err(self.give_up(error)),
        }
    }

    fn identity(&self) -> Result<Identity> {
        let file = self.source.file();
        let location = present_path(file);
        let place = location.canonicalize().unwrap_or(location);
        let stamp = file.source().stamp().map_err(|error| error.in_file(file.location()))?;
        let CopyOptions { compression, chunks, shards, keep_bits, copy_external, .. } =
            &self.copying;
        // The budget decides how datasets are cut into parts.
        let memory = work::budget(&self.copying.resources);
        let format = self.target.name();
        // Without the preset the line is as release 0.1.0 wrote it.
        let archive = self.copying.archive.as_ref().map(|preset| format!(" {preset:?}"));
        let archive = archive.unwrap_or_default();
        Ok(Identity {
            source: format!("{place:?} {stamp:?}"),
            options: format!(
                "{format:?} {compression:?} {chunks:?} {shards:?} {keep_bits:?} {copy_external} {memory}{archive}"
            ),
            notices_changes: stamp.is_some(),
        })
    }

    fn survey(&self) -> Result<Survey> {
        Survey::of(&self.source, self.staging.path(), &self.workers)
    }

    /// The report, if the earlier run was cut off only after it had published this very copy.
    fn finished_by(&self, earlier: &EarlierRun, identity: &Identity) -> Result<Option<Report>> {
        let destination = self.staging.destination();
        if !earlier.has_published(destination) {
            return Ok(None);
        }
        let survey = self.survey()?;
        if earlier.check_same(identity, &outside_stamp(&survey)?).is_err() {
            return Ok(None);
        }
        let mut report = Report { objects: survey.objects, ..Report::default() };
        if self.copying.verify || !identity.notices_changes {
            report.notes = self.verify(destination)?;
        }
        if !self.options.no_sync {
            disk::sync_folder_of(destination)?;
        }
        report.notes.push(root_note("the interrupted run had finished, so nothing was copied"));
        Ok(Some(report))
    }

    fn check_unchanged(
        &self,
        earlier: EarlierRun,
        identity: &Identity,
    ) -> Result<(EarlierRun, Survey)> {
        let survey = self.survey()?;
        earlier.check_same(identity, &outside_stamp(&survey)?)?;
        Ok((earlier, survey))
    }

    fn write(
        &self,
        resumable: Option<(EarlierRun, Survey)>,
        identity: &Identity,
    ) -> Result<(Report, Journal)> {
        let mut note =
            self.options.resume.then_some("there was nothing to resume, so all was copied");
        if let Some((earlier, survey)) = resumable {
            match self.resume(earlier, survey, identity) {
                Err(error) if self.is_damage_to_the_copy(&error) => {
                    note = Some("what the interrupted run left was unusable, so all was copied");
                }
                outcome => return outcome,
            }
        }
        let (mut report, journal) = self.start(identity)?;
        report.notes.extend(note.map(root_note));
        Ok((report, journal))
    }

    fn is_damage_to_the_copy(&self, error: &Error) -> bool {
        let is_in_copy = error.file().is_some_and(|file| Path::new(file) == self.staging.path());
        is_in_copy && !matches!(error.kind(), ErrorKind::Io | ErrorKind::Cancelled)
    }

    fn start(&self, identity: &Identity) -> Result<(Report, Journal)> {
        self.staging.clear()?;
        let file = self.target.open(self.staging.path(), Mode::CreateNew)?;
        let mut report = Report::default();
        let survey = copy::lay_out(&self.source, &file, &self.copying, &self.workers, &mut report)?;
        destination::check_spares_all(&survey.outside_files, self.staging.destination())?;
        let journal = Journal::start(self.staging.journal()?, identity, &outside_stamp(&survey)?)?;
        if !survey.large_datasets.is_empty() {
            journal.checkpoint(&file)?;
        }
        self.fill(file, survey, &journal, &mut report)?;
        if self.copying.verify {
            report.notes.extend(self.verify_while_syncing()?);
        }
        Ok((report, journal))
    }

    fn resume(
        &self,
        earlier: EarlierRun,
        survey: Survey,
        identity: &Identity,
    ) -> Result<(Report, Journal)> {
        let unusable = |cause: &str| Error::corrupt(cause).in_file(self.staging.path().display());
        // A store's chunks are each whole or redone, but verifying doesn't read all of its
        // metadata.
        let is_store = self.target.has_many_writers();
        if is_store && earlier.was_cut_off_in_a_flush() {
            return Err(unusable("its metadata may be half written"));
        }
        // In one file, a kill at any time can tear the index of chunks.
        let is_doubtful = (earlier.was_killed() && !is_store)
            || earlier.may_predate_a_restart()
            || !identity.notices_changes;
        let file = self.target.open(self.staging.path(), Mode::Edit);
        let file = file.map_err(|error| unusable(error.cause()).caused_by(error))?;
        let journal = Journal::resume(self.staging.journal()?, earlier)?;
        let mut report = Report::default();
        self.fill(file, survey, &journal, &mut report)?;
        if self.copying.verify || is_doubtful {
            report.notes.extend(self.verify_while_syncing()?);
        }
        Ok((report, journal))
    }

    /// Copies the large datasets, and closes the file.
    fn fill(
        &self,
        file: File,
        survey: Survey,
        journal: &Journal,
        report: &mut Report,
    ) -> Result<()> {
        let sink = file.sink()?.clone();
        let filled = copy::fill(&self.source, &file, survey, &self.workers, Some(journal), report);
        if filled.is_err() {
            // The copy's error is the one to report. If this fails too, a later run has more to do.
            drop(journal.close(file));
            return filled;
        }
        journal.close(file)?;
        report.notes.extend(sink.take_notes());
        Ok(())
    }

    fn verify(&self, copy: &Path) -> Result<Vec<Note>> {
        copy::verify_view(&self.source, &self.target.open(copy, Mode::Read)?, &self.copying)
    }

    /// Verifying keeps the processors busy and syncing the disk, so publishing then has little to wait for.
    fn verify_while_syncing(&self) -> Result<Vec<Note>> {
        let copy = self.staging.path();
        if self.options.no_sync {
            return self.verify(copy);
        }
        std::thread::scope(|scope| {
            let syncing = scope.spawn(|| disk::sync_all(copy));
            let notes = self.verify(copy);
            // The system tells of a failed write only once, so this error must not be dropped.
            syncing.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            notes
        })
    }

    fn publish(self, journal: &Journal) -> Result<()> {
        // A long conversion gives other programs time to start on the destination.
        if self.options.overwrite {
            destination::check_replaceable(self.staging.destination(), self.target)?;
        }
        let partial = self.staging.path().to_owned();
        self.staging.publish_after(!self.options.no_sync, || journal.announce_publishing(&partial))
    }

    /// Keeps the work so far for a later run, where one could make use of it.
    fn give_up(mut self, error: Error) -> Error {
        if error.kind() == ErrorKind::Cancelled {
            self.staging.keep_if(true);
            let partial = self.staging.path().display();
            let cause = format!("interrupted; what is done stays in {partial} for --resume");
            return Error::new(ErrorKind::Cancelled, cause).caused_by(error);
        }
        // A full disk or a lost connection may pass, and whoever resumes wants the work kept.
        self.staging.keep_if(self.options.resume && error.kind() == ErrorKind::Io);
        error
    }
}

fn root_note(message: &str) -> Note {
    Note::new(&ObjectPath::root(), message)
}

/// Changes if any file does that holds values of a virtual or outside dataset.
fn outside_stamp(survey: &Survey) -> Result<String> {
    let stamps = survey.outside_files.iter().map(|path| local_stamp(path));
    Ok(stamps.collect::<Result<Vec<_>>>()?.join(" "))
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use hdmf_build::Attribute;
    use hdmf_build::backend::{DatasetReader, Entry, Source};

    use super::*;

    /// An empty file that was opened by a relative path.
    struct OpenedRelatively;

    impl Source for OpenedRelatively {
        fn location(&self) -> &str {
            "session.nwb"
        }

        fn entry(&self, _: &ObjectPath) -> Result<Option<Entry>> {
            Ok(None)
        }

        fn children(&self, _: &ObjectPath) -> Result<Vec<(String, Entry)>> {
            Ok(Vec::new())
        }

        fn attribute_names(&self, _: &ObjectPath) -> Result<Vec<String>> {
            Ok(Vec::new())
        }

        fn attribute(&self, _: &ObjectPath, _: &str) -> Result<Option<Attribute>> {
            Ok(None)
        }

        fn reader(&self, _: &ObjectPath) -> Result<Arc<dyn DatasetReader>> {
            Err(Error::not_found("no such object"))
        }
    }

    struct Placeholder;

    impl Target for Placeholder {
        fn name(&self) -> String {
            "placeholder".into()
        }

        fn open(&self, path: &Path, _: Mode) -> Result<File> {
            std::fs::write(path, "copy")?;
            Ok(File::in_memory())
        }

        fn may_replace(&self, _: &Path) -> bool {
            true
        }
    }

    /// The current folder is the whole process's, so no other test here may use a relative path.
    #[test]
    fn the_source_is_still_known_after_a_change_of_folder() -> Result<()> {
        let first = tempfile::tempdir()?;
        let second = tempfile::tempdir()?;
        let original = first.path().join("session.nwb");
        let namesake = second.path().join("session.nwb");
        std::fs::write(&original, "original")?;
        std::fs::write(&namesake, "namesake")?;
        let options = ConvertOptions { overwrite: true, no_sync: true, ..Default::default() };

        let home = std::env::current_dir()?;
        std::env::set_current_dir(first.path())?;
        let source = File::from_source(Arc::new(OpenedRelatively));
        std::env::set_current_dir(second.path())?;
        let onto_original = convert(&source, &original, &Placeholder, &options);
        let onto_namesake = convert(&source, &namesake, &Placeholder, &options);
        std::env::set_current_dir(home)?;

        assert_eq!(onto_original.err().map(|error| error.kind()), Some(ErrorKind::Invalid));
        assert_eq!(std::fs::read_to_string(original)?, "original");
        onto_namesake?;
        assert_eq!(std::fs::read_to_string(namesake)?, "copy");
        Ok(())
    }
}
