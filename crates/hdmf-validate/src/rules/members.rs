//! How many members of each kind a group may have.

use hdmf_spec::Resolved;

use super::Violation;

/// Whether a group that has no type is there for anything, as a series' `sync` is.
pub fn is_free_form(plain_group: &Resolved) -> bool {
    plain_group.members().is_empty()
}

/// The number of members in each slot of `spec`, given the slot that each member was assigned.
pub fn count_in_slots(spec: &Resolved, assigned: &[Option<usize>]) -> Vec<u64> {
    let mut counts = vec![0; spec.members().len()];
    for &position in assigned.iter().flatten() {
        counts[position] += 1;
    }
    counts
}

/// Checks the number of members in a slot. `what` names them for the message.
///
/// # Errors
///
/// If the slot's quantity doesn't allow `count`.
pub fn check_quantity(
    slot: &Resolved,
    count: u64,
    what: impl FnOnce() -> String,
) -> Result<(), Violation> {
    let quantity = slot.quantity();
    if quantity.allows(count) {
        return Ok(());
    }
    Err(Violation::Quantity { quantity, what: what(), count })
}
