//! Copying groups, links, attributes and small datasets, and declaring the large ones.

use hdmf_build::backend::{Entry, Sink};
use hdmf_build::{
    Array, Attributes, Dataset, Error, File, Link, Note, ObjectPath, Reference, Result,
};

use super::layout::Layouts;
use super::{Report, values};
use crate::CopyOptions;
use crate::work::Workers;

/// Up to this size, a dataset is copied as soon as it is met, rather than opened again for the workers.
const SMALL_BYTES: u64 = 256 << 10;
/// How many objects may wait to be written.
const READ_AHEAD: usize = 32;

/// A dataset whose values are yet to be copied.
pub(crate) struct Pending {
    pub(crate) path: ObjectPath,
    pub(crate) bytes: u64,
}

struct Member {
    path: ObjectPath,
    entry: Entry,
    dataset: Option<Dataset>,
    attributes: Attributes,
}

struct Structure<'a> {
    destination: &'a File,
    sink: &'a dyn Sink,
    layouts: Layouts<'a>,
    workers: &'a Workers,
    report: &'a mut Report,
    links: Vec<(ObjectPath, Link)>,
    /// Attributes that wait for their targets to exist.
    references: Vec<(ObjectPath, String, Array)>,
}

/// References wait too, as their targets may not exist yet.
fn is_small(dataset: &Dataset) -> bool {
    let has_few_chunks = dataset.info().grid().is_ok_and(|grid| grid.cells().bytes(1) <= 16);
    dataset.info().bytes() <= SMALL_BYTES && has_few_chunks && !dataset.dtype().has_references()
}

/// Copies all but the values of the datasets that it returns. If that `is_done`, it only finds those.
pub(super) fn copy(
    source: &File,
    destination: &File,
    options: &CopyOptions,
    is_done: bool,
    workers: &Workers,
    report: &mut Report,
) -> Result<Vec<Pending>> {
    let (sink, layouts) = (destination.sink()?.as_ref(), Layouts::new(source, options)?);
    if !is_done && !destination.root().children()?.is_empty() {
        return Err(
            Error::invalid("a copy needs an empty file to go into").in_file(destination.location())
        );
    }
    let (links, references, mut pending) = (Vec::new(), Vec::new(), Vec::new());
    let mut structure =
        Structure { destination, sink, layouts, workers, report, links, references };
    // One thread reads ahead while this one writes.
    std::thread::scope(|scope| {
        let (sender, receiver) = std::sync::mpsc::sync_channel(READ_AHEAD);
        let paths =
            std::iter::once(Ok((ObjectPath::root(), Entry::Group))).chain(source.root().walk());
        let mut members =
            paths.map(|found| found.and_then(|(path, entry)| Member::read(source, path, entry)));
        scope.spawn(move || members.try_for_each(|member| sender.send(member).ok()));
        receiver.into_iter().try_for_each(|member| {
            workers.check_cancelled()?;
            let member: Member = member?;
            let (path, large) =
                (member.path.clone(), member.dataset.as_ref().filter(|dataset| !is_small(dataset)));
            structure.report.objects += u64::from(!path.is_root());
            pending.extend(
                large.map(|dataset| Pending { path: path.clone(), bytes: dataset.info().bytes() }),
            );
            let added = if is_done { Ok(()) } else { structure.add(member) };
            added.map_err(|error| error.at(&path).in_file(destination.location()))
        })
    })?;
    structure.finish().map(|()| pending)
}

impl Member {
    fn read(source: &File, path: ObjectPath, entry: Entry) -> Result<Self> {
        let dataset =
            (entry == Entry::Dataset).then(|| source.listed_dataset(&path)).transpose()?;
        let attributes = match &entry {
            Entry::Link(_) => Ok(Attributes::new()),
            Entry::Unreadable(cause) => Err(Error::corrupt(cause)),
            _ => source.source().attributes(&path),
        };
        let attributes = attributes.map_err(|error| error.at(&path).in_file(source.location()))?;
        Ok(Self { path, entry, dataset, attributes })
    }
}

impl Structure<'_> {
    fn add(&mut self, member: Member) -> Result<()> {
        let Member { ref path, entry, dataset, attributes } = member;
        match (entry, &dataset) {
            (_, Some(dataset)) => {
                let info = self.layouts.choose(dataset, self.sink, &mut self.report.notes)?;
                let writer = self.sink.create_dataset(path, &info)?;
                if is_small(dataset) {
                    self.report.chunks_as_stored +=
                        values::copy_now(dataset, &info, writer, self.workers)?;
                }
            }
            (Entry::Group, _) if path.is_root() => {}
            (Entry::Group, _) => self.sink.create_group(path)?,
            (Entry::Link(link), _) => self.links.push((path.clone(), link)),
            _ => return Err(Error::unsupported("this kind of object can't be copied")),
        }
        for (name, attribute) in attributes {
            if attribute.dtype().has_references() {
                self.references.push((path.clone(), name, attribute.value));
            } else {
                self.sink
                    .set_attribute(path, &name, &attribute.value)
                    .map_err(|error| error.at(format!("{path}@{name}")))?;
            }
        }
        Ok(())
    }

    fn finish(self) -> Result<()> {
        let location = self.destination.location();
        for (path, link) in &self.links {
            let link = match link {
                // Another program may have removed the target from a store that records the link.
                Link::Hard(target) if self.destination.get(target).is_err() => {
                    &Link::Soft(target.clone())
                }
                _ => link,
            };
            self.sink.create_link(path, link).map_err(|error| error.at(path).in_file(location))?;
        }
        for (path, name, value) in &self.references {
            if let Some(target @ Reference::Object(_)) = value.as_reference()
                && self.destination.dereference(target).is_err()
            {
                let message =
                    format!("the attribute {name:?} refers to {target}, which doesn't exist");
                self.report.notes.push(Note::new(path, message));
            }
            self.sink
                .set_attribute(path, name, value)
                .map_err(|error| error.at(format!("{path}@{name}")).in_file(location))?;
        }
        Ok(())
    }
}
