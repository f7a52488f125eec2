//! Bounds on what a schema may ask of us, each far above real use.

/// Bytes of one schema file.
pub const DOCUMENT_BYTES: usize = 64 << 20;
/// Nodes in one schema file, with its aliases expanded. Long text counts as several.
pub const NODES: usize = 1_000_000;
/// Levels of lists and mappings in one schema file.
pub const NESTING: usize = 100;
/// Ancestors of one type.
pub const ANCESTORS: usize = 64;
/// Namespaces loaded in one step.
pub const NAMESPACES: usize = 1000;
