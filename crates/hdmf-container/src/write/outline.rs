//! The members of a standard group against each other: a table's lengths, a series' timing.

use hdmf_build::{Array, Error, ObjectPath, Result};
use hdmf_spec::Type;
use hdmf_validate::rules::{EXTERNAL_FRAMES, RowCount, check_one_timing, is_standard, unpadded};

use super::faults::{Fault, LookUp, find, refuse_any, rows_at};
use crate::Container;
use crate::type_and_shape::TypeAndShape;

/// The faults of the stored group at `path`, with its members as `look_up` tells them.
pub(super) fn stored_faults(
    group: &Container,
    path: &ObjectPath,
    look_up: LookUp,
) -> Result<Vec<Fault>> {
    let attribute = |name: &str| Ok(group.attribute(name)?.map(|stored| stored.value));
    Outline { path, data_type: group.data_type()?, attribute: &attribute, look_up }.faults()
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
        refuse_any(self.faults()?)
    }

    pub(super) fn faults(&self) -> Result<Vec<Fault>> {
        if is_standard(self.data_type, "DynamicTable") {
            self.table_faults()
        } else if is_standard(self.data_type, "TimeSeries") {
            Ok(Vec::from_iter(self.series_fault()?))
        } else if is_standard(self.data_type, "CSRMatrix") {
            self.matrix_faults()
        } else {
            Ok(Vec::new())
        }
    }

    fn member(&self, name: &str) -> Result<Option<TypeAndShape>> {
        find(&self.path.join(name), self.look_up)
    }

    fn has(&self, name: &str) -> Result<bool> {
        Ok(self.member(name)?.is_some())
    }

    fn rows(&self, name: &str) -> Result<Option<u64>> {
        rows_at(&self.path.join(name), self.look_up)
    }

    /// The fault of a member that breaks `rule` for what was `counted`, where both numbers are known.
    fn wrong_rows(
        &self,
        name: &str,
        counted: Option<u64>,
        rule: RowCount,
    ) -> Result<Option<Fault>> {
        let found = self.rows(name)?;
        let (Some(counted), Some(_)) = (counted, found) else { return Ok(None) };
        let Err(violation) = rule.check(counted, found) else { return Ok(None) };
        let error = Error::from(violation).at(self.path.join(name));
        Ok(Some(Fault::new(format!("rows of {name}"), error)))
    }

    fn table_faults(&self) -> Result<Vec<Fault>> {
        let rows = self.rows("id")?;
        let mut faults = Vec::new();
        for attribute in ["colnames", "categories"] {
            let Some(names) = (self.attribute)(attribute)? else { continue };
            match names.into_vec::<String>() {
                Ok(names) => {
                    for name in names {
                        faults.extend(self.listed_fault(attribute, &name, rows)?);
                    }
                }
                Err(cause) => {
                    let error = Error::invalid(format!("`{attribute}` must be text"));
                    faults.push(Fault::new(attribute, error.caused_by(cause).at(self.path)));
                }
            }
        }
        Ok(faults)
    }

    /// What is wrong with a column or category that `attribute` lists.
    fn listed_fault(
        &self,
        attribute: &str,
        listed: &str,
        rows: Option<u64>,
    ) -> Result<Option<Fault>> {
        let name = if self.has(listed)? { listed } else { unpadded(listed) };
        if self.has(name)? {
            return self.wrong_rows(&self.outermost_index(name)?, rows, RowCount::PerId);
        }
        let cause = format!("`{name}` is in `{attribute}`, so the table needs it");
        Ok(Some(Fault::new(format!("absence of {name}"), Error::invalid(cause).at(self.path))))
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
        if let Err(found) = check_one_timing(has_timestamps, self.has("starting_time")?) {
            let cause =
                format!("expected `timestamps` or a `starting_time` with a rate, found {found}");
            return Ok(Some(Fault::new(found, Error::invalid(cause).at(self.path))));
        }
        if !has_timestamps || self.has(EXTERNAL_FRAMES)? {
            return Ok(None);
        }
        self.wrong_rows("timestamps", self.rows("data")?, RowCount::PerSample)
    }

    fn matrix_faults(&self) -> Result<Vec<Fault>> {
        let shape = (self.attribute)("shape")?.map(Array::into_vec::<u64>).transpose()?;
        let rows = shape.and_then(|shape| shape.first().copied());
        let mut faults = Vec::new();
        faults.extend(self.wrong_rows("indptr", rows, RowCount::RowBounds)?);
        faults.extend(self.wrong_rows("indices", self.rows("data")?, RowCount::PerValue)?);
        Ok(faults)
    }
}
