//! Specs and namespaces as their authors declare them, before inheritance.

mod dialect;
mod dtype;
mod kind;
mod lines;
mod namespace;
mod quantity;
mod shape;
mod source;
mod spec;
mod value;
mod version;

pub use dialect::Dialect;
pub(crate) use dtype::RefType;
pub use dtype::{DType, FieldSpec};
pub use kind::Kind;
pub(crate) use lines::Lines;
pub use namespace::{Include, NamespaceSpec, SchemaEntry};
pub use quantity::Quantity;
pub use shape::{Axis, Shape};
pub(crate) use shape::{AxisLists, any_lengths, have_same_axes, zip_shapes};
pub use source::SourceSpec;
pub use spec::Spec;
pub use value::Value;
pub use version::Version;
