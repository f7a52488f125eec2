//! Copying groups, links, attributes and small datasets, and declaring the large ones.

use hdmf_build::backend::{Entry, Sink};
use hdmf_build::{Dataset, Error, File, Link, Note, ObjectPath, Reference, Result};

use super::layout::Layouts;
use super::{Report, values};
use crate::CopyOptions;
use crate::work::Workers;

/// Up to this size, a dataset is copied as soon as it is met, rather than opened again for the workers.
const SMALL_BYTES: u64 = 256 << 10;

/// A dataset whose values are yet to be copied.
pub(crate) struct Pending {
    pub(crate) path: ObjectPath,
    pub(crate) bytes: u64,
}

struct Structure<'a> {
    source: &'a File,
    destination: &'a File,
    sink: &'a dyn Sink,
    layouts: Layouts<'a>,
    workers: &'a Workers,
    report: &'a mut Report,
    links: Vec<(ObjectPath, Link)>,
    /// Attributes that wait for their targets to exist.
    references: Vec<(ObjectPath, String, hdmf_build::Array)>,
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
    let mut structure = Structure {
        source,
        destination,
        sink,
        layouts,
        workers,
        report,
        links: Vec::new(),
        references: Vec::new(),
    };
    let mut pending = Vec::new();
    for member in
        std::iter::once(Ok((ObjectPath::root(), Entry::Group))).chain(source.root().walk())
    {
        workers.check_cancelled()?;
        let (path, entry) = member?;
        structure.report.objects += u64::from(!path.is_root());
        let dataset =
            if entry == Entry::Dataset { Some(source.listed_dataset(&path)?) } else { None };
        if !is_done {
            structure
                .add(&path, entry, dataset.as_ref())
                .map_err(|error| error.at(&path).in_file(destination.location()))?;
        }
        pending.extend(
            dataset
                .filter(|dataset| !is_small(dataset))
                .map(|dataset| Pending { path, bytes: dataset.info().bytes() }),
        );
    }
    structure.finish().map(|()| pending)
}

impl Structure<'_> {
    fn add(&mut self, path: &ObjectPath, entry: Entry, dataset: Option<&Dataset>) -> Result<()> {
        match (entry, dataset) {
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
            (Entry::Link(link), _) => {
                self.links.push((path.clone(), link));
                return Ok(());
            }
            (Entry::Unreadable(cause), _) => {
                return Err(Error::corrupt(cause).in_file(self.source.location()));
            }
            _ => return Err(Error::unsupported("this kind of object can't be copied")),
        }
        let attributes = self
            .source
            .source()
            .attributes(path)
            .map_err(|error| error.in_file(self.source.location()))?;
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
            if let Some(target @ Reference::Object(_)) =
                value.as_reference().filter(|to| self.destination.dereference(to).is_err())
            {
                self.report.notes.push(Note::new(
                    path,
                    format!("the attribute {name:?} refers to {target}, which doesn't exist"),
                ));
            }
            self.sink
                .set_attribute(path, name, value)
                .map_err(|error| error.at(format!("{path}@{name}")).in_file(location))?;
        }
        Ok(())
    }
}
