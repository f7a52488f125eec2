//! Copying, re-encoding and comparing files of any format.
//!
//! A copy needs no schema, so it keeps unknown types, invalid content, object ids and cached specs
//! as they are. Compressed chunks move as bytes where their grid and codec can stay.
//!
//! ```
//! use hdmf_build::File;
//! use hdmf_convert::{CompareOptions, CopyOptions, compare, copy};
//!
//! let source = File::in_memory();
//! let destination = File::in_memory();
//! source.root().create_group("probe")?.put("data", vec![1_i16, 2, 3])?;
//!
//! copy(&source, &destination, &CopyOptions::default())?;
//! assert!(compare(&source, &destination, &CompareOptions::default())?.is_empty());
//! # Ok::<(), hdmf_build::Error>(())
//! ```
//!
//! # Where to start
//!
//! - [`convert`] makes a new file on disk, which appears whole or not at all, and can be resumed.
//! - [`copy`] copies into a file that is already open, and [`verify`] checks the result.
//! - [`compare`] lists how two files differ.
//! - [`Staging`] gives any other writer the same publishing in one step.
//! - [`convert_together`] and [`create_together`] share the work among the processes of a [`Team`].
//!
//! # What this crate must not know
//!
//! It knows no storage format, no schema and no MPI library. Formats come in as a
//! [`File`](hdmf_build::File) or a [`Target`], and processes talk through a [`Team`].

mod archive;
mod compare;
mod copy;
mod destination;
mod disk;
mod job;
mod journal;
mod lookup;
mod options;
mod refusal;
mod spill;
mod staging;
mod team;
mod tiling;
mod view;
mod work;
mod written;

pub use archive::Archive;
pub use compare::{Difference, DifferenceKind, compare, compare_with_notes};
pub use copy::{Forecast, LayoutChange, Report, check, copy, forecast, verify};
pub use destination::Target;
pub use job::convert;
pub use options::{
    CompareOptions, Compression, ConvertOptions, CopyOptions, Progress, Resources, Stage,
};
pub use staging::Staging;
pub use team::{Team, agree, convert_together, create_together};
