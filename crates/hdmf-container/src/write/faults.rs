//! Looking at a file before and after a change, and refusing the faults that the change brings.

use hdmf_build::{Error, ErrorKind, ObjectPath, Result};

use crate::type_and_shape::TypeAndShape;

/// Tells what is at a path, in the file as it is or as a change would leave it.
pub(super) type LookUp<'a> = &'a dyn Fn(&ObjectPath) -> Result<TypeAndShape>;

/// What is at `path`. An object that is damaged, or of a type that we can't read, has no known length.
pub(super) fn find(path: &ObjectPath, look_up: LookUp) -> Result<Option<TypeAndShape>> {
    match look_up(path) {
        Ok(found) => Ok(Some(found)),
        Err(error) => match error.kind() {
            ErrorKind::NotFound => Ok(None),
            ErrorKind::Io | ErrorKind::Cancelled => Err(error),
            _ => Ok(Some(TypeAndShape { data_type: None, shape: Some(vec![None]) })),
        },
    }
}

/// The rows of a table, or the length of a dataset; `None` if it is absent or has no known length.
pub(super) fn rows_at(path: &ObjectPath, look_up: LookUp) -> Result<Option<u64>> {
    let measured = match find(path, look_up)? {
        Some(group) if group.is_group() => find(&path.join("id"), look_up)?,
        other => other,
    };
    Ok(measured.and_then(|dataset| dataset.length()))
}

/// A broken rule.
pub(super) struct Fault {
    /// The same before and after a change, if the change leaves the rule broken.
    subject: String,
    error: Error,
}

impl Fault {
    pub(super) fn new(subject: impl Into<String>, error: Error) -> Self {
        Self { subject: subject.into(), error }
    }
}

/// An error for the first of `after` that isn't among the faults that there were before.
///
/// A group that is faulty can still be edited, but gains no further fault.
pub(super) fn refuse_new(
    after: Vec<Fault>,
    before: impl FnOnce() -> Result<Vec<Fault>>,
) -> Result<()> {
    if after.is_empty() {
        return Ok(());
    }
    let before = before()?;
    let is_new = |fault: &Fault| before.iter().all(|old| old.subject != fault.subject);
    refuse_any(after.into_iter().filter(is_new))
}

/// An error for the first of these faults, if there is one.
pub(super) fn refuse_any(faults: impl IntoIterator<Item = Fault>) -> Result<()> {
    match faults.into_iter().next() {
        Some(fault) => Err(fault.error),
        None => Ok(()),
    }
}
