//! Writing a namespace as YAML or JSON files, and as the JSON that data files cache.

mod files;
mod format;
mod tree;

pub use format::Format;
