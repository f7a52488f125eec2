//! How a conversion moves data: as stored, within a budget, and around gaps.

mod chunks;
mod linked_files;
mod refusals;
mod resuming;
mod support;
