//! Copying the values of the large datasets, part by part on all cores.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use hdmf_build::backend::DatasetWriter;
use hdmf_build::{DatasetInfo, File, ObjectPath, Result};

use super::report::Report;
use super::survey::LargeDataset;
use super::transfer::{Part, Transfer};
use crate::Stage;
use crate::journal::Journal;
use crate::work::{Meter, Task, Workers, flatten};

/// A dataset of the destination: its layout, and the way to write it.
type OpenDataset = (DatasetInfo, Arc<dyn DatasetWriter>);

/// Where the values go.
pub(crate) struct Destination<'a> {
    pub(crate) location: &'a str,
    pub(crate) open: &'a (dyn Fn(&ObjectPath) -> Result<OpenDataset> + Sync),
    /// Whether this process copies a part, given its dataset and a number that counts up with the
    /// parts.
    pub(crate) is_mine: &'a (dyn Fn(&ObjectPath, u64) -> bool + Sync),
    /// The journal, with the file that its checkpoints flush.
    pub(crate) journal: Option<(&'a Journal, &'a File)>,
}

/// Copies the large datasets on all cores.
pub(crate) struct Copier<'a> {
    workers: &'a Workers,
    datasets: &'a [LargeDataset],
    meter: Meter<'a>,
    chunks_as_stored: AtomicU64,
    bytes_resumed: AtomicU64,
}

impl<'a> Copier<'a> {
    pub(crate) fn new(workers: &'a Workers, datasets: &'a [LargeDataset]) -> Self {
        let total = datasets.iter().fold(0, |total, dataset| dataset.bytes.saturating_add(total));
        Self {
            workers,
            datasets,
            meter: workers.meter(Stage::Copying, total),
            chunks_as_stored: AtomicU64::new(0),
            bytes_resumed: AtomicU64::new(0),
        }
    }

    /// Copies every part that the journal doesn't list as done.
    pub(crate) fn copy_all(
        &self,
        source: &File,
        file: &File,
        journal: Option<&Journal>,
    ) -> Result<()> {
        let open = |path: &ObjectPath| {
            let info = file.listed_dataset(path)?.info().clone();
            Ok((info, file.sink()?.writer(path)?))
        };
        let destination = Destination {
            location: file.location(),
            open: &open,
            is_mine: &|_, _| true,
            journal: journal.map(|journal| (journal, file)),
        };
        self.copy_share(source, &destination)
    }

    /// Copies the parts that `destination` calls this process's own.
    pub(crate) fn copy_share(&self, source: &File, destination: &Destination<'_>) -> Result<()> {
        let tasks = self.datasets.iter().zip(0..).flat_map(|(dataset, number)| {
            let tasks = self.tasks(source, destination, &dataset.path, number);
            flatten(tasks.map_err(|error| error.at(&dataset.path).in_file(destination.location)))
        });
        self.workers.run(tasks)
    }

    fn tasks<'t>(
        &'t self,
        source: &File,
        destination: &'t Destination<'t>,
        path: &'t ObjectPath,
        dataset_number: u64,
    ) -> Result<impl Iterator<Item = Task<'t>> + Send + use<'t, 'a>> {
        let (target, writer) = (destination.open)(path)?;
        let dataset = source.listed_dataset(path)?;
        let (transfer, parts) = Transfer::plan(&dataset, &target, writer, self.workers)?;
        let transfer = Arc::new(transfer);
        Ok(parts.zip(0..).map(move |(part, part_number)| {
            let transfer = transfer.clone();
            let memory = transfer.memory;
            let run = move || {
                self.copy_part(&transfer, part, destination, path, (dataset_number, part_number))
                    .map_err(|error| error.at(path).in_file(destination.location))
            };
            Task { memory, run: Box::new(run) }
        }))
    }

    fn copy_part(
        &self,
        transfer: &Transfer,
        part: Part,
        destination: &Destination<'_>,
        path: &ObjectPath,
        (dataset_number, part_number): (u64, u64),
    ) -> Result<()> {
        let bytes = transfer.bytes(&part)?;
        let journal = destination.journal.map(|(journal, _)| journal);
        if journal.is_some_and(|journal| journal.is_done(dataset_number, part_number)) {
            self.bytes_resumed.fetch_add(bytes, Ordering::Relaxed);
        } else if (destination.is_mine)(path, dataset_number + part_number) {
            if journal.is_some_and(Journal::is_resumed) {
                transfer.discard(&part)?;
            }
            self.chunks_as_stored.fetch_add(transfer.copy(part)?, Ordering::Relaxed);
            if let Some((journal, file)) = destination.journal {
                journal.finish(dataset_number, part_number, file)?;
            }
        }
        self.meter.advance(bytes);
        Ok(())
    }

    pub(crate) fn add_to(self, report: &mut Report) {
        report.chunks_as_stored += self.chunks_as_stored.into_inner();
        report.bytes_resumed += self.bytes_resumed.into_inner();
    }
}
