//! Finding a range of values in an ordered array without reading it all.

mod bounds;
mod evenly_spaced;
mod scan;
mod sorted;

pub use evenly_spaced::EvenlySpaced;
pub use sorted::search_checked;
