//! Copying groups, links, attributes and small datasets, and declaring the large ones.

use hdmf_build::backend::{Entry, Sink};
use hdmf_build::support::present_path;
use hdmf_build::{
    Array, Dataset, DatasetInfo, Error, ErrorKind, File, Link, Note, ObjectPath, Reference, Result,
};

use super::layout::Layouts;
use super::report::Report;
use super::survey::{Member, Survey, is_small};
use super::transfer;
use crate::CopyOptions;
use crate::view::SourceView;
use crate::work::Workers;

struct Structure<'a> {
    destination: &'a File,
    sink: &'a dyn Sink,
    layouts: Layouts<'a>,
    workers: &'a Workers,
    report: &'a mut Report,
    /// Links, and attributes that hold references, wait for their targets to exist.
    links: Vec<(ObjectPath, Link)>,
    references: Vec<WaitingAttribute>,
    /// For an archive, the small datasets, whose values wait so that the metadata lies together.
    unfilled: Option<Vec<(ObjectPath, DatasetInfo)>>,
}

struct WaitingAttribute {
    path: ObjectPath,
    name: String,
    value: Array,
}

/// Copies all but the values of the large datasets, which the survey lists.
pub(crate) fn lay_out(
    source: &SourceView,
    destination: &File,
    options: &CopyOptions,
    workers: &Workers,
    report: &mut Report,
) -> Result<Survey> {
    let location = destination.location();
    let layouts = Layouts::new(source.file(), options)?;
    let mut structure = Structure::new(destination, layouts, workers, report)?;
    structure.unfilled = options.archive.as_ref().map(|_| Vec::new());
    if !destination.root().children()?.is_empty() {
        return Err(Error::invalid("a copy needs an empty file to go into").in_file(location));
    }
    let survey = Survey::visiting(source, &present_path(destination), workers, |member| {
        let path = member.path.clone();
        structure.add(member).map_err(|error| error.at(&path).in_file(location))
    })?;
    structure.finish().map_err(|error| error.in_file(location))?;
    structure.fill_small(source.file()).map_err(|error| error.in_file(location))?;
    Ok(survey)
}

impl<'a> Structure<'a> {
    fn new(
        destination: &'a File,
        layouts: Layouts<'a>,
        workers: &'a Workers,
        report: &'a mut Report,
    ) -> Result<Self> {
        Ok(Self {
            destination,
            sink: destination.sink()?.as_ref(),
            layouts,
            workers,
            report,
            links: Vec::new(),
            references: Vec::new(),
            unfilled: None,
        })
    }

    fn add(&mut self, member: Member) -> Result<()> {
        let Member { path, entry, dataset, attributes } = member;
        match (entry, dataset) {
            (_, Some(dataset)) => self.add_dataset(&dataset)?,
            (Entry::Group, _) if path.is_root() => {}
            (Entry::Group, _) => self.sink.create_group(&path)?,
            (Entry::Link(link), _) => self.links.push((path.clone(), link)),
            _ => return Err(Error::unsupported("this kind of object can't be copied")),
        }
        for (name, attribute) in attributes {
            if attribute.dtype().has_references() {
                let value = attribute.value;
                self.references.push(WaitingAttribute { path: path.clone(), name, value });
            } else {
                self.set_attribute(&path, &name, &attribute.value)?;
            }
        }
        Ok(())
    }

    fn add_dataset(&mut self, dataset: &Dataset) -> Result<()> {
        let info = self.layouts.choose(dataset, self.sink, &mut self.report.notes)?;
        let writer = self.sink.create_dataset(dataset.path(), &info)?;
        if !is_small(dataset) {
            return Ok(());
        }
        match &mut self.unfilled {
            Some(unfilled) if info.bytes() > 0 => unfilled.push((dataset.path().clone(), info)),
            _ => {
                self.report.chunks_as_stored +=
                    transfer::copy_now(dataset, &info, writer, self.workers)?;
            }
        }
        Ok(())
    }

    fn fill_small(&mut self, source: &File) -> Result<()> {
        for (path, info) in self.unfilled.take().into_iter().flatten() {
            self.workers.check_cancelled()?;
            let dataset = source.listed_dataset(&path)?;
            let copied = (self.sink.writer(&path))
                .and_then(|writer| transfer::copy_now(&dataset, &info, writer, self.workers));
            self.report.chunks_as_stored += copied.map_err(|error| error.at(&path))?;
        }
        Ok(())
    }

    fn set_attribute(&self, path: &ObjectPath, name: &str, value: &Array) -> Result<()> {
        self.sink
            .set_attribute(path, name, value)
            .map_err(|error| error.at(format!("{path}@{name}")))
    }

    fn is_missing(&self, target: &ObjectPath) -> bool {
        self.destination.get(target).is_err_and(|error| error.kind() != ErrorKind::Io)
    }

    fn finish(&mut self) -> Result<()> {
        for (path, link) in &self.links {
            let link = match link {
                // Another program may have removed the target from a store that records the link.
                Link::Hard(target) if self.is_missing(target) => &Link::Soft(target.clone()),
                _ => link,
            };
            self.sink.create_link(path, link).map_err(|error| error.at(path))?;
        }
        for WaitingAttribute { path, name, value } in &self.references {
            if let Some(Reference::Object(target)) = value.as_reference()
                && self.is_missing(target)
            {
                let message =
                    format!("the attribute {name:?} refers to {target}, which doesn't exist");
                self.report.notes.push(Note::new(path, message));
            }
            self.set_attribute(path, name, value)?;
        }
        Ok(())
    }
}
