//! Picking elements by position, slice, list or mask.

mod failure;
mod index;
mod picks;
mod positions;
mod reading;

pub use index::Index;
pub use picks::Selection;

/// Whether a read failed because its selection doesn't fit the data.
pub fn is_bad_selection(error: &crate::Error) -> bool {
    error.downcast_ref::<failure::SelectionError>().is_some()
}
