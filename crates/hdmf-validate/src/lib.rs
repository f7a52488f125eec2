//! Checks an HDMF or NWB file against its schema, and for the faults that corrupt an analysis.
//!
//! It works on the format-neutral tree, so every backend gives the same findings. It knows nothing
//! of storage formats or of containers, and it never changes a file.
//!
//! Start with [`validate`], which gives a [`Report`] of [`Finding`]s. A [`Validator`] holds a file
//! to another schema than the one that it caches.
//!
//! ```
//! use hdmf_build::File;
//! use hdmf_validate::FindingKind;
//!
//! let file = File::in_memory();
//! file.root().set_attribute("data_type", "DynamicTable")?;
//! file.root().set_attribute("namespace", "hdmf-common")?;
//! file.root().set_attribute("description", "trials")?;
//! file.root().set_attribute("colnames", Vec::<String>::new())?;
//!
//! let report = hdmf_validate::validate(&file)?;
//! let error = report.errors().next().unwrap();
//! assert_eq!((error.kind, error.path.as_str()), (FindingKind::Missing, "/id"));
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod age;
mod contents;
mod data;
mod finding;
mod focus;
mod item;
mod members;
#[doc(hidden)]
pub mod rules;
mod run;
mod scan;
mod schema_choice;
mod standard;
#[doc(hidden)]
pub mod support;
mod validator;
mod values;
mod walk;

pub use finding::{Finding, FindingKind, Report};
pub use hdmf_spec::Severity;
pub use validator::{Validator, validate};
