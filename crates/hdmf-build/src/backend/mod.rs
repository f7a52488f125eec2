//! The traits that a storage format implements.
//!
//! A format that can be read implements [`Source`] and [`DatasetReader`]. One that can be written
//! adds [`Sink`] and [`DatasetWriter`]. [`File::from_source`](crate::File::from_source) and
//! [`File::from_backend`](crate::File::from_backend) put the tree on top, and
//! `testing::conformance` (feature `testing`) checks the behaviour.
//!
//! Paths given to a backend pass through no links, and the tree has already checked blocks,
//! values and layouts. The tree also adds the file's name and the object's path to errors.
//!
//! A wrapper around a backend must write out every method, or the defaults would hide what the
//! backend can do. `#[deny(clippy::missing_trait_methods)]` and `testing::dropped_methods` see to
//! that.

mod chunks;
mod fitting;
mod sink;
mod source;

pub use chunks::{ChunkReader, for_each_cell, read_by_chunk};
pub use sink::{DatasetWriter, EncodedWriter, Fit, Sink, Transactions};
pub use source::{DatasetReader, EncodedReader, Entry, Source};

pub use crate::encoding::{Encoding, VerbatimReader, VerbatimWriter};
pub use crate::escape::{escape, unescape};
pub use crate::tree::Opener;
