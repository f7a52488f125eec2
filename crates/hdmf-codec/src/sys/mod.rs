//! Safe wrappers around C libraries. All `unsafe` code of this crate is below this module.

pub(crate) mod blosc;
pub(crate) mod gzip;
pub(crate) mod memory;
