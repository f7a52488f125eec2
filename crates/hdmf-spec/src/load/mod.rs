//! Loading namespaces from files and from code.

mod built_in;
mod dtype;
mod fields;
mod loader;
mod namespace;
mod reader;
mod shapes;
mod shortcuts;
mod spec;

pub use loader::{Loaded, Loader};
pub use reader::Reader;
