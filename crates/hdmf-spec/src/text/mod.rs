//! YAML and JSON text as a tree that remembers lines and spellings.
//!
//! It is shared with the other crates of this project, and is no part of the API.

mod decode;
mod fault;
mod node;
mod parse;
mod parse_json;
mod parse_yaml;
mod write_json;
mod write_yaml;

pub use decode::decode;
pub use fault::Fault;
pub use node::{Data, Node, Pair};
pub use parse::parse;
pub(crate) use write_json::to_json;
pub(crate) use write_yaml::to_yaml;
