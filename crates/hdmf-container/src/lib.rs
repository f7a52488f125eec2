//! Containers: the objects of an HDMF file, seen through its schema.
//!
//! A [`Container`] is a handle on a group or dataset of an open [`File`](hdmf_build::File). It holds
//! no values, and works for any type of any namespace. A [`Draft`] describes a new object, and is
//! checked as a whole before any of it is written.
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
mod draft;
mod edit;
mod field;
mod field_rules;
mod mapping;
mod overlay;
mod shallow;
mod summary;
#[cfg(feature = "testing")]
pub mod testing;
mod typed_file;
mod view;
mod write;

pub use collection::Collection;
pub use container::Container;
pub use data::Data;
pub use datetime::DateTime;
pub use draft::Draft;
pub use field::DatasetField;
pub use field_rules::{FieldRules, ValueCheck};
pub use hdmf_build as build;
pub use hdmf_build::{Error, Result};
pub use hdmf_spec as spec;
pub use mapping::{Mapped, Mapper, TypeMap};
pub use overlay::overlay;
pub use shallow::shallow_copy;
pub use typed_file::TypedFile;
pub use view::{Builder, EmbeddedNamespace, Makes, View};

/// What generated code and macros call. It is no part of the API.
#[doc(hidden)]
pub mod support {
    pub use crate::compound::{fields_of, next_field};
    pub use crate::view::{collection, member, member_or_new, required_member, value_or};

    /// A name from a table's `colnames`, without what a writer of fixed-width text padded it with.
    pub fn unpadded(name: &str) -> &str {
        name.trim_end_matches([' ', '\0'])
    }
}

fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
