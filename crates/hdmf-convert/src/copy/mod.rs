//! Copying one file into another: first its structure, then the values of its large datasets.

mod forecast;
mod layout;
mod named_files;
mod report;
mod samples;
mod structure;
mod survey;
mod transfer;
mod values;

use hdmf_build::{Error, File, Note, Result};

use crate::compare::compare_with_notes;
use crate::journal::Journal;
use crate::lookup::through_second_reader;
use crate::view::SourceView;
use crate::work::Workers;
use crate::{CompareOptions, CopyOptions};

pub use forecast::{Forecast, LayoutChange, forecast};
pub use report::Report;
pub(crate) use structure::lay_out;
pub(crate) use survey::{LargeDataset, Survey};
pub(crate) use values::{Copier, Destination};

/// Copies all of `source` into the empty file `destination`, and flushes it.
///
/// ```
/// use hdmf_build::File;
/// use hdmf_convert::CopyOptions;
///
/// let source = File::in_memory();
/// source.root().put("data", vec![0_i16; 1000])?;
/// let mut options = CopyOptions::default();
/// options.chunks.insert("/data".into(), vec![250]);
///
/// let duplicate = File::in_memory();
/// assert_eq!(hdmf_convert::copy(&source, &duplicate, &options)?.objects, 1);
/// assert_eq!(duplicate.dataset("data")?.info().storage.chunks, Some(vec![250]));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// [`Invalid`](hdmf_build::ErrorKind::Invalid) if the destination isn't empty,
/// [`Cancelled`](hdmf_build::ErrorKind::Cancelled) if the caller stops it, the errors of [`check`],
/// and any error in reading or writing, which names the object. The destination is then incomplete.
/// [`convert`](crate::convert) never leaves such a file behind.
pub fn copy(source: &File, destination: &File, options: &CopyOptions) -> Result<Report> {
    let source = SourceView::new(source, options, None)?;
    let workers = Workers::new(&options.resources)?;
    let mut report = Report::default();
    let survey = lay_out(&source, destination, options, &workers, &mut report)?;
    fill(&source, destination, survey, &workers, None, &mut report)?;
    // Before the flush, as that is what makes a Zarr store open.
    if options.verify {
        report.notes.extend(verify_view(&source, destination, options)?);
    }
    destination.flush()?;
    report.notes.extend(source.notes());
    report.notes.extend(destination.sink()?.take_notes());
    Ok(report)
}

/// Checks that `options` suit `source`, as a copy would before it wrote anything.
///
/// ```
/// use hdmf_build::File;
/// use hdmf_convert::CopyOptions;
///
/// let mut options = CopyOptions::default();
/// options.chunks.insert("/absent".into(), vec![250]);
/// assert!(hdmf_convert::check(&File::in_memory(), &options).is_err());
/// ```
///
/// # Errors
///
/// [`NotFound`](hdmf_build::ErrorKind::NotFound) if an option names a dataset that is missing,
/// [`Invalid`](hdmf_build::ErrorKind::Invalid) if it doesn't fit the dataset, and
/// [`Unsupported`](hdmf_build::ErrorKind::Unsupported) if it needs a feature that this build lacks.
/// It also fails if a link that is to be copied can't be followed.
pub fn check(source: &File, options: &CopyOptions) -> Result<()> {
    let source = SourceView::new(source, options, None)?;
    layout::Layouts::new(source.file(), options)?;
    Ok(())
}

/// Checks that `copy` is what [`copy`] makes of `source` with these options, types included.
///
/// It gives notes on anything that it could compare only as stored bytes.
///
/// ```
/// use hdmf_build::File;
/// use hdmf_convert::{CopyOptions, copy, verify};
///
/// let source = File::in_memory();
/// source.root().put("rate", 30_000.0)?;
/// let duplicate = File::in_memory();
/// copy(&source, &duplicate, &CopyOptions::default())?;
/// verify(&source, &duplicate, &CopyOptions::default())?;
///
/// duplicate.dataset("rate")?.write(&[], 25_000.0)?;
/// assert!(verify(&source, &duplicate, &CopyOptions::default()).is_err());
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// Of kind [`Corrupt`](hdmf_build::ErrorKind::Corrupt) if the two differ, and any error in reading
/// either.
pub fn verify(source: &File, copy: &File, options: &CopyOptions) -> Result<Vec<Note>> {
    verify_view(&SourceView::new(source, options, None)?, copy, options)
}

/// Copies the values of the survey's large datasets, skipping what the journal says is done.
pub(crate) fn fill(
    source: &SourceView,
    destination: &File,
    survey: Survey,
    workers: &Workers,
    journal: Option<&Journal>,
    report: &mut Report,
) -> Result<()> {
    report.objects = survey.objects;
    report.notes.extend(survey.notes);
    let copier = Copier::new(workers, &survey.large_datasets);
    copier.copy_all(source.file(), destination, journal)?;
    copier.add_to(report);
    source.file().source().confirm_unchanged()
}

pub(crate) fn verify_view(
    source: &SourceView,
    copy: &File,
    options: &CopyOptions,
) -> Result<Vec<Note>> {
    let options = CompareOptions {
        exact_types: true,
        resources: options.resources.clone(),
        ..CompareOptions::default()
    };
    let source = through_second_reader(source.file())?;
    let (differences, notes) = compare_with_notes(&source, copy, &options)?;
    let Some(first) = differences.first() else { return Ok(notes) };
    let count = differences.len();
    let cause = format!("the copy differs from its source in {count} places, first at {first}");
    Err(Error::corrupt(cause).in_file(copy.location()))
}
