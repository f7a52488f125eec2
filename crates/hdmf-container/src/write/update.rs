//! Planning and making a change to a stored container.

use std::collections::BTreeMap;

use hdmf_build::backend::Entry;
use hdmf_build::schema::Member;
use hdmf_build::support::{Claim, store_waiting_rows};
use hdmf_build::{Array, Error, ErrorKind, ObjectPath, Result};
use hdmf_spec::{Kind, Resolved};

use super::dependents::Dependents;
use super::outline::{self, Fault, LookUp, Outline, refuse_new};
use super::planner::{Given, Planner, check_quantities, counts_members};
use super::pointers::{Referrer, Survey};
use super::staging::Staging;
use super::store::Store;
use super::{Body, Planned, Policy, pointers};
use crate::data::Source;
use crate::draft::Fields;
use crate::{Container, Data};

struct Update {
    planner: Planner,
    policy: Policy,
    added: Vec<Planned>,
    /// Each with its new value, or none if it is removed.
    attributes: Vec<(ObjectPath, String, Option<Array>)>,
    /// The stored objects that have a member or attribute changed.
    touched: Vec<Container>,
    /// The datasets that get new values and stay what they are.
    refilled: Vec<ObjectPath>,
    /// Those of them that have no type, so that no schema lets a reference point at them.
    plain: Vec<ObjectPath>,
}

pub(crate) fn update(container: &Container, fields: Fields, policy: Policy) -> Result<()> {
    container.file().sink()?;
    let _claim = container.locate(claim(container, &fields, policy))?;
    let mut update = Update {
        planner: Planner::new(container.typed_file())?,
        policy,
        added: Vec::new(),
        attributes: Vec::new(),
        touched: Vec::new(),
        refilled: Vec::new(),
        plain: Vec::new(),
    };
    container.locate(update.plan(container, fields))?;
    container.locate(update.apply())
}

/// Claims each field, or the first group on the way to it that the change will create.
fn claim(container: &Container, fields: &Fields, policy: Policy) -> Result<Claim> {
    let file = container.file();
    let mut paths = Vec::new();
    let mut replaces = false;
    for (field, _) in fields {
        let mut path = container.path().clone();
        let mut entry = container.as_group().map(|_| Entry::Group);
        for name in field.split('/').filter(|name| !matches!(*name, "" | ".")) {
            if entry != Some(Entry::Group) {
                break;
            }
            path = path.child(name)?;
            entry = file.source().entry(&path).map_err(|error| error.at(&path))?;
        }
        replaces |= policy == Policy::Replace && entry.is_some();
        paths.push(path);
    }
    if replaces {
        // Rows that wait for any table may point at what goes.
        store_waiting_rows(file)?;
    }
    Claim::to_change(file, &paths)
}

impl Update {
    fn plan(&mut self, holder: &Container, fields: Fields) -> Result<()> {
        let Some(spec) = holder.spec()? else {
            let cause =
                "the file's schema doesn't know this object, so no change to it can be checked";
            return holder.locate(Err(Error::unsupported(cause)));
        };
        self.planner.holders.clear();
        let mut next = holder.typed_file().has_type_checks().then_some(holder);
        while let Some(around) = next {
            self.planner
                .holders
                .extend(around.data_type()?.map(|found| (around.path().clone(), found.clone())));
            next = around.holder()?;
        }
        let (attributes, members) = self.planner.sort(spec, fields)?;
        let mut is_touched = !attributes.is_empty();
        for (name, data) in attributes {
            self.plan_attribute(holder, spec, name, data)?;
        }
        let mut deeper = Vec::new();
        for (name, given) in members {
            let entry = holder.as_group().map(|group| group.entry(&name)).transpose()?.flatten();
            if entry.is_some() && given.own.is_none() {
                deeper.push((holder.get::<Container>(&name)?, given.inner));
            } else {
                is_touched = true;
                let path = holder.path().join(&name);
                self.plan_member(holder, spec, &name, entry, given)
                    .map_err(|error| error.at(path))?;
            }
        }
        self.touched.extend(is_touched.then(|| holder.clone()));
        for (member, fields) in deeper {
            if !member.file().is_same(holder.file()) {
                return member
                    .locate(Err(Error::new(ErrorKind::ReadOnly, "it lives in a linked file")));
            }
            self.plan(&member, fields)?;
        }
        Ok(())
    }

    fn plan_attribute(
        &mut self,
        holder: &Container,
        spec: &Resolved,
        name: String,
        data: Data,
    ) -> Result<()> {
        let (path, Some(slot)) = (holder.path(), spec.attribute(&name)) else { return Ok(()) };
        let value = match data.source {
            Source::Absent if slot.is_required() => {
                return Err(Error::invalid("the schema requires it").at(format!("{path}@{name}")));
            }
            Source::Absent => None,
            _ => Some(self.planner.attribute(path, slot, data)?),
        };
        if let Some(target) = value.as_ref().and_then(Array::as_reference).and_then(|to| to.path())
        {
            self.planner.pointing.extend(pointers::pointing(holder, &name, target)?);
        }
        self.attributes.push((path.clone(), name, value));
        Ok(())
    }

    fn plan_member(
        &mut self,
        holder: &Container,
        spec: &Resolved,
        name: &str,
        entry: Option<Entry>,
        mut given: Given,
    ) -> Result<()> {
        holder.group().map_err(|_| Error::invalid("the schema has no such attribute"))?;
        let (path, slot) = (holder.path().child(name)?, spec.child(name));
        let is_removal = matches!(given.own, Some(Data { source: Source::Absent, .. }));
        let Some(entry) = entry else {
            if is_removal
                || given.inner.iter().any(|(_, data)| matches!(data.source, Source::Absent))
            {
                return Err(Error::not_found("no such member"));
            }
            self.added.push(self.planner.member(spec, holder.path(), name, given)?);
            return Ok(());
        };
        if self.policy == Policy::Add {
            return Err(Error::new(ErrorKind::AlreadyExists, "the name is taken"));
        }
        if is_removal && slot.is_some_and(Resolved::is_required) {
            return Err(Error::invalid("the schema requires it"));
        }
        self.planner.vacated.push(path.clone());
        let is_values = given.own.as_ref().is_some_and(|data| {
            !matches!(data.source, Source::Draft(_) | Source::Target(_) | Source::Absent)
        });
        if is_removal {
            return Ok(());
        }
        if is_values && slot.is_some_and(|slot| slot.type_name().is_none()) {
            self.plain.push(path.clone());
        }
        let old = if is_values { dataset_to_refill(holder, name, &entry)? } else { None };
        let kept = match &old {
            Some(old) if entry == Entry::Dataset => old.spec()?,
            _ => slot,
        };
        let Some((old, kept)) = old.as_ref().zip(kept) else {
            self.added.push(self.planner.member(spec, holder.path(), name, given)?);
            return Ok(());
        };
        let mut unknown = Vec::new();
        for (name, stored) in old.attributes()? {
            let is_given =
                given.inner.iter().any(|(field, _)| field.trim_start_matches('@') == name);
            match kept.attribute(&name) {
                Some(slot) if is_given || slot.value().is_some() => {}
                Some(_) => given.inner.push((name, stored.value.into())),
                None => unknown.push((name, stored.value)),
            }
        }
        let id = if entry == Entry::Dataset { old.object_id()? } else { None };
        let data_type = kept.data_type().filter(|_| kept.kind() == Kind::Dataset);
        let mut planned =
            self.planner.object(kept, data_type, path.clone(), id, given.own, given.inner)?;
        unknown.retain(|(name, _)| planned.attributes.iter().all(|(known, _)| known != name));
        planned.attributes.extend(unknown);
        self.added.push(planned);
        self.refilled.push(path);
        Ok(())
    }

    /// What is wrong among a group's members, as they are now or as they will be.
    fn faults(&self, holder: &Container, is_after: bool) -> Result<Vec<Fault>> {
        let path = holder.path();
        let look_up = |path: &ObjectPath| {
            if is_after { self.planner.look_up(path) } else { self.planner.file.describe(path) }
        };
        let attribute = |name: &str| {
            let mut changes = self.attributes.iter().filter(|_| is_after);
            match changes.find(|(at, changed, _)| at == path && changed == name) {
                Some((.., value)) => Ok(value.clone()),
                None => Ok(holder.attribute(name)?.map(|stored| stored.value)),
            }
        };
        let data_type = holder.data_type()?;
        let mut faults =
            Outline { path, data_type, attribute: &attribute, look_up: &look_up }.faults()?;
        let added = if is_after { &self.added[..] } else { &[] };
        faults.extend(self.wrong_quantity(holder, added, &look_up)?);
        Ok(faults)
    }

    fn wrong_quantity(
        &self,
        holder: &Container,
        added: &[Planned],
        look_up: LookUp,
    ) -> Result<Option<Fault>> {
        let Some(spec) = holder.spec()?.filter(|spec| counts_members(spec)) else {
            return Ok(None);
        };
        let is_bounded =
            spec.children().any(|slot| slot.name().is_none() && slot.quantity().most().is_some());
        if !is_bounded && self.planner.vacated.is_empty() {
            return Ok(None);
        }
        let path = holder.path();
        let stored = holder.group()?.children()?.into_iter();
        let mut is_link_by_name: BTreeMap<_, _> =
            stored.map(|(name, entry)| (name, matches!(entry, Entry::Link(_)))).collect();
        for new in added.iter().filter(|new| new.path.parent().as_ref() == Some(path)) {
            is_link_by_name.insert(new.path.name().to_owned(), matches!(new.body, Body::Link(_)));
        }
        let mut present = Vec::new();
        for (name, &is_link) in &is_link_by_name {
            let known = outline::find(&path.join(name), look_up)?;
            present.extend(known.map(|known| (name, known.data_type, is_link)));
        }
        let members = present.iter().map(|(name, data_type, is_link)| Member {
            name,
            data_type: data_type.as_ref(),
            is_link: *is_link,
        });
        let error = check_quantities(spec, &members.collect::<Vec<_>>()).err();
        Ok(error.map(|error| Fault::new("quantity", error.at(path))))
    }

    /// Checks the groups that change, and gives those that come out with no fault.
    fn check_groups(&self) -> Result<Vec<ObjectPath>> {
        let mut sound = Vec::new();
        for holder in &self.touched {
            // A category has the rows of its aligned table.
            let mut aligned = None;
            if holder.is_a("DynamicTable")?
                && let Some(above) = holder.holder()?
                && above.is_a("AlignedDynamicTable")?
            {
                aligned = Some(above);
            }
            for group in std::iter::once(holder).chain(aligned) {
                let faults = self.faults(group, true)?;
                if faults.is_empty() {
                    sound.push(group.path().clone());
                }
                refuse_new(faults, || self.faults(group, false))?;
            }
        }
        Ok(sound)
    }

    /// Whether the rest of the file could notice what makes way. New values of the same shape in a
    /// plain field are no reason to search it.
    fn concerns_others(&self) -> Result<bool> {
        for path in &self.planner.vacated {
            if !self.plain.contains(path) {
                return Ok(true);
            }
            let old = outline::find(path, &|path| self.planner.file.describe(path))?;
            if old.map(|old| old.shape) != Some(self.planner.look_up(path)?.shape) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Checks the plan as a whole, and against all that stays.
    fn check(&self) -> Result<Checked> {
        self.planner.verify()?;
        let sound_groups = self.check_groups()?;
        if !self.concerns_others()? {
            return Ok(Checked { sound_groups, referrers: Vec::new() });
        }
        let mut survey = Survey::of(&self.planner.file.file().root(), &self.planner.vacated)?;
        for (holder, name, _) in &self.attributes {
            survey.forget_attribute(holder, name);
        }
        let referrers = pointers::check_displaced(&self.planner, &survey)?;
        Dependents::check(&self.planner, &survey, &self.touched)?;
        Ok(Checked { sound_groups, referrers })
    }

    fn apply(mut self) -> Result<()> {
        let mut checked = self.check()?;
        let mut staging = None;
        if !self.planner.vacated.is_empty() {
            staging = Staging::of(&mut self.planner, &mut self.added)?;
        }
        if staging.is_some() {
            // Only now are the lengths of streams known.
            checked = self.check()?;
        }
        let mut store = Store::new(&self.planner);
        let write = || {
            store.make_way(&self.refilled)?;
            store.add(self.added)?;
            for (path, name, value) in &self.attributes {
                store.set_attribute(path, name, value.as_ref())?;
            }
            for referrer in &checked.referrers {
                referrer.restore(self.planner.file.file())?;
            }
            store.recheck(checked.sound_groups);
            store.finish()
        };
        write().inspect_err(|_| store.undo())?;
        staging.as_mut().map_or(Ok(()), Staging::remove)
    }
}

/// What storing needs to know of a plan that passed its checks.
struct Checked {
    sound_groups: Vec<ObjectPath>,
    referrers: Vec<Referrer>,
}

/// The dataset whose attributes stay when `name` gets new values. What leads nowhere has none to keep.
fn dataset_to_refill(holder: &Container, name: &str, entry: &Entry) -> Result<Option<Container>> {
    match holder.find(name) {
        Ok(found) => Ok(found.filter(|found| found.as_group().is_none())),
        Err(error) => match entry {
            Entry::Unreadable(_) => Ok(None),
            Entry::Link(_) if error.kind() != ErrorKind::Io => Ok(None),
            _ => Err(error),
        },
    }
}
