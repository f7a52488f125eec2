//! Bounds on what a schema may ask of us, each far above real use.

/// The most bytes in one schema file.
pub const DOCUMENT_BYTES: usize = 64 << 20;
/// The most nodes in one schema file, with its aliases expanded. Long text counts as several.
pub const NODES: usize = 1_000_000;
/// The most levels of lists and mappings in one schema file.
pub const NESTING: usize = 100;
/// The most ancestors of one type.
pub const ANCESTORS: usize = 64;
/// The most namespaces that are loaded in one step.
pub const NAMESPACES: usize = 1000;
