//! Wrappers that fail, shorten or empty one call to a backend or to a source of bytes.

mod plan;
mod reading;
mod writing;

pub(crate) use plan::{Fault, Plan};
pub(crate) use reading::{FaultyBytes, FaultySource};
pub(crate) use writing::FaultySink;
