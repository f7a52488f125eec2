//! The number of members in the slots that have no name.

use hdmf_build::Result;
use hdmf_build::schema::{Member, assign_slots};
use hdmf_spec::{Quantity, Resolved};
use hdmf_validate::rules;

fn open_quantities(spec: &Resolved) -> impl Iterator<Item = Quantity> {
    spec.children().filter(|slot| slot.name().is_none()).map(Resolved::quantity)
}

/// Whether the number of some kind of member is bounded either way.
pub(super) fn counts_members(spec: &Resolved) -> bool {
    open_quantities(spec).any(|quantity| quantity != Quantity::Any)
}

/// Whether there can be too many of some kind of member.
pub(super) fn limits_members(spec: &Resolved) -> bool {
    open_quantities(spec).any(|quantity| quantity.most().is_some())
}

pub(super) fn check_quantities(spec: &Resolved, members: &[Member]) -> Result<()> {
    if !counts_members(spec) {
        return Ok(());
    }
    let counts = rules::count_in_slots(spec, &assign_slots(spec, members));
    for (slot, count) in spec.members().iter().zip(counts) {
        if slot.name().is_none() {
            rules::check_quantity(slot, count, || slot.type_name().unwrap_or_default().to_owned())?;
        }
    }
    Ok(())
}
