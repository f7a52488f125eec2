//! Walking the source, and what that shows of the work ahead.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, SyncSender};

use hdmf_build::backend::Entry;
use hdmf_build::support::present_path;
use hdmf_build::{Attributes, Dataset, Error, File, Note, ObjectPath, Result};

use super::named_files;
use crate::view::SourceView;
use crate::work::Workers;

/// Up to this size, a dataset is copied as soon as it is met, rather than opened again for the
/// workers.
const SMALL_BYTES: u64 = 256 << 10;
const SMALL_CHUNKS: u64 = 16;
/// Objects go from the reading thread to the writing one in batches, as waking a thread costs about
/// as much as copying a small object.
const BATCH_OBJECTS: usize = 32;
/// A batch also ends once its attributes have about this many bytes.
const BATCH_BYTES: u64 = 1 << 20;
/// How many batches may wait to be written.
const READ_AHEAD: usize = 2;

/// A dataset whose values are copied once the whole tree is there.
pub(crate) struct LargeDataset {
    pub(crate) path: ObjectPath,
    pub(crate) bytes: u64,
}

/// One object of the source, with all but its values.
pub(super) struct Member {
    pub(super) path: ObjectPath,
    pub(super) entry: Entry,
    pub(super) dataset: Option<Dataset>,
    pub(super) attributes: Attributes,
}

/// What a walk of the source found.
#[derive(Default)]
pub(crate) struct Survey {
    pub(crate) objects: u64,
    pub(crate) large_datasets: Vec<LargeDataset>,
    /// The other files that hold values of its datasets.
    pub(crate) outside_files: BTreeSet<PathBuf>,
    pub(crate) notes: Vec<Note>,
}

/// A dataset of references counts as large, since their targets may not exist yet.
pub(super) fn is_small(dataset: &Dataset) -> bool {
    let info = dataset.info();
    let has_few_chunks = info.grid().is_ok_and(|grid| grid.cells().bytes(1) <= SMALL_CHUNKS);
    info.bytes() <= SMALL_BYTES && has_few_chunks && !info.dtype.has_references()
}

impl Survey {
    /// Walks the source of a copy at `destination`, and copies nothing.
    pub(crate) fn of(source: &SourceView, destination: &Path, workers: &Workers) -> Result<Self> {
        Self::visiting(source, destination, workers, |_| Ok(()))
    }

    /// Walks the source, handing each object to `visit` while another thread reads ahead.
    pub(super) fn visiting(
        source: &SourceView,
        destination: &Path,
        workers: &Workers,
        mut visit: impl FnMut(Member) -> Result<()>,
    ) -> Result<Self> {
        let file = source.file();
        let mut survey = Self::default();
        std::thread::scope(|scope| -> Result<()> {
            let (sender, receiver) = mpsc::sync_channel(READ_AHEAD);
            scope.spawn(move || read_ahead(file, workers, &sender));
            for member in receiver.into_iter().flatten() {
                workers.check_cancelled()?;
                let member = member?;
                survey.add(&member, source, destination)?;
                visit(member)?;
            }
            Ok(())
        })?;
        Ok(survey)
    }

    fn add(&mut self, member: &Member, source: &SourceView, destination: &Path) -> Result<()> {
        self.objects += u64::from(!member.path.is_root());
        let Some(dataset) = &member.dataset else { return Ok(()) };
        if !is_small(dataset) {
            let bytes = dataset.info().bytes();
            self.large_datasets.push(LargeDataset { path: member.path.clone(), bytes });
        }
        self.outside_files.extend(dataset.locate(dataset.reader().outside_files())?);
        if named_files::names_files(dataset) {
            let origin = present_path(source.file_of(&member.path));
            self.notes.extend(named_files::left_behind(dataset, &origin, destination)?);
        }
        Ok(())
    }
}

/// Sends every object of `file`, up to the first error or until nobody listens.
fn read_ahead(file: &File, workers: &Workers, sender: &SyncSender<Vec<Result<Member>>>) {
    let root = Ok((ObjectPath::root(), Entry::Group));
    let mut batch = Vec::new();
    let mut bytes = 0_u64;
    for found in std::iter::once(root).chain(file.root().walk()) {
        let member = workers.check_cancelled().and(found);
        let member = member.and_then(|(path, entry)| Member::read(file, path, entry));
        let Ok(size) = member.as_ref().map(Member::attribute_bytes) else {
            batch.push(member);
            break;
        };
        batch.push(member);
        bytes = bytes.saturating_add(size);
        if batch.len() >= BATCH_OBJECTS || bytes >= BATCH_BYTES {
            bytes = 0;
            if sender.send(std::mem::take(&mut batch)).is_err() {
                return;
            }
        }
    }
    // If nobody listens, the copy has an error of its own.
    drop(sender.send(batch));
}

impl Member {
    fn attribute_bytes(&self) -> u64 {
        let mut bytes = 0_u64;
        for attribute in self.attributes.values() {
            let values = attribute.values();
            let each = attribute.dtype().typical_size().max(values.longest_text() as u64);
            bytes = bytes.saturating_add(each.saturating_mul(values.len() as u64));
        }
        bytes
    }

    fn read(source: &File, path: ObjectPath, entry: Entry) -> Result<Self> {
        let dataset =
            if entry == Entry::Dataset { Some(source.listed_dataset(&path)?) } else { None };
        let attributes = match &entry {
            Entry::Link(_) => Ok(Attributes::new()),
            Entry::Unreadable(cause) => Err(Error::corrupt(cause)),
            _ => source.source().attributes(&path),
        };
        let attributes = attributes.map_err(|error| error.at(&path).in_file(source.location()))?;
        Ok(Self { path, entry, dataset, attributes })
    }
}
