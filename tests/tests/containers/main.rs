//! Writing, editing, linking and exporting containers on every backend.

mod editing;
mod exporting;
mod mapping;
mod reading;
mod refusals;
mod support;
