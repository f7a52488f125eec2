//! Help for testing backends and the code above them.

mod conformance;
mod counting;
mod forwarding;
mod samples;

pub use conformance::{conformance, open_modes};
pub use counting::{Counter, Counts};
pub use forwarding::dropped_methods;
pub use samples::samples;
