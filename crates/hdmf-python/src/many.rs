//! Questions over many files.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use hdmf::frame::Combined;
use hdmf::inspect::{Atlas, Config, Inspector};
use hdmf::support::lock;
use hdmf::{Files, OpenOptions, Result};
use pyo3::prelude::*;

use crate::errors::{Sought, refusal};
use crate::handle::Access;
use crate::table::{Batches, Choice};
use crate::watch::{Control, watch};

fn watched(paths: &[PathBuf], options: &OpenOptions, control: &Control) -> Files {
    let files = Files::find(paths, options);
    let total = files.names().len() as u64;
    let control = control.clone();
    files.on_progress(move |done| control.advance(("reading", done as u64, Some(total))))
}

/// The files at these paths, with folders and dandisets searched.
#[pyfunction]
pub(crate) fn find_files(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    access: Access,
) -> PyResult<Vec<String>> {
    let options = access.options()?;
    Sought::File.run(py, || {
        let files = Files::find(paths, &options);
        files.check_found()?;
        Ok(files.names())
    })
}

/// The table at `path` of many files, or with None their summary.
#[pyfunction]
pub(crate) fn combine(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    path: Option<String>,
    choice: Choice,
    skips_failures: bool,
    access: Access,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<Batches> {
    let options = access.options()?;
    let query = choice.query().map_err(refusal)?;
    let failures = Arc::new(Mutex::new(Vec::new()));
    let noted = failures.clone();
    let batches = watch(py, Sought::Either, progress.as_ref(), |control| {
        let mut files = watched(&paths, &options, control);
        if skips_failures {
            files = files.on_failure(move |error| {
                lock(&noted).push(error.to_string());
                Ok(())
            });
        }
        match &path {
            Some(path) => files.table(path, &query).and_then(Combined::batches),
            // It is small, and all the work lies in reading it.
            None => files.summary()?.batches()?.read_ahead(),
        }
    })?;
    Ok(Batches::of_many(batches, failures))
}

/// The keywords of `hdmf_rs.inspect`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Checks {
    config: Option<PathBuf>,
    select: Option<Vec<String>>,
    ignore: Vec<String>,
    threshold: Option<String>,
    skip_validate: bool,
    atlas: Option<PathBuf>,
}

impl Checks {
    fn inspector(self) -> Result<Inspector> {
        let mut inspector = Inspector::new().ignore(self.ignore)?;
        if let Some(selected) = self.select {
            inspector = inspector.select(selected)?;
        }
        if let Some(config) = self.config {
            inspector = inspector.config(Config::named(config)?);
        }
        if let Some(level) = self.threshold {
            inspector = inspector.threshold(level.parse()?);
        }
        if let Some(atlas) = self.atlas {
            inspector = inspector.atlas(Atlas::load(atlas)?);
        }
        Ok(if self.skip_validate { inspector.skip_validation() } else { inspector })
    }
}

/// The fields of `Message` in `_inspect.py`.
type Message =
    (String, &'static str, &'static str, String, Option<String>, Option<String>, String, String);

/// Inspects files. It gives the findings, what was skipped, and the files that DANDI would refuse.
#[pyfunction]
#[allow(clippy::type_complexity, reason = "this is Python's tuple")]
pub(crate) fn inspect(
    py: Python<'_>,
    paths: Vec<PathBuf>,
    checks: Checks,
    access: Access,
    progress: Option<Bound<'_, PyAny>>,
) -> PyResult<(Vec<Message>, Vec<String>, Option<Vec<String>>)> {
    let options = access.options()?;
    let inspection = watch(py, Sought::File, progress.as_ref(), |control| {
        let inspector = checks.inspector()?;
        watched(&paths, &options, control).inspect(&inspector)
    })?;
    let mut messages = Vec::new();
    for finding in inspection.findings {
        let advice = finding.advice();
        let severity = if finding.is_severe { "HIGH" } else { "LOW" };
        let name = finding.object_name().map(str::to_owned);
        let path = finding.path.to_string();
        let level = finding.level.name();
        messages.push((
            advice,
            level,
            severity,
            finding.check,
            finding.object_type,
            name,
            path,
            finding.file,
        ));
    }
    Ok((messages, inspection.skipped.into_iter().collect(), inspection.refused))
}
