//! Lazy handles on a file and the objects in it.

mod dataset;
mod file;
mod group;
mod node;

pub use dataset::Dataset;
pub use file::File;
pub use group::{Group, Walk};
pub use node::{Node, Object};
