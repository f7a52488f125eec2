//! Copying one file into another: first its structure, then the values of its large datasets.

mod layout;
mod structure;
mod values;

use hdmf_build::{Error, File, Note, Result};

pub(crate) use structure::Pending;
pub(crate) use values::{Copier, Outlet};

use crate::journal::Journal;
use crate::work::Workers;
use crate::{CompareOptions, CopyOptions, compare, view};

/// What a copy did.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Report {
    /// The number of groups, datasets and links.
    pub objects: u64,
    /// The number of chunks that moved without being decoded.
    pub chunks_as_stored: u64,
    /// The uncompressed bytes that an earlier, interrupted run had already written.
    pub bytes_resumed: u64,
    /// Settings that couldn't be kept, and other things to know.
    pub notes: Vec<Note>,
}

/// Copies all of `source` into the empty file `destination`, and flushes it.
///
/// It is an error, naming the object, if anything can't be read or can't be kept. The destination
/// is then incomplete; [`convert`](crate::convert) never leaves such a file behind.
pub fn copy(source: &File, destination: &File, options: &CopyOptions) -> Result<Report> {
    let (source, notes) = view::prepare(source, options, None)?;
    let mut report = run(&source, destination, options, None)?;
    // Before the flush, as that is what makes a Zarr store open.
    if options.verify {
        verify(&source, destination, options)?;
    }
    destination.flush()?;
    report.notes.extend(notes.into_iter().chain(destination.sink()?.take_notes()));
    Ok(report)
}

/// An error if `options` don't suit `source`, as a copy would find before it wrote anything.
pub fn check(source: &File, options: &CopyOptions) -> Result<()> {
    layout::Layouts::new(&view::prepare(source, options, None)?.0, options).map(drop)
}

/// Copies all but the values of the large datasets, which it returns.
pub(crate) fn lay_out(
    source: &File,
    destination: &File,
    options: &CopyOptions,
    report: &mut Report,
) -> Result<Vec<Pending>> {
    structure::copy(source, destination, options, false, &Workers::new(&options.resources)?, report)
}

/// Copies a prepared source, skipping what the journal says is done.
pub(crate) fn run(
    source: &File,
    destination: &File,
    options: &CopyOptions,
    journal: Option<&Journal>,
) -> Result<Report> {
    let (workers, mut report) = (Workers::new(&options.resources)?, Report::default());
    let is_resumed = journal.is_some_and(Journal::has_structure);
    let large = structure::copy(source, destination, options, is_resumed, &workers, &mut report)?;
    if let Some(journal) = journal.filter(|_| !large.is_empty()) {
        journal.checkpoint(destination)?;
    }
    let copier = values::Copier::new(&workers, journal, &large);
    let copied = copier.copy_all(source, destination);
    if let (Some(journal), Err(_)) = (journal, &copied) {
        // The copy's error is the one to report; without this checkpoint, a little more is redone.
        drop(journal.checkpoint(destination));
    }
    copier.add_to(&mut report);
    copied.and_then(|()| source.source().confirm_unchanged()).map(|()| report)
}

pub(crate) fn verify(source: &File, copy: &File, options: &CopyOptions) -> Result<()> {
    let options = CompareOptions {
        exact_types: true,
        resources: options.resources.clone(),
        ..CompareOptions::default()
    };
    match &compare(source, copy, &options)?[..] {
        [] => Ok(()),
        all @ [first, ..] => {
            let cause = format!(
                "the copy differs from its source in {} places, first at {first}",
                all.len()
            );
            Err(Error::corrupt(cause).in_file(copy.location()))
        }
    }
}
