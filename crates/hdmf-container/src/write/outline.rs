//! The members of a standard group against each other: a table's lengths, a series' timing.

use hdmf_build::{Array, Error, ErrorKind, ObjectPath, Result};
use hdmf_spec::Type;

use super::Known;
use super::standard::is;
use crate::support::unpadded;

/// Tells what is at a path, in the file as it is or as a change would leave it.
pub(super) type LookUp<'a> = &'a dyn Fn(&ObjectPath) -> Result<Known>;

/// What is at `path`. An object that is damaged, or of a type that we can't read, has no known length.
pub(super) fn find(path: &ObjectPath, look_up: LookUp) -> Result<Option<Known>> {
    match look_up(path) {
        Ok(known) => Ok(Some(known)),
        Err(error) => match error.kind() {
            ErrorKind::NotFound => Ok(None),
            ErrorKind::Io | ErrorKind::Cancelled => Err(error),
            _ => Ok(Some(Known { data_type: None, shape: Some(vec![None]) })),
        },
    }
}

/// The rows of a table, or the length of a dataset; `None` if it is absent or has no known length.
pub(super) fn rows_at(path: &ObjectPath, look_up: LookUp) -> Result<Option<u64>> {
    let measured = match find(path, look_up)? {
        Some(group) if group.shape.is_none() => find(&path.join("id"), look_up)?,
        other => other,
    };
    Ok(measured.and_then(|known| known.length()))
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
    after.into_iter().find(is_new).map_or(Ok(()), |fault| Err(fault.error))
}

/// A group as the rules see it.
pub(super) struct Outline<'a> {
    pub(super) path: &'a ObjectPath,
    pub(super) data_type: Option<&'a Type>,
    pub(super) attribute: &'a dyn Fn(&str) -> Result<Option<Array>>,
    pub(super) look_up: LookUp<'a>,
}

impl Outline<'_> {
    pub(super) fn check(&self) -> Result<()> {
        refuse_new(self.faults()?, || Ok(Vec::new()))
    }

    pub(super) fn faults(&self) -> Result<Vec<Fault>> {
        if is(self.data_type, "DynamicTable") {
            self.table_faults()
        } else if is(self.data_type, "TimeSeries") {
            Ok(Vec::from_iter(self.series_fault()?))
        } else if is(self.data_type, "CSRMatrix") {
            self.matrix_faults()
        } else {
            Ok(Vec::new())
        }
    }

    fn member(&self, name: &str) -> Result<Option<Known>> {
        find(&self.path.join(name), self.look_up)
    }

    fn has(&self, name: &str) -> Result<bool> {
        Ok(self.member(name)?.is_some())
    }

    fn rows(&self, name: &str) -> Result<Option<u64>> {
        rows_at(&self.path.join(name), self.look_up)
    }

    fn wrong_rows(&self, name: &str, wanted: Option<u64>, reason: &str) -> Result<Option<Fault>> {
        let lengths = wanted.zip(self.rows(name)?).filter(|(wanted, found)| wanted != found);
        Ok(lengths.map(|(wanted, found)| {
            let cause = format!("expected {wanted} rows, {reason}; found {found}");
            Fault::new(format!("rows of {name}"), Error::invalid(cause).at(self.path.join(name)))
        }))
    }

    fn table_faults(&self) -> Result<Vec<Fault>> {
        let rows = self.rows("id")?;
        let mut faults = Vec::new();
        for attribute in ["colnames", "categories"] {
            let Some(names) = (self.attribute)(attribute)? else { continue };
            let Ok(names) = names.into_vec::<String>() else {
                let error = Error::invalid(format!("`{attribute}` must be text")).at(self.path);
                faults.push(Fault::new(attribute, error));
                continue;
            };
            for listed in names {
                let name = if self.has(&listed)? { &listed } else { unpadded(&listed) };
                if self.has(name)? {
                    let outermost = self.outermost_index(name)?;
                    faults.extend(self.wrong_rows(&outermost, rows, "one for each id")?);
                } else {
                    let cause = format!("`{name}` is in `{attribute}`, so the table needs it");
                    let error = Error::invalid(cause).at(self.path);
                    faults.push(Fault::new(format!("absence of {name}"), error));
                }
            }
        }
        Ok(faults)
    }

    /// The name of the part of a column that has an element for each row.
    fn outermost_index(&self, column: &str) -> Result<String> {
        let mut name = column.to_owned();
        while self.member(&format!("{name}_index"))?.is_some_and(|next| next.is_a("VectorIndex")) {
            name.push_str("_index");
        }
        Ok(name)
    }

    fn series_fault(&self) -> Result<Option<Fault>> {
        let has_timestamps = self.has("timestamps")?;
        if has_timestamps == self.has("starting_time")? {
            let found = if has_timestamps { "both" } else { "neither" };
            let cause =
                format!("expected `timestamps` or a `starting_time` with a rate, found {found}");
            return Ok(Some(Fault::new(found, Error::invalid(cause).at(self.path))));
        }
        // A movie in external files has only a placeholder for its frames.
        if !has_timestamps || self.has("external_file")? {
            return Ok(None);
        }
        self.wrong_rows("timestamps", self.rows("data")?, "one for each sample")
    }

    fn matrix_faults(&self) -> Result<Vec<Fault>> {
        let shape = (self.attribute)("shape")?.map(Array::into_vec::<u64>).transpose()?;
        let starts = shape.and_then(|shape| shape.first()?.checked_add(1));
        let faults = [
            self.wrong_rows("indptr", starts, "one more than the matrix has")?,
            self.wrong_rows("indices", self.rows("data")?, "one for each value")?,
        ];
        Ok(faults.into_iter().flatten().collect())
    }
}
