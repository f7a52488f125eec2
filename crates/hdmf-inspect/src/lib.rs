//! The best practices of NWB and the rules of the DANDI archive, as checks of a file.
//!
//! The checks have the names and levels that the Python tool nwbinspector gives them. The crate
//! knows nothing of storage formats, or of how files are found. Start with [`Inspector`].
//!
//! ```
//! use hdmf_inspect::{Inspector, Level};
//!
//! let file = hdmf_build::File::in_memory();
//! file.root().set_attribute("neurodata_type", "NWBFile")?;
//!
//! let inspection = Inspector::new().select(["check_subject_exists"])?.skip_validation().inspect(&file);
//! assert_eq!(inspection.findings[0].level, Level::Critical);
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod atlas;
mod checks;
mod config;
mod dandi;
mod finding;
mod inspection;
mod inspector;
mod object;
mod objects;
mod schema_errors;
mod surroundings;
mod text_file;

pub use atlas::Atlas;
pub use config::Config;
pub use finding::{Finding, Level};
pub use inspection::{Folded, Inspection};
pub use inspector::Inspector;
pub use surroundings::{OnDisk, Surroundings};
