//! Picking elements by position, slice, list or mask.

mod failure;
mod index;
mod picks;
mod positions;
mod reading;

pub use index::Index;
pub use picks::Selection;
