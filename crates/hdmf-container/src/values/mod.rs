//! Values against the dtype, shape and fixed value that a spec asks for. Nothing is lost silently.

mod conform;
mod contents;
mod stated;

pub use conform::empty_shape;
pub(crate) use conform::{check_shape, conform, placeholder_type, stored_type};
pub use contents::integers;
pub(crate) use contents::{check_contents, no_target};
pub use stated::{from_schema, stated_value};
