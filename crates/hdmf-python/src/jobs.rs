//! Converting, comparing and validating.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use hdmf::validation::Validator;
use hdmf::{
    CompareOptions, Compression, ConvertOptions, Error, ErrorKind, Format, Note, ObjectPath, Result,
};
use pyo3::prelude::*;

use crate::errors::{Sought, refusal};
use crate::handle::{Access, Handle};
use crate::watch::watch;

/// The path and the message of each note.
pub(crate) type Notes = Vec<(String, String)>;

pub(crate) fn notes(notes: Vec<Note>) -> Notes {
    notes.into_iter().map(|note| (note.path.to_string(), note.message)).collect()
}

fn by_path<T>(values: BTreeMap<String, T>) -> BTreeMap<ObjectPath, T> {
    values.into_iter().map(|(path, value)| (path.as_str().into(), value)).collect()
}

/// The keywords of `hdmf_rs.convert`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Conversion {
    format: Option<String>,
    preset: Option<String>,
    codec: Option<String>,
    chunks: BTreeMap<String, Vec<u64>>,
    shards: BTreeMap<String, Vec<u64>>,
    keep_bits: BTreeMap<String, u8>,
    copy_external: bool,
    threads: Option<usize>,
    memory: Option<u64>,
    overwrite: bool,
    verify: bool,
    resume: bool,
    sync: bool,
}

impl Conversion {
    fn format(&self, destination: &Path) -> Result<Format> {
        self.format.as_deref().map_or(Ok(Format::for_name(destination)), str::parse)
    }

    fn options(self) -> Result<ConvertOptions> {
        let mut options = match self.preset.as_deref() {
            None => ConvertOptions::default(),
            Some("archive") => ConvertOptions::archive(),
            Some(_) => return Err(Error::invalid("the only preset is archive")),
        };
        options.overwrite = self.overwrite;
        options.resume = self.resume;
        options.no_sync = !self.sync;

        let copy = &mut options.copy;
        if let Some(codec) = self.codec {
            copy.compression = codec.parse()?;
            if let Some(archive) = &mut copy.archive {
                archive.keeps_codecs = copy.compression == Compression::Keep;
            }
        }
        copy.copy_external = self.copy_external;
        copy.verify |= self.verify;
        copy.chunks = by_path(self.chunks);
        copy.shards = by_path(self.shards);
        copy.keep_bits = by_path(self.keep_bits);
        copy.resources.threads = self.threads;
        copy.resources.memory = self.memory.or(copy.resources.memory);
        Ok(options)
    }
}

/// Copies a file. It gives the format, the objects, the chunks moved as stored, the bytes resumed and the notes.
#[pyfunction]
pub(crate) fn convert(
    py: Python<'_>,
    source: &Handle,
    destination: PathBuf,
    conversion: Conversion,
    access: Access,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<(String, u64, u64, u64, Notes)> {
    let source = source.session()?;
    let remote = access.options()?.remote;
    let format = conversion.format(&destination).map_err(refusal)?;
    let mut options = conversion.options().map_err(refusal)?;
    let report = watch(py, Sought::Either, progress.as_ref(), |control| {
        hdmf::check_name(&destination, &format.to_string())?;
        control.attach_to(&mut options.copy.resources);
        match destination.to_str().filter(|url| url.starts_with("s3://")) {
            Some(url) => hdmf::upload(source.file(), url, format, &options, &remote),
            None => hdmf::convert(source.file(), &destination, format, &options),
        }
    })?;
    let format = format.to_string();
    Ok((format, report.objects, report.chunks_as_stored, report.bytes_resumed, notes(report.notes)))
}

/// Tells what a copy would be like. It gives its changes as lines, its estimated size and the notes.
#[pyfunction]
pub(crate) fn forecast(
    py: Python<'_>,
    source: &Handle,
    destination: PathBuf,
    conversion: Conversion,
) -> PyResult<(Vec<String>, u64, Notes)> {
    let source = source.session()?;
    let format = conversion.format(&destination).map_err(refusal)?;
    let mut options = conversion.options().map_err(refusal)?;
    let forecast = watch(py, Sought::Either, None, |control| {
        control.attach_to(&mut options.copy.resources);
        hdmf::forecast(source.file(), format, &options)
    })?;
    let changes = forecast.changes.iter().map(ToString::to_string).collect();
    Ok((changes, forecast.estimated_bytes, notes(forecast.notes)))
}

/// A kind, a path, an attribute and a message.
type Remark = (&'static str, String, Option<String>, String);

/// Compares two files. It gives the differences and the notes.
#[pyfunction]
pub(crate) fn diff(
    py: Python<'_>,
    first: &Handle,
    second: &Handle,
    ignore: Vec<String>,
    ignore_ids: bool,
    tolerance: f64,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<(Vec<Remark>, Notes)> {
    let first = first.session()?;
    let second = second.session()?;
    let mut options = CompareOptions::default();
    options.ignore = ignore;
    options.ignore_ids = ignore_ids;
    options.tolerance = tolerance;
    let (differences, remarks) = watch(py, Sought::Either, progress.as_ref(), |control| {
        control.attach_to(&mut options.resources);
        hdmf::compare_with_notes(first.file(), second.file(), &options)
    })?;
    let listed = differences
        .into_iter()
        .map(|each| (each.kind.name(), each.path.to_string(), each.attribute, each.message));
    Ok((listed.collect(), notes(remarks)))
}

fn validator(schemas: &[PathBuf], namespace: Option<String>, cached: bool) -> Result<Validator> {
    let mut validator = Validator::new();
    let loaded = hdmf::load_schemas(schemas)?.checked();
    for namespace in &loaded.map_err(|error| Error::wrap(ErrorKind::Invalid, error))?.namespaces {
        validator = validator.with_namespace(namespace);
    }
    if !cached {
        validator = validator.ignoring_cache();
    }
    Ok(match namespace {
        Some(name) => validator.only_namespace(name),
        None => validator,
    })
}

/// Validates a file. It gives each finding with its severity.
#[pyfunction]
pub(crate) fn validate(
    py: Python<'_>,
    file: &Handle,
    schemas: Vec<PathBuf>,
    namespace: Option<String>,
    cached: bool,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<Vec<(String, Remark)>> {
    let session = file.session()?;
    let validator = Sought::File.run(py, || validator(&schemas, namespace, cached))?;
    let report = watch(py, Sought::Name, progress.as_ref(), |control| {
        let mut objects = 0;
        validator.validate_observed(session.file(), &mut |_| {
            objects += 1;
            control.advance(("validating", objects, None))
        })
    })?;
    let mut findings = Vec::new();
    for finding in report.findings {
        let severity = finding.severity().to_string();
        let path = finding.path.to_string();
        findings.push((severity, (finding.kind.name(), path, finding.attribute, finding.message)));
    }
    Ok(findings)
}
