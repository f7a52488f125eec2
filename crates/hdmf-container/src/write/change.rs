//! Planning a change to a stored container.

use hdmf_build::backend::Entry;
use hdmf_build::{Array, Error, ErrorKind, ObjectPath, Reference, Result};
use hdmf_spec::{Kind, Resolved};

use super::plan::{MemberFields, Planned};
use super::planner::Planner;
use super::positions::Positions;
use super::refusal::Refusal;
use super::store::AttributeChange;
use crate::data::Fields;
use crate::{Container, Data, TypedFile};

/// What to do about a name that is taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Policy {
    Add,
    Replace,
}

pub(super) struct Change {
    pub(super) planner: Planner,
    policy: Policy,
    pub(super) added: Vec<Planned>,
    pub(super) attributes: Vec<AttributeChange>,
    /// The stored objects that have a member or attribute changed.
    pub(super) touched: Vec<Container>,
    /// The datasets that get new values and stay what they are.
    pub(super) refilled: Vec<ObjectPath>,
    /// Those of them that have no type, so that no schema lets a reference point at them.
    pub(super) plain: Vec<ObjectPath>,
}

impl Change {
    pub(super) fn new(file: &TypedFile, policy: Policy) -> Result<Self> {
        Ok(Self {
            planner: Planner::new(file)?,
            policy,
            added: Vec::new(),
            attributes: Vec::new(),
            touched: Vec::new(),
            refilled: Vec::new(),
            plain: Vec::new(),
        })
    }

    /// Plans the fields of `holder`, and then those inside its stored members.
    pub(super) fn plan(&mut self, holder: &Container, fields: Fields) -> Result<()> {
        let Some(spec) = holder.spec()? else {
            let cause =
                "the file's schema doesn't know this object, so no change to it can be checked";
            return holder.locate(Err(Error::unsupported(cause)));
        };
        self.enter(holder)?;
        let sorted = self.planner.sort(spec, fields)?;
        let mut is_touched = !sorted.attributes.is_empty();
        for (name, data) in sorted.attributes {
            self.plan_attribute(holder, spec, name, data)?;
        }

        let mut deeper = Vec::new();
        for (name, given) in sorted.members {
            let entry = match holder.as_group() {
                Some(group) => group.entry(&name)?,
                None => None,
            };
            if entry.is_some() && given.own.is_none() {
                deeper.push((holder.get::<Container>(&name)?, given.inner));
                continue;
            }
            is_touched = true;
            let planned = self.plan_member(holder, spec, &name, entry, given);
            planned.map_err(|error| error.at(holder.path().join(&name)))?;
        }
        if is_touched {
            self.touched.push(holder.clone());
        }

        for (member, fields) in deeper {
            if !member.file().is_same(holder.file()) {
                return member
                    .locate(Err(Error::new(ErrorKind::ReadOnly, "it lives in a linked file")));
            }
            self.plan(&member, fields)?;
        }
        Ok(())
    }

    /// Tells the planner the typed objects at and above `holder`, whose types may have checks.
    fn enter(&mut self, holder: &Container) -> Result<()> {
        self.planner.holders.clear();
        if !holder.typed_file().has_type_checks() {
            return Ok(());
        }
        for around in holder.with_holders() {
            if let Some(data_type) = around.data_type()? {
                self.planner.holders.push((around.path().clone(), data_type.clone()));
            }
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
        let Some(slot) = spec.attribute(&name) else { return Ok(()) };
        let path = holder.path();
        if data.is_absent() && slot.is_required() {
            return Err(Error::from(Refusal::Required).at(format!("{path}@{name}")));
        }
        let value =
            if data.is_absent() { None } else { Some(self.planner.attribute(path, slot, data)?) };
        if let Some(target) = value.as_ref().and_then(Array::as_reference).and_then(Reference::path)
        {
            self.planner.positions.extend(Positions::stored(holder, &name, target)?);
        }
        self.attributes.push(AttributeChange { holder: path.clone(), name, value });
        Ok(())
    }

    /// Plans the member `name`, for which the file has `entry`.
    fn plan_member(
        &mut self,
        holder: &Container,
        spec: &Resolved,
        name: &str,
        entry: Option<Entry>,
        given: MemberFields,
    ) -> Result<()> {
        if holder.as_group().is_none() {
            return Err(Error::invalid("the schema has no such attribute"));
        }
        let path = holder.path().child(name)?;
        let is_removal = given.own.as_ref().is_some_and(Data::is_absent);
        let Some(entry) = entry else {
            if is_removal || given.inner.iter().any(|(_, data)| data.is_absent()) {
                return Err(Error::not_found("no such member"));
            }
            return self.plan_new(holder, spec, name, given);
        };
        if self.policy == Policy::Add {
            return Err(Refusal::NameTaken.into());
        }
        if is_removal && spec.child(name).is_some_and(Resolved::is_required) {
            return Err(Refusal::Required.into());
        }

        self.planner.vacated.push(path);
        if is_removal {
            Ok(())
        } else if given.own.as_ref().is_some_and(Data::is_values) {
            self.plan_new_values(holder, spec, name, &entry, given)
        } else {
            self.plan_new(holder, spec, name, given)
        }
    }

    fn plan_new(
        &mut self,
        holder: &Container,
        spec: &Resolved,
        name: &str,
        given: MemberFields,
    ) -> Result<()> {
        self.added.push(self.planner.member(spec, holder.path(), name, given)?);
        Ok(())
    }

    /// Plans values in the place of a member. A dataset that is there keeps its attributes.
    fn plan_new_values(
        &mut self,
        holder: &Container,
        spec: &Resolved,
        name: &str,
        entry: &Entry,
        mut given: MemberFields,
    ) -> Result<()> {
        let path = holder.path().child(name)?;
        let slot = spec.child(name);
        if slot.is_some_and(|slot| slot.type_name().is_none()) {
            self.plain.push(path.clone());
        }
        let Some(old) = dataset_to_refill(holder, name, entry)? else {
            return self.plan_new(holder, spec, name, given);
        };
        // A dataset that is only linked to here lends its attributes, but not its spec or its id.
        let lives_here = *entry == Entry::Dataset;
        let kept_spec = if lives_here { old.spec()? } else { slot };
        let Some(kept_spec) = kept_spec else { return self.plan_new(holder, spec, name, given) };

        let mut unknown = keep_attributes(&old, kept_spec, &mut given.inner)?;
        let id = if lives_here { old.object_id()? } else { None };
        let data_type = kept_spec.data_type().filter(|_| kept_spec.kind() == Kind::Dataset);
        let mut planned = self.planner.object(kept_spec, data_type, path.clone(), id, given)?;
        unknown.retain(|(name, _)| planned.attribute(name).is_none());
        planned.attributes.extend(unknown);
        self.added.push(planned);
        self.refilled.push(path);
        Ok(())
    }
}

/// Adds to `fields` the attributes of `old` that are neither among them nor fixed by `spec`, and
/// gives those that `spec` doesn't know.
fn keep_attributes(
    old: &Container,
    spec: &Resolved,
    fields: &mut Fields,
) -> Result<Vec<(String, Array)>> {
    let mut unknown = Vec::new();
    for (name, stored) in old.attributes()? {
        let is_given = fields.iter().any(|(field, _)| field.trim_start_matches('@') == name);
        match spec.attribute(&name) {
            Some(slot) if is_given || slot.value().is_some() => {}
            Some(_) => fields.push((name, stored.value.into())),
            None => unknown.push((name, stored.value)),
        }
    }
    Ok(unknown)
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
