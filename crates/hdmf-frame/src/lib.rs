//! HDMF tables as text, CSV, Arrow record batches and Parquet.
//!
//! This crate hands tables to people and to other tools. It knows nothing of NWB, or of the format
//! that a table is stored in. Start with [`Export`], which chooses rows and columns and writes them
//! in any of the forms.
//!
//! ```
//! use hdmf_common::{DynamicTable, NewColumn};
//! use hdmf_container::TypedFile;
//! use hdmf_frame::{Export, Formulas};
//!
//! let cells = DynamicTable::builder("cells", "Cells that were patched.")
//!     .column(NewColumn::new("depth", "Micrometers below the pia.", vec![120.0, 340.5]))
//!     .column(NewColumn::from_lists("sweeps", "Sweep numbers.", [vec![1, 2], vec![]]));
//! let cells = TypedFile::new(&hdmf_build::File::in_memory()).create(cells)?;
//!
//! let mut csv = Vec::new();
//! Export::new(&cells).write_csv(&mut csv, Formulas::Defused)?;
//! assert_eq!(csv, b"id,depth,sweeps\n0,120.0,\"[1, 2]\"\n1,340.5,[]\n");
//! # Ok::<(), hdmf_build::Error>(())
//! ```
//!
//! The feature `arrow` adds record batches in both directions, and `write-parquet` adds Parquet
//! files. The feature `parquet` is both.

#[cfg(feature = "arrow")]
mod arrow;
mod brief;
mod choice;
mod columnar;
mod csv;
mod error;
mod export;
mod filter;
mod json;
mod many;
#[cfg(feature = "write-parquet")]
mod parquet;
mod plan;
mod preview;
mod rows;
mod search;
mod series;
mod sheet;
mod text;

#[cfg(feature = "arrow")]
pub use arrow_array;
pub use export::Export;
pub use filter::Filter;
pub use many::{Combined, Query, Record, Sources};
pub use preview::Preview;
pub use search::find_table;

#[cfg(feature = "arrow")]
pub use crate::arrow::{Batches, Import, frame_to_arrow};
pub use crate::csv::Formulas;
