//! Matching the members of a stored group to the slots of its spec.

use hdmf_spec::{Kind, Resolved, Type};

/// What matching needs to know of one member of a group.
#[derive(Debug, Clone, Copy)]
pub struct Member<'a> {
    /// Its name in the group.
    pub name: &'a str,
    /// Its type, or that of a link's target.
    pub data_type: Option<&'a Type>,
    /// Whether it is a link.
    pub is_link: bool,
}

/// How badly a member suits an unnamed slot. The first field weighs most.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Misfit {
    /// One is a link, and the other isn't.
    differs_in_linking: bool,
    /// The steps of inheritance from the member's type up to the slot's.
    distance: usize,
}

/// `None` if the member can't go there.
fn misfit(slot: &Resolved, member: Member) -> Option<Misfit> {
    if slot.name().is_some() || slot.kind() == Kind::Attribute {
        return None;
    }
    Some(Misfit {
        differs_in_linking: (slot.kind() == Kind::Link) != member.is_link,
        distance: member.data_type?.distance_to(slot.type_name()?)?,
    })
}

/// The position of the best slot among those that `is_open` allows.
fn best(slots: &[Resolved], member: Member, is_open: impl Fn(usize) -> bool) -> Option<usize> {
    let open = slots.iter().enumerate().filter(|(position, _)| is_open(*position));
    let rated = open.filter_map(|(position, slot)| Some((misfit(slot, member)?, position)));
    let (_, position) = rated.min()?;
    Some(position)
}

fn first_choice(slots: &[Resolved], member: Member) -> Option<usize> {
    let has_name =
        |slot: &Resolved| slot.kind() != Kind::Attribute && slot.name() == Some(member.name);
    slots.iter().position(has_name).or_else(|| best(slots, member, |_| true))
}

/// The slot of `holder` that one member fills: that of its name, or else that of its nearest
/// ancestor.
///
/// A slot of the member's name is given even if it asks for another type.
pub fn find_slot<'a>(holder: &'a Resolved, member: Member) -> Option<&'a Resolved> {
    holder.members().get(first_choice(holder.members(), member)?)
}

/// The slot of each member of a group, as a position in [`Resolved::members`].
///
/// Each starts where [`find_slot`] puts it, and moves to another slot that takes its type if that
/// fills a required one or relieves an overfull one.
pub fn assign_slots(holder: &Resolved, members: &[Member]) -> Vec<Option<usize>> {
    let slots = holder.members();
    let mut assigned: Vec<_> = members.iter().map(|&member| first_choice(slots, member)).collect();
    let mut counts = vec![0_u64; slots.len()];
    for &slot in assigned.iter().flatten() {
        counts[slot] += 1;
    }
    let least = |slot: usize| slots[slot].quantity().least();
    let most = |slot: usize| slots[slot].quantity().most().unwrap_or(u64::MAX);
    // First fill what is short from what has some to spare, then move the excess to what has room.
    for bound in [&least as &dyn Fn(usize) -> u64, &most] {
        for (place, &member) in assigned.iter_mut().zip(members) {
            if let Some(from) = *place
                && counts[from] > bound(from)
                && let Some(to) = best(slots, member, |to| counts[to] < bound(to))
            {
                counts[from] -= 1;
                counts[to] += 1;
                *place = Some(to);
            }
        }
    }
    assigned
}

/// The spec of an object, from its own type and the slot that holds it; `None` if it has neither.
pub fn spec_in_slot(slot: Option<&Resolved>, data_type: Option<&Type>) -> Option<Resolved> {
    match (slot.filter(|slot| slot.kind() != Kind::Link), data_type) {
        (Some(slot), Some(actual)) if slot.refines_its_type() && slot.kind() == actual.kind() => {
            Some(slot.filled_by(actual))
        }
        (_, Some(actual)) => Some(actual.spec().clone()),
        (slot, None) => slot.cloned(),
    }
}
