//! Containers: the objects of an HDMF file, seen through its schema.
//!
//! A [`Container`] is a handle on a group or dataset of an open [`File`](hdmf_build::File). It holds
//! no values, and works for any type of any namespace. A [`Draft`] describes a new object, and is
//! checked as a whole before any of it is written.
//!
//! This crate knows no storage format, and has no Rust type for any one schema type. Start with
//! [`TypedFile`], which makes the root of a new file and gives the containers of an open one.
//!
//! ```
//! use hdmf_build::File;
//! use hdmf_container::{Container, Draft, TypedFile};
//!
//! let file = File::in_memory();
//! let root = TypedFile::new(&file).create(Draft::new("hdmf-common", "SimpleMultiContainer"))?;
//! let series = Draft::new("core", "TimeSeries")
//!     .named("speed")
//!     .set("data", vec![0.0, 0.4, 0.5])
//!     .set("timestamps", vec![0.0, 0.1, 0.3]);
//! let speed = root.members().add(series.set("data/unit", "m/s"))?;
//!
//! assert!(speed.is_a("NWBDataInterface")?);
//! assert_eq!(speed.value::<f64>("data/conversion")?, 1.0);
//! assert_eq!(root.members().get::<Container>("speed")?, speed);
//! # Ok::<(), hdmf_build::Error>(())
//! ```
//!
//! Generated types, such as those of the `nwb` crate, are [`View`]s of containers. Your own structs
//! map to and from them through [`Mapped`].

mod collection;
mod compound;
mod container;
mod data;
mod datetime;
mod diagnostics;
mod draft;
mod edit;
mod embedded;
mod field;
mod field_rules;
mod herd_ids;
mod ids;
mod location;
mod mapping;
mod navigation;
mod overlay;
mod pending_stream;
mod shallow;
mod summary;
#[doc(hidden)]
pub mod support;
#[cfg(feature = "testing")]
pub mod testing;
mod type_and_shape;
mod typed_file;
mod value_check;
mod values;
mod view;
mod write;

pub use collection::Collection;
pub use container::Container;
pub use data::{Data, Draft};
pub use datetime::DateTime;
pub use embedded::EmbeddedNamespace;
pub use field::DatasetField;
pub use field_rules::FieldRules;
pub use hdmf_build as build;
pub use hdmf_build::{Error, Result};
pub use hdmf_spec as spec;
pub use mapping::{Mapped, Mapper, TypeMap};
pub use overlay::overlay;
pub use shallow::shallow_copy;
pub use typed_file::TypedFile;
pub use value_check::ValueCheck;
pub use view::{Builder, Makes, View};
