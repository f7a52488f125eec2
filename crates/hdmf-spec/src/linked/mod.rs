//! Namespaces, types and specs once they are loaded and know each other.

mod handles;
mod join;
mod namespace;
mod resolved;
mod types;

pub use handles::{Namespace, Origin, Resolved, Type};
