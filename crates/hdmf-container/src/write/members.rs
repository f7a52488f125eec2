//! Planning the members of a group, each matched to its slot.

use hdmf_build::schema::{Member, find_slot};
use hdmf_build::{Error, ObjectPath, Result};
use hdmf_spec::{DType, Kind, Resolved};
use hdmf_validate::rules;
use indexmap::IndexMap;

use super::plan::{MemberFields, Planned};
use super::planner::Planner;
use super::quantities::check_quantities;
use super::refusal::{Refusal, names_of};
use crate::data::{Fields, Origin, Source};
use crate::field::attribute_slot;
use crate::type_and_shape::name_of_type;
use crate::values::stated_value;
use crate::{Data, Draft};

/// The fields of one object, by what they are for.
#[derive(Default)]
pub(super) struct SortedFields {
    pub(super) attributes: Fields,
    pub(super) members: IndexMap<String, MemberFields>,
}

impl Planner {
    /// Sorts fields into the attributes of `spec` and its members, each by its name.
    pub(super) fn sort(&mut self, spec: &Resolved, fields: Fields) -> Result<SortedFields> {
        let mut sorted = SortedFields::default();
        for (field, data) in fields {
            if let Some((name, rest)) = field.split_once('/') {
                let member = sorted.members.entry(name.to_owned()).or_default();
                member.inner.push((rest.to_owned(), data));
                continue;
            }
            let is_object = matches!(data.source, Source::Draft(_));
            if !is_object && let Some(slot) = attribute_slot(spec, &field) {
                sorted.attributes.push((slot.name().unwrap_or_default().to_owned(), data));
                continue;
            }
            let name = match &data.source {
                Source::Draft(draft) if field.is_empty() => self.name_of(draft)?,
                _ => field,
            };
            let member = sorted.members.entry(name.clone()).or_default();
            if member.own.is_some() {
                return Err(Refusal::NamedTwice(name).into());
            }
            member.own = Some(data);
        }
        Ok(sorted)
    }

    /// Plans the members that were given, then those that the schema requires and can supply.
    pub(super) fn members(
        &mut self,
        spec: &Resolved,
        group: &mut Planned,
        members: IndexMap<String, MemberFields>,
        attributes: &mut Fields,
    ) -> Result<()> {
        for (name, given) in members {
            group.children.push(self.member(spec, &group.path, &name, given)?);
        }
        self.complete_table(spec, group, attributes)?;
        for slot in spec.children() {
            let Some(name) = slot.name() else { continue };
            if !slot.is_required() || group.has_child(name) {
                continue;
            }
            if !is_plain_group(slot) && stated_value(slot).is_none() {
                return Err(Error::from(Refusal::missing(slot)).at(group.path.join(name)));
            }
            group.children.push(self.member(spec, &group.path, name, MemberFields::default())?);
        }
        let members: Vec<_> = group.children.iter().map(Planned::as_member).collect();
        check_quantities(spec, &members)
    }

    /// Plans the member `name` of the group at `parent`, whose spec is `holder`.
    pub(super) fn member(
        &mut self,
        holder: &Resolved,
        parent: &ObjectPath,
        name: &str,
        given: MemberFields,
    ) -> Result<Planned> {
        let path = parent.child(name)?;
        if name.contains(':') || name == ".." {
            return Err(Error::from(Refusal::UnportableName).at(path));
        }
        self.member_at(holder, path.clone(), given).map_err(|error| error.at(path))
    }

    fn member_at(
        &mut self,
        holder: &Resolved,
        path: ObjectPath,
        given: MemberFields,
    ) -> Result<Planned> {
        let named_slot = holder.child(path.name());
        let takes_reference = named_slot.is_some_and(is_one_reference);
        match given.own {
            Some(Data { source: Source::Draft(draft), .. }) => {
                self.drafted_member(holder, path, *draft, given.inner)
            }
            Some(Data { source: Source::Target(target), .. }) if !takes_reference => {
                self.link(holder, path, target, given.inner)
            }
            _ => match named_slot {
                Some(slot) if slot.kind() == Kind::Link => {
                    Err(Refusal::NotALink(slot.type_name().unwrap_or_default().to_owned()).into())
                }
                Some(slot) => self.object(slot, slot.data_type(), path, None, given),
                None if is_free_form(holder) => self.free_form(path, given),
                None => Err(Refusal::UnknownField(names_of(holder.members())).into()),
            },
        }
    }

    fn drafted_member(
        &mut self,
        holder: &Resolved,
        path: ObjectPath,
        mut draft: Draft,
        more: Fields,
    ) -> Result<Planned> {
        if let Some(declared) = holder.child(path.name()).and_then(Resolved::data_type)
            && self.takes_declared_type(&draft, declared)
        {
            draft.origin = Origin::Named(declared.namespace().name.clone().into());
            draft.type_name = declared.name().to_owned().into();
        }
        let data_type = self.type_of(&draft)?;
        let member = Member { name: path.name(), data_type: Some(&data_type), is_link: false };
        let slot = slot_for(holder, member)?;
        if slot.is_some_and(|slot| slot.kind() != data_type.kind()) {
            return Err(Error::invalid("expected a link to an object that lives elsewhere"));
        }
        draft.fields.extend(more);
        self.draft(slot, path, draft, &data_type)
    }
}

/// The slot that a member fills, which only a group that takes anything lacks.
pub(super) fn slot_for<'a>(holder: &'a Resolved, member: Member) -> Result<Option<&'a Resolved>> {
    let Member { data_type, is_link, .. } = member;
    let found = || name_of_type(data_type).to_owned();
    let Some(slot) = find_slot(holder, member) else {
        if is_free_form(holder) {
            return Ok(None);
        }
        let open_slots = holder.children().filter(|slot| slot.name().is_none());
        let taken = open_slots.filter_map(Resolved::type_name).map(str::to_owned).collect();
        return Err(Refusal::NoPlace { found: found(), taken }.into());
    };
    match slot.type_name() {
        Some(wanted) if !data_type.is_some_and(|given| given.is_a(wanted)) => {
            Err(Refusal::WrongType { wanted: wanted.to_owned(), found: found() }.into())
        }
        None if !is_link => Err(Refusal::NameOfField(found()).into()),
        _ => Ok(Some(slot)),
    }
}

fn is_one_reference(slot: &Resolved) -> bool {
    slot.is_scalar() && slot.dtype().and_then(DType::target_type).is_some()
}

fn is_plain_group(spec: &Resolved) -> bool {
    spec.kind() == Kind::Group && spec.type_name().is_none()
}

fn is_free_form(spec: &Resolved) -> bool {
    is_plain_group(spec) && rules::is_free_form(spec)
}
