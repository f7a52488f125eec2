//! Safe wrappers around libhdf5. All `unsafe` code of this crate is below this module.
//!
//! libhdf5 checks every identifier that it is given, so a stale one is an error and never undefined
//! behaviour. What the `unsafe` blocks must get right is the lock, which `library::call` holds, and
//! the pointers.

mod attribute;
mod cell;
mod chunks;
mod convert;
mod create_dataset;
mod dataset;
mod datatype;
mod describe_dataset;
mod describe_type;
pub(crate) mod disk;
mod driver;
mod elsewhere;
mod failure;
mod file;
mod filtering;
mod handle;
mod library;
mod links;
mod object;
mod pack;
mod plugins;
mod selection;
mod space;
mod text;
mod unpack;

pub(crate) use convert::convert_values;
pub(crate) use dataset::Dataset;
pub(crate) use describe_dataset::Layout;
pub(crate) use elsewhere::{RawSegment, StoredMapping};
pub use failure::{OLDEST_LAYOUT_LIMIT, needs_large_attributes};
pub(crate) use file::{Access, CHUNK_CACHE_BYTES, File, LayoutVersion};
pub(crate) use filtering::through_filters;
pub(crate) use library::locked;
pub(crate) use links::Member;
pub(crate) use object::Object;
pub(crate) use unpack::Addresses;
