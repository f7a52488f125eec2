//! Specs and namespaces as their authors declare them, before inheritance.

mod dtype;
mod namespace;
mod quantity;
mod shape;
mod spec;
mod value;
mod version;

pub use dtype::{DType, FieldSpec};
pub use namespace::{Dialect, Include, NamespaceSpec, SchemaEntry, SourceSpec};
pub use quantity::Quantity;
pub use shape::{Axis, Shape};
pub(crate) use spec::Lines;
pub use spec::{Kind, Spec};
pub use value::Value;
pub use version::Version;
