//! The structures of the HDF5 file format.
//!
//! The crate `hdf5-reader` parses those that it gives back whole. Ours are the ones where it drops
//! something that decides a value, such as the bit fields of a type, and the walks over trees,
//! which must go level by level. `docs/dependencies.md` has the list.

mod attributes;
mod btree1;
mod btree2;
mod chunk_index;
mod dataspace;
mod datatype;
mod dense;
mod failure;
mod fields;
mod fill;
mod fractal_heap;
mod global_heap;
mod header;
mod image;
mod layout;
mod links;
mod messages;
mod pages;
mod pipeline;
mod selection;
mod superblock;
mod symbol_table;
mod target;

pub(crate) use attributes::{AttributeList, StoredAttribute};
pub(crate) use chunk_index::ChunkIndex;
pub(crate) use dataspace::Dataspace;
pub(crate) use datatype::{Form, Member, StoredType};
pub(crate) use failure::Failure;
pub(crate) use fill::Fill;
pub(crate) use global_heap::Collection;
pub(crate) use header::{Header, MessageKind};
pub(crate) use image::{Image, Medium};
pub(crate) use layout::{Chunking, Layout};
pub(crate) use links::Links;
pub(crate) use messages::{message, required_message};
pub(crate) use pipeline::filters_in;
pub(crate) use selection::selection_in;
pub(crate) use superblock::open_image;
pub(crate) use target::{NamedTarget, Target};
