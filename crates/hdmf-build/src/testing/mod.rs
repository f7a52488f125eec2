//! Help for testing backends and the code above them.

mod conformance;
mod counting;
mod samples;

pub use conformance::{conformance, open_modes};
pub use counting::{Counter, Counts};
pub use samples::samples;
