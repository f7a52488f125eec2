//! Setting, removing and moving in place.

use std::path::PathBuf;

use hdmf::edit::{self, Assignment, Change, ChangeKind, EditOptions};
use hdmf::{Array, File, Format, Mode, OpenOptions, Result};
use numpy::PyReadonlyArrayDyn;
use pyo3::prelude::*;

use crate::errors::{Sought, refusal};
use crate::jobs::{Notes, notes};
use crate::watch::watch;

/// A value for `set`, in one of the forms that `_edits.py` brings it to.
#[derive(FromPyObject)]
pub(crate) enum Value<'py> {
    Spelled(String),
    Texts(Vec<String>, Vec<u64>),
    Booleans(PyReadonlyArrayDyn<'py, bool>),
    Signed(PyReadonlyArrayDyn<'py, i64>),
    Unsigned(PyReadonlyArrayDyn<'py, u64>),
    Singles(PyReadonlyArrayDyn<'py, f32>),
    Doubles(PyReadonlyArrayDyn<'py, f64>),
}

impl Value<'_> {
    fn assigned_to(self, target: String) -> Result<Assignment> {
        let array: Array = match self {
            Self::Spelled(text) => return Ok(Assignment::spelled(target, text)),
            Self::Texts(texts, shape) => Array::from(texts).reshape(shape)?,
            Self::Booleans(array) => array.as_array().to_owned().into(),
            Self::Signed(array) => array.as_array().to_owned().into(),
            Self::Unsigned(array) => array.as_array().to_owned().into(),
            Self::Singles(array) => array.as_array().to_owned().into(),
            Self::Doubles(array) => array.as_array().to_owned().into(),
        };
        Ok(Assignment::new(target, array))
    }
}

/// The kind, the path, the attribute, the old and the new content, and the whole as a line.
type Listed = (&'static str, String, Option<String>, Option<String>, Option<String>, String);

fn listed(change: Change) -> Listed {
    let kind = match change.kind {
        ChangeKind::Set => "set",
        ChangeKind::Removed => "removed",
        ChangeKind::Moved => "moved",
        _ => "updated",
    };
    let line = change.to_string();
    let old = change.old.map(|content| content.to_string());
    let new = change.new.map(|content| content.to_string());
    (kind, change.path.to_string(), change.attribute, old, new, line)
}

fn run(
    py: Python<'_>,
    path: PathBuf,
    dry_run: bool,
    edit: impl FnOnce(&File, &EditOptions) -> Result<Vec<Change>> + Send,
) -> PyResult<(Vec<Listed>, Notes)> {
    watch(py, Sought::Either, None, |control| {
        // This refuses a URL and a zip archive, which a dry run could otherwise open.
        Format::detect(&path)?;
        let file = OpenOptions::new(if dry_run { Mode::Read } else { Mode::Edit }).open(&path)?;
        let mut options = EditOptions::default();
        options.dry_run = dry_run;
        options.cancel = Some(control.cancel.clone());
        let changes = edit(&file, &options)?;
        let remarks = file.sink().map(|sink| sink.take_notes()).unwrap_or_default();
        file.close()?;
        Ok((changes.into_iter().map(listed).collect(), notes(remarks)))
    })
}

/// Sets values. It gives the changes and the notes.
#[pyfunction]
pub(crate) fn set(
    py: Python<'_>,
    path: PathBuf,
    values: Vec<(String, Value<'_>)>,
    dry_run: bool,
) -> PyResult<(Vec<Listed>, Notes)> {
    let assignments = values.into_iter().map(|(target, value)| value.assigned_to(target));
    let assignments = assignments.collect::<Result<Vec<_>>>().map_err(refusal)?;
    run(py, path, dry_run, |file, options| edit::set(file, &assignments, options))
}

/// Removes objects. It gives the changes and the notes.
#[pyfunction]
pub(crate) fn remove(
    py: Python<'_>,
    path: PathBuf,
    objects: Vec<String>,
    dry_run: bool,
) -> PyResult<(Vec<Listed>, Notes)> {
    run(py, path, dry_run, |file, options| edit::remove(file, objects, options))
}

/// Moves an object. It gives the changes and the notes.
#[pyfunction]
pub(crate) fn rename(
    py: Python<'_>,
    path: PathBuf,
    old: String,
    new: String,
    dry_run: bool,
) -> PyResult<(Vec<Listed>, Notes)> {
    run(py, path, dry_run, |file, options| edit::rename(file, old, new, options))
}
