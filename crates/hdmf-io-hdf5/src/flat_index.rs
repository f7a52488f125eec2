//! Positions in an array as positions in the list of its elements.

/// The number of elements that come before a position, last axis fastest.
pub(crate) fn flat_index(position: &[u64], shape: &[u64]) -> u64 {
    let mut index = 0_u64;
    for (at, length) in position.iter().zip(shape) {
        index = index.saturating_mul(*length).saturating_add(*at);
    }
    index
}
