//! The members of a group against the slots of its specs.

use hdmf_build::backend::Entry;
use hdmf_build::schema::{Member, assign_slots, find_slot};
use hdmf_build::{Group, Link, Object, ObjectPath, limits};
use hdmf_spec::{Kind, Resolved};

use crate::item::{Child, Item};
use crate::run::Run;
use crate::{FindingKind, rules, standard};

impl Run<'_> {
    pub(crate) fn check_members(&mut self, holder: &Item, group: &Group, specs: &[Resolved]) {
        let Some(children) = self.load_children(holder, group) else { return };
        let slots_by_child = self.fill_slots(&holder.path, &children, specs);
        standard::check_group(self, holder, &children);

        let is_free_form =
            holder.identity.stored.is_none() && specs.iter().all(rules::is_free_form);
        let is_closed = self.is_fully_known(holder, specs) && !is_free_form;
        for (child, slots) in children.into_iter().zip(slots_by_child) {
            let Some(item) = child.item else { continue };
            let has_unknown_type =
                item.identity.stored.is_some() && item.identity.data_type.is_none();
            if slots.is_empty() && is_closed && !has_unknown_type {
                let cause =
                    format!("the schema has no place here for {}", item.identity.describe());
                self.report(FindingKind::UnknownMember, &item.path, cause);
            }
            let mut fitting = Vec::new();
            for slot in slots {
                if self.check_fit(&item, child.link.as_ref(), slot) {
                    fitting.push(slot);
                }
            }
            self.descend(item, &fitting);
        }
    }

    /// Goes on to one member, and leaves the others unread.
    pub(crate) fn pass_through(&mut self, holder: &Item, name: &str, specs: &[Resolved]) {
        let Object::Group(group) = &holder.object else { return };
        let path = holder.path.join(name);
        let Some(Some(entry)) = self.readable(&path, group.entry(name)) else { return };
        let loaded = self.load_member(holder, group, &path, &entry);
        let Some(item) = self.readable(&path, loaded) else { return };
        let link = if let Entry::Link(link) = &entry { Some(link) } else { None };
        let data_type = item.identity.data_type.as_ref();
        let member = Member { name, data_type, is_link: link.is_some() };
        let mut slots: Vec<_> = specs.iter().filter_map(|spec| find_slot(spec, member)).collect();
        slots.retain(|slot| self.check_fit(&item, link, slot));
        self.descend(item, &slots);
    }

    fn load_children(&mut self, holder: &Item, group: &Group) -> Option<Vec<Child>> {
        if group.path().segments().count() >= limits::GROUP_DEPTH {
            let cause = format!("the depth of groups is past the limit of {}", limits::GROUP_DEPTH);
            self.report(FindingKind::Unreadable, &holder.path, cause);
            return None;
        }
        let mut children = Vec::new();
        for (name, entry) in self.readable(&holder.path, group.children())? {
            let Some(path) = self.readable(&holder.path, holder.path.child(&name)) else {
                continue;
            };
            if self.cache.as_ref() == Some(&path) {
                continue;
            }
            let link = if let Entry::Link(link) = &entry { Some(link.clone()) } else { None };
            let item = match self.load_member(holder, group, &path, &entry) {
                Ok(item) => Some(item),
                Err(error) => {
                    let kind = match link {
                        Some(_) => FindingKind::DanglingLink,
                        None => FindingKind::Unreadable,
                    };
                    self.report(kind, &path, error.cause());
                    None
                }
            };
            children.push(Child { name, link, item });
        }
        Some(children)
    }

    /// Checks how many children each slot gets, and gives the slots of each child.
    fn fill_slots<'s>(
        &mut self,
        holder: &ObjectPath,
        children: &[Child],
        specs: &'s [Resolved],
    ) -> Vec<Vec<&'s Resolved>> {
        let members: Vec<_> = children.iter().map(Child::as_member).collect();
        let mut slots_by_child = vec![Vec::new(); children.len()];
        for spec in specs {
            let assigned = assign_slots(spec, &members);
            for (slots, position) in slots_by_child.iter_mut().zip(&assigned) {
                slots.extend(position.map(|position| &spec.members()[position]));
            }
            for (slot, count) in spec.members().iter().zip(rules::count_in_slots(spec, &assigned)) {
                if slot.kind() != Kind::Attribute {
                    self.check_quantity(holder, slot, count);
                }
            }
        }
        slots_by_child
    }

    fn check_quantity(&mut self, holder: &ObjectPath, slot: &Resolved, count: u64) {
        let Err(violation) = rules::check_quantity(slot, count, || describe_slot(slot)) else {
            return;
        };
        if let Some(name) = slot.name() {
            let cause = format!("a required {} is missing", describe_slot(slot));
            self.report(FindingKind::Missing, &holder.join(name), cause);
        } else {
            let kind = if count == 0 { FindingKind::Missing } else { FindingKind::Quantity };
            self.report(kind, holder, violation.to_string());
        }
    }

    /// Checks that an object is the sort of thing that its slot holds, and tells whether the slot's
    /// details apply to it.
    fn check_fit(&mut self, item: &Item, link: Option<&Link>, slot: &Resolved) -> bool {
        let identity = &item.identity;
        let is_link_slot = slot.kind() == Kind::Link;
        // A hard link is just another name of the object.
        if link.is_some_and(|link| !matches!(link, Link::Hard(_))) && !slot.is_linkable() {
            let cause = format!("expected the {} itself, found a link", slot.kind());
            self.report(FindingKind::IllegalLink, &item.path, cause);
        }

        let is_wrong_kind = !is_link_slot && slot.kind() != identity.kind;
        let missed_type = slot.type_name().filter(|wanted| identity.is_no(wanted));
        let is_of_earlier_type =
            missed_type.is_some_and(|wanted| self.age.excuses_type(wanted, identity));
        if is_of_earlier_type && !is_wrong_kind {
            // It is still held to its own type.
            return false;
        }
        if is_wrong_kind || missed_type.is_some() {
            let wanted = describe_slot(slot);
            let through = link.map(|link| format!("a link to {link}, ")).unwrap_or_default();
            let cause = format!("expected a {wanted}, found {through}{}", identity.describe());
            self.report(FindingKind::WrongType, &item.path, cause);
            return false;
        }
        if is_link_slot && link.is_none() {
            let cause = "expected a link, found the object itself";
            self.report(FindingKind::NotALink, &item.path, cause);
        }
        !is_link_slot
    }

    /// Checks a member against its own type and what its slots add. Groups wait their turn.
    fn descend(&mut self, mut item: Item, slots: &[&Resolved]) {
        let is_ours = self.is_ours(&item.object);
        let is_linked_group = item.is_linked && item.identity.kind == Kind::Group;
        let mut specs = Vec::from_iter(self.own_spec(&item));
        let own_count = specs.len();
        for slot in slots {
            let spec = self.spec_in_slot(&item, slot);
            if is_linked_group {
                let is_first_visit =
                    self.entered.insert((item.object.path().clone(), slot.declaration()));
                if !is_first_visit {
                    continue;
                }
            }
            if specs.iter().all(|known| known.id() != spec.id()) {
                specs.push(spec);
            }
        }
        if item.is_linked && is_ours && specs.len() == own_count {
            return;
        }
        match item.identity.kind {
            Kind::Dataset => self.check(&item, &specs),
            // A group in another file is that file's to answer for.
            _ if !is_ours => {}
            _ => {
                item.path = item.object.path().clone();
                self.pending.push((item, specs));
            }
        }
    }
}

fn describe_slot(slot: &Resolved) -> String {
    match (slot.kind(), slot.type_name()) {
        (Kind::Link, Some(name)) => format!("link to {name}"),
        (kind, Some(name)) => format!("{kind} of type {name}"),
        (kind, None) => kind.to_string(),
    }
}
