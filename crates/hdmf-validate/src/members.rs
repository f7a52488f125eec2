//! The members of a group against the slots of its specs.

use hdmf_build::backend::Entry;
use hdmf_build::schema::{Member, assign_slots, spec_in_slot};
use hdmf_build::{Group, Link, ObjectPath, limits};
use hdmf_spec::{Kind, Resolved};

use crate::FindingKind;
use crate::run::{Item, Run};

/// One name in a group.
pub(crate) struct Child {
    pub(crate) name: String,
    link: Option<Link>,
    /// `None` if it is unreadable or a broken link, which has been reported.
    pub(crate) item: Option<Item>,
}

impl Run<'_> {
    pub(crate) fn check_members(&mut self, holder: &Item, group: &Group, specs: &[Resolved]) {
        let Some(children) = self.load_children(holder, group) else { return };
        let members: Vec<_> = children
            .iter()
            .map(|child| Member {
                name: &child.name,
                data_type: child.item.as_ref().and_then(|item| item.identity.data_type.as_ref()),
                is_link: child.link.is_some(),
            })
            .collect();
        let mut slots = vec![Vec::new(); children.len()];
        for spec in specs {
            let mut counts = vec![0; spec.members().len()];
            for (slots, position) in slots.iter_mut().zip(assign_slots(spec, &members)) {
                if let Some(position) = position {
                    counts[position] += 1;
                    slots.push(&spec.members()[position]);
                }
            }
            for (slot, count) in spec.members().iter().zip(counts) {
                self.check_quantity(&holder.path, slot, count);
            }
        }
        self.check_group_rules(holder, &children);
        // A plain group that declares nothing, such as a series' `sync`, is there for anything.
        let is_free_form =
            holder.identity.stored.is_none() && specs.iter().all(|s| s.members().is_empty());
        let is_closed = self.is_fully_known(holder, specs) && !is_free_form;
        for (Child { link, item, .. }, slots) in children.into_iter().zip(slots) {
            let Some(item) = item else { continue };
            let has_unknown_type =
                item.identity.stored.is_some() && item.identity.data_type.is_none();
            if slots.is_empty() && is_closed && !has_unknown_type {
                let cause =
                    format!("the schema has no place here for {}", item.identity.describe());
                self.report(FindingKind::UnknownMember, &item.path, cause);
            }
            let slots: Vec<_> =
                slots.into_iter().filter(|slot| self.fits(&item, link.as_ref(), slot)).collect();
            self.descend(item, &slots);
        }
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
            let item = match group.open(&name, &entry) {
                Ok(object) => Some(self.load(path, object, holder.is_linked || link.is_some())),
                Err(error) => {
                    let kind = if link.is_some() {
                        FindingKind::DanglingLink
                    } else {
                        FindingKind::Unreadable
                    };
                    self.report(kind, &path, error.cause());
                    None
                }
            };
            children.push(Child { name, link, item });
        }
        Some(children)
    }

    fn check_quantity(&mut self, holder: &ObjectPath, slot: &Resolved, count: u64) {
        let (kind, quantity) = (slot.kind(), slot.quantity());
        if kind == Kind::Attribute || quantity.allows(count) {
            return;
        }
        let what = match slot.type_name() {
            Some(name) if kind == Kind::Link => format!("link to {name}"),
            Some(name) => format!("{kind} of type {name}"),
            None => kind.to_string(),
        };
        match slot.name() {
            Some(name) => {
                self.report(
                    FindingKind::Missing,
                    &holder.join(name),
                    format!("a required {what} is missing"),
                );
            }
            None => {
                let fault = if count == 0 { FindingKind::Missing } else { FindingKind::Quantity };
                self.report(fault, holder, format!("expected {quantity} {what}, found {count}"));
            }
        }
    }

    /// Whether an object is the sort of thing that its slot holds, so that the slot's details apply.
    fn fits(&mut self, item: &Item, link: Option<&Link>, slot: &Resolved) -> bool {
        let (identity, is_link_slot) = (&item.identity, slot.kind() == Kind::Link);
        // A hard link is just another name of the object.
        if link.is_some_and(|link| !matches!(link, Link::Hard(_))) && !slot.is_linkable() {
            let cause = format!("expected the {} itself, found a link", slot.kind());
            self.report(FindingKind::IllegalLink, &item.path, cause);
        }
        let is_wrong_kind = !is_link_slot && slot.kind() != identity.kind;
        let is_of_earlier_type = slot.type_name().is_some_and(|wanted| {
            identity.is_no(wanted) && self.age.excuses_type(wanted, identity)
        });
        if is_of_earlier_type && !is_wrong_kind {
            // It is still held to its own type.
            return false;
        }
        if is_wrong_kind || slot.type_name().is_some_and(|wanted| identity.is_no(wanted)) {
            let wanted = match slot.type_name() {
                Some(name) if is_link_slot => format!("a link to {name}"),
                Some(name) => format!("a {} of type {name}", slot.kind()),
                None => format!("a {}", slot.kind()),
            };
            let through = link.map(|link| format!("a link to {link}, ")).unwrap_or_default();
            let cause = format!("expected {wanted}, found {through}{}", identity.describe());
            self.report(FindingKind::WrongType, &item.path, cause);
            return false;
        }
        if is_link_slot && link.is_none() {
            self.report(
                FindingKind::NotALink,
                &item.path,
                "expected a link, found the object itself",
            );
        }
        !is_link_slot
    }

    /// Checks a member against its own type and what its slots add. Groups wait their turn.
    fn descend(&mut self, mut item: Item, slots: &[&Resolved]) {
        let is_ours = item.object.file().is_same(self.file);
        let mut specs: Vec<_> = self.own_spec(&item).into_iter().collect();
        let own_count = specs.len();
        for slot in slots {
            let spec = self.spec_for(&item, slot);
            let is_new = specs.iter().all(|known| known.id() != spec.id());
            let is_first_visit = !item.is_linked
                || item.identity.kind != Kind::Group
                || self.entered.insert((item.object.path().clone(), slot.declaration()));
            if is_new && is_first_visit {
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

    fn spec_for(&mut self, item: &Item, slot: &Resolved) -> Resolved {
        let Some(held_to) = self.held_to(item) else { return slot.clone() };
        let fill = || {
            (slot.clone(), spec_in_slot(Some(slot), Some(held_to)).unwrap_or_else(|| slot.clone()))
        };
        self.filled_slots.entry((slot.id(), held_to.clone())).or_insert_with(fill).1.clone()
    }
}
