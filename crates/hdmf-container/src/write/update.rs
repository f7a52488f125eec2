//! Planning and making a change to a stored container.

use hdmf_build::backend::Entry;
use hdmf_build::schema::Member;
use hdmf_build::{Array, Error, ErrorKind, ObjectPath, Result};
use hdmf_spec::{Kind, Resolved};

use super::planner::{Given, Planner, check_quantities, counts_members};
use super::standard::Outline;
use super::store::Store;
use super::{Known, Planned, Policy, pointers};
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
    /// The stored objects that go, and that others may point at.
    displaced: Vec<ObjectPath>,
    /// The datasets that get new values and stay what they are.
    refilled: Vec<ObjectPath>,
}

pub(crate) fn update(container: &Container, fields: Fields, policy: Policy) -> Result<()> {
    let file = container.typed_file();
    file.file().sink()?;
    let (planner, (added, attributes, touched, displaced, refilled)) =
        (Planner::new(file)?, Default::default());
    let mut update = Update { planner, policy, added, attributes, touched, displaced, refilled };
    container.locate(update.plan(container, fields).and_then(|()| update.apply()))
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
        let old = holder.find(name).ok().flatten();
        let is_plain_field = is_values && slot.is_some_and(|slot| slot.type_name().is_none());
        if !is_plain_field {
            self.displaced.push(path.clone());
        }
        if is_removal {
            return Ok(());
        }
        let Some((old, kept)) =
            old.as_ref().filter(|old| is_values && old.as_group().is_none()).and_then(|old| {
                Some((old, if entry == Entry::Dataset { old.spec().ok()?? } else { slot? }))
            })
        else {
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

    /// Checks a group's members against each other, as they are now or as they will be.
    fn check_holder(&self, holder: &Container, is_after: bool) -> Result<()> {
        let (path, file) = (holder.path(), holder.typed_file());
        let look_up = |path: &ObjectPath| {
            if is_after { self.planner.look_up(path) } else { file.describe(path) }
        };
        let attribute = |name: &str| match self
            .attributes
            .iter()
            .find(|(at, changed, _)| is_after && at == path && changed == name)
        {
            Some((.., value)) => value.clone(),
            None => Some(holder.attribute(name).ok()??.value),
        };
        Outline { path, data_type: holder.data_type()?, attribute: &attribute, look_up: &look_up }
            .check()?;
        let Some(spec) = holder.spec()?.filter(|spec| counts_members(spec)) else { return Ok(()) };
        let is_bounded =
            spec.children().any(|slot| slot.name().is_none() && slot.quantity().most().is_some());
        if !is_bounded && self.planner.vacated.is_empty() {
            return Ok(());
        }
        let mut members: Vec<(String, bool)> = Vec::new();
        members.extend(
            holder
                .group()?
                .children()?
                .into_iter()
                .map(|(name, entry)| (name, matches!(entry, Entry::Link(_)))),
        );
        for new in
            self.added.iter().filter(|new| is_after && new.path.parent().as_ref() == Some(path))
        {
            members.retain(|(name, _)| name != new.path.name());
            members.push((new.path.name().to_owned(), matches!(new.body, super::Body::Link(_))));
        }
        let known: Vec<Option<Known>> =
            members.iter().map(|(name, _)| look_up(&path.join(name)).ok()).collect();
        let members = members.iter().zip(&known).filter_map(|((name, is_link), known)| {
            Some(Member { name, data_type: known.as_ref()?.data_type.as_ref(), is_link: *is_link })
        });
        check_quantities(spec, &members.collect::<Vec<_>>()).map_err(|error| error.at(path))
    }

    fn apply(mut self) -> Result<()> {
        self.planner.verify()?;
        let mut sound = Vec::new();
        for holder in &self.touched {
            match self.check_holder(holder, true) {
                // A group that was faulty before can still be edited.
                Err(error) if self.check_holder(holder, false).is_ok() => return Err(error),
                Err(_) => {}
                Ok(()) => sound.push(holder.path().clone()),
            }
        }
        let referrers =
            pointers::check_displaced(&self.planner, &self.displaced, &self.attributes)?;
        let mut store = Store::new(&self.planner);
        let write = || {
            store.make_way(&mut self.added, &self.refilled)?;
            store.add(self.added)?;
            for (path, name, value) in &self.attributes {
                store.set_attribute(path, name, value.as_ref())?;
            }
            referrers.iter().try_for_each(|referrer| referrer.restore(self.planner.file.file()))?;
            store.recheck(sound);
            store.finish()
        };
        write().inspect_err(|_| store.undo())
    }
}
