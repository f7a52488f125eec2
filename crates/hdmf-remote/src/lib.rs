//! HTTP, S3 and the DANDI archive for HDMF files, behind a blocking API.
//!
//! A [`Remote`] gives the bytes of one file, or a store of many, for a backend to read. Time-outs,
//! server errors and dropped connections are retried within a bound. Queries, passwords and keys
//! never reach a location or a message. The crate knows nothing of HDF5, Zarr or schemas. Start with
//! [`Remote::new`].
//!
//! ```
//! use hdmf_remote::{Options, Remote};
//!
//! let remote = Remote::new("https://example.org/data/session.nwb?signature=secret", &Options::default())?;
//! assert_eq!(remote.location(), "https://example.org/data/session.nwb");
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod address;
mod batch;
mod blocks;
mod bucket;
mod cache;
mod change;
mod client;
mod credentials;
mod dandi;
mod error;
mod fetch;
mod listing;
mod message;
mod options;
mod piece;
mod profile;
mod remote;
mod runtime;
mod store;
mod tls;
mod transport;
mod upload;
mod version;
mod xml;

pub use address::join;
pub use dandi::{Asset, dandi_assets, redirection_to_dandi};
pub use options::Options;
pub use remote::Remote;
