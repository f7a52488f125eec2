//! A typed API for Neurodata Without Borders, on any backend.
//!
//! Each type of NWB core has a view, such as [`ElectricalSeries`], and a builder. A view reads
//! nothing until it is asked, and dereferences to the view of its parent type. Files of every NWB 2
//! version are read with the schema that they cache.
//!
//! This crate knows no storage format: it takes a [`File`] that something else has opened. Start
//! with [`NwbFile::session`] to write one, and with [`NwbFile::view`] to read one.
//!
//! ```
//! use nwb::prelude::*;
//! use nwb::{NwbFile, TimeSeries};
//!
//! let file = nwb::File::in_memory(); // or hdmf::create, hdmf::open, nwb_zarr::create
//! let nwb = NwbFile::session("run-1", "Wheel running.", "2024-01-31T09:30:00+01:00".parse()?).create(&file)?;
//! nwb.acquisition().add(TimeSeries::builder("speed", vec![0_i16, 40, 50, 20], "m/s").conversion(0.01).rate(2.0))?;
//! nwb.trials_writer()?.add_row(row! { start_time: 0.5, stop_time: 1.5 })?;
//!
//! let speed: TimeSeries = NwbFile::view(&file)?.acquisition().get("speed")?;
//! let during = speed.samples_between(0.5..1.5)?;
//! assert_eq!(speed.data_in_units(during)?.into_iter().collect::<Vec<_>>(), [0.4, 0.5]);
//! # Ok::<(), nwb::Error>(())
//! ```
//!
//! The compiler asks for what the schema requires, and keeps each type in its place:
//!
//! ```compile_fail,E0277
//! fn misplace(nwb: &nwb::NwbFile) {
//!     nwb.devices().add(nwb::TimeSeries::builder("speed", vec![0.4], "m/s"));
//! }
//! ```

mod elements;
mod file;
mod generated;
mod icephys;
mod series;

pub use elements::{Coordinates, Pixel, Samples, Voxel};
pub use generated::nwb_core::*;
pub use hdmf_build::{Error, File, Index, Result, ndarray};
pub use hdmf_common::{self as common, DynamicTable, NewColumn, Row, TableWriter, row};
pub use hdmf_container::{self as container, Container, Data, DateTime};
pub use series::SeriesBuilder;

/// The traits and the macro that most programs need.
pub mod prelude {
    pub use hdmf_common::row;
    pub use hdmf_container::{Builder as _, View as _};

    pub use crate::SeriesBuilder as _;
}
