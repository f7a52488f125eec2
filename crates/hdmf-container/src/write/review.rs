//! Checking a planned change as a whole, and against all that stays.

use std::collections::BTreeMap;

use hdmf_build::backend::Entry;
use hdmf_build::schema::Member;
use hdmf_build::{Error, ObjectPath, Result};

use super::change::Change;
use super::dependents::Dependents;
use super::faults::{Fault, LookUp, find, refuse_new};
use super::outline::{Outline, stored_faults};
use super::plan::Planned;
use super::quantities::{check_quantities, counts_members, limits_members};
use super::survey::{Referrer, Survey};
use crate::Container;

/// What storing needs to know of a change that passed its checks.
pub(super) struct Approval {
    /// The changed groups that come out with no fault.
    pub(super) sound_groups: Vec<ObjectPath>,
    /// What points at the objects that make way.
    pub(super) referrers: Vec<Referrer>,
}

impl Change {
    pub(super) fn review(&self) -> Result<Approval> {
        self.planner.verify()?;
        let sound_groups = self.check_groups()?;
        if !self.concerns_others()? {
            return Ok(Approval { sound_groups, referrers: Vec::new() });
        }

        let mut survey = Survey::of(&self.planner.file.file().root(), &self.planner.vacated)?;
        for attribute in &self.attributes {
            survey.forget_attribute(&attribute.holder, &attribute.name);
        }
        let referrers = survey.referrers(&self.planner.vacated)?;
        for referrer in &referrers {
            self.check_displaced(referrer)?;
        }
        Dependents::check(&self.planner, &survey, &self.touched)?;
        Ok(Approval { sound_groups, referrers })
    }

    /// Checks the groups that change, and gives those that come out with no fault.
    fn check_groups(&self) -> Result<Vec<ObjectPath>> {
        let mut sound = Vec::new();
        for holder in &self.touched {
            // A category has the rows of its aligned table.
            for group in std::iter::once(holder).chain(aligned_table_of(holder)?) {
                let faults = self.faults_after(group)?;
                if faults.is_empty() {
                    sound.push(group.path().clone());
                }
                refuse_new(faults, || self.faults_before(group))?;
            }
        }
        Ok(sound)
    }

    fn faults_before(&self, group: &Container) -> Result<Vec<Fault>> {
        let look_up = |path: &ObjectPath| self.planner.file.describe(path);
        let mut faults = stored_faults(group, group.path(), &look_up)?;
        faults.extend(self.wrong_quantity(group, &[], &look_up)?);
        Ok(faults)
    }

    fn faults_after(&self, group: &Container) -> Result<Vec<Fault>> {
        let path = group.path();
        let look_up = |path: &ObjectPath| self.planner.look_up(path);
        let attribute = |name: &str| {
            let mut changes = self.attributes.iter();
            match changes.find(|change| change.holder == *path && change.name == name) {
                Some(change) => Ok(change.value.clone()),
                None => Ok(group.attribute(name)?.map(|stored| stored.value)),
            }
        };
        let data_type = group.data_type()?;
        let outline = Outline { path, data_type, attribute: &attribute, look_up: &look_up };
        let mut faults = outline.faults()?;
        faults.extend(self.wrong_quantity(group, &self.added, &look_up)?);
        Ok(faults)
    }

    fn wrong_quantity(
        &self,
        group: &Container,
        added: &[Planned],
        look_up: LookUp,
    ) -> Result<Option<Fault>> {
        let Some(spec) = group.spec()? else { return Ok(None) };
        let could_go_wrong = limits_members(spec) || !self.planner.vacated.is_empty();
        if !counts_members(spec) || !could_go_wrong {
            return Ok(None);
        }

        let path = group.path();
        let mut is_link_by_name = BTreeMap::new();
        for (name, entry) in group.group()?.children()? {
            is_link_by_name.insert(name, matches!(entry, Entry::Link(_)));
        }
        for new in added.iter().filter(|new| new.path.parent().as_ref() == Some(path)) {
            is_link_by_name.insert(new.path.name().to_owned(), new.is_link());
        }
        let mut present = Vec::new();
        for name in is_link_by_name.keys() {
            if let Some(found) = find(&path.join(name), look_up)? {
                present.push((name, found.data_type));
            }
        }
        let mut members = Vec::new();
        for (name, data_type) in &present {
            let is_link = is_link_by_name[*name];
            members.push(Member { name, data_type: data_type.as_ref(), is_link });
        }
        let error = check_quantities(spec, &members).err();
        Ok(error.map(|error| Fault::new("quantity", error.at(path))))
    }

    /// Whether the rest of the file could notice what makes way. New values of the same shape in a
    /// plain field are no reason to search it.
    fn concerns_others(&self) -> Result<bool> {
        for path in &self.planner.vacated {
            if !self.plain.contains(path) {
                return Ok(true);
            }
            let old = find(path, &|path| self.planner.file.describe(path))?;
            let new = self.planner.look_up(path)?;
            if old.is_none_or(|old| old.shape != new.shape) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// An error unless the plan gives `referrer` a fitting target for each that makes way.
    fn check_displaced(&self, referrer: &Referrer) -> Result<()> {
        for target in &referrer.targets {
            // What was dangling before isn't this change's doing.
            let Some(old) = find(target, &|path| self.planner.file.describe(path))? else {
                continue;
            };
            let outcome = match find(target, &|path| self.planner.look_up(path))? {
                None => "would be left dangling".to_owned(),
                Some(new) if old.data_type.is_some() && !new.is_a(old.type_name()) => {
                    format!("would find {} in place of {}", new.type_name(), old.type_name())
                }
                Some(_) => continue,
            };
            let cause = format!("{} points at it, and {outcome}", referrer.place());
            return Err(Error::invalid(cause).at(target));
        }
        Ok(())
    }
}

/// The aligned table that holds `group`, if that is a table.
fn aligned_table_of(group: &Container) -> Result<Option<&Container>> {
    if group.is_a("DynamicTable")?
        && let Some(above) = group.holder()
        && above.is_a("AlignedDynamicTable")?
    {
        return Ok(Some(above));
    }
    Ok(None)
}
