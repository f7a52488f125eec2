//! Changes a file in place: [`set`] values, [`remove`] objects and [`rename`] them.
//!
//! Each call is first tried on an overlay and checked against the file's own schema. Only then is
//! it made in the file, as one transaction. It gives the list of [`Change`]s, and
//! [`EditOptions::dry_run`] gives that list without making them.
//!
//! This crate knows no storage format, and has no Rust type for any one schema type.
//!
//! ```
//! use hdmf_edit::{Assignment, EditOptions};
//!
//! let file = hdmf_build::File::in_memory();
//! file.root().create_group("probe")?.put("rate", 30_000.0)?;
//!
//! let options = EditOptions::default();
//! let changes = hdmf_edit::set(&file, &["/probe/rate=25000".parse::<Assignment>()?], &options)?;
//! assert_eq!(changes[0].to_string(), "set /probe/rate: 30000.0 -> 25000.0");
//!
//! hdmf_edit::rename(&file, "/probe", "/shank", &options)?;
//! assert_eq!(file.dataset("/shank/rate")?.scalar::<f64>()?, 25_000.0);
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod assignment;
mod change;
mod create;
mod herd;
mod literal;
mod options;
mod pynwb;
mod rehearsal;
mod remove;
mod rename;
mod review;
mod set;
mod spans;
mod step;
mod store;
mod survey;
mod tables;
mod typing;

pub use assignment::Assignment;
pub use change::{Change, ChangeKind, Content};
pub use options::EditOptions;
pub use remove::remove;
pub use rename::rename;
pub use set::set;
