//! Planning attributes, and checking any values that are in memory.

use std::sync::Arc;

use hdmf_build::support::with_adopted_references;
use hdmf_build::{Array, Error, ObjectPath, Reference, Result, Values};
use hdmf_spec::Resolved;

use super::plan::Planned;
use super::planner::{PlannedReference, Planner};
use super::refusal::Refusal;
use crate::data::{Fields, Source};
use crate::value_check::{Checks, PlacedCheck, run_checks};
use crate::{Data, ValueCheck, values};

impl Planner {
    /// Plans each attribute of `spec`: as given, or else its fixed or default value.
    pub(super) fn attributes(
        &mut self,
        spec: &Resolved,
        planned: &mut Planned,
        mut given: Fields,
    ) -> Result<()> {
        for slot in spec.attributes() {
            let Some(name) = slot.name() else { continue };
            let locate = |error: Error| error.at(format!("{}@{name}", planned.path));
            let value = if let Some(position) = given.iter().rposition(|(field, _)| field == name) {
                let (_, data) = given.remove(position);
                self.attribute(&planned.path, slot, data)?
            } else if let Some(stated) = values::stated_value(slot) {
                values::from_schema(stated, slot).map_err(locate)?
            } else if slot.is_required() && planned.attribute(name).is_none() {
                return Err(locate(Refusal::missing(slot).into()));
            } else {
                continue;
            };
            planned.attributes.push((name.to_owned(), value));
        }
        Ok(())
    }

    pub(super) fn attribute(
        &mut self,
        path: &ObjectPath,
        slot: &Resolved,
        data: Data,
    ) -> Result<Array> {
        let name = slot.name().unwrap_or_default();
        let place = format!("{path}@{name}");
        let checks = self.attach_checks(path, Some(name), data.checks);
        let array = self.checked_array(&place, Some(slot), data.source, &checks);
        array.map_err(|error| error.at(place))
    }

    /// Gives all checks of a dataset or attribute, and notes them to be remembered once it is stored.
    pub(super) fn attach_checks(
        &mut self,
        path: &ObjectPath,
        attribute: Option<&str>,
        mut checks: Checks,
    ) -> Checks {
        for (holder, data_type) in &self.holders {
            let field = attribute.map_or_else(|| path.clone(), |name| path.join(name));
            if let Some(field) = field.relative_to(holder) {
                checks.extend(self.file.type_checks(data_type, field));
            }
        }
        checks.extend(self.file.value_checks(path, attribute));
        for check in &checks {
            let attribute = attribute.map(str::to_owned);
            self.checks.push(PlacedCheck { path: path.clone(), attribute, check: check.clone() });
        }
        checks
    }

    pub(super) fn checked_array(
        &mut self,
        place: &str,
        spec: Option<&Resolved>,
        source: Source,
        checks: &[Arc<dyn ValueCheck>],
    ) -> Result<Array> {
        let mut array = match source {
            Source::Array(array) => with_adopted_references(self.file.file(), array)?,
            Source::Target(target) => Reference::to(self.local_path(&target)?).into(),
            _ => return Err(Error::invalid("expected values that are in memory")),
        };
        if let Some(spec) = spec {
            array = values::conform(array, spec)?;
        }
        self.check_values(place, spec, array.values(), checks)?;
        Ok(array)
    }

    /// Checks text and whatever was attached. References are noted, to be checked once all is planned.
    pub(super) fn check_values(
        &mut self,
        place: &str,
        spec: Option<&Resolved>,
        values: &Values,
        checks: &[Arc<dyn ValueCheck>],
    ) -> Result<()> {
        values::check_contents(values, spec.and_then(Resolved::dtype), &mut |target, wanted| {
            self.references.push(PlannedReference {
                place: place.to_owned(),
                target: target.clone(),
                wanted_type: wanted.map(str::to_owned),
            });
            Ok(())
        })?;
        run_checks(checks, values)
    }
}
