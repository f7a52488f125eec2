//! Datasets as Zarr arrays.

mod chunks;
mod codecs;
mod create;
mod dataset;
mod elements;
mod fill;
mod foreign;
mod logical;
mod metadata;
mod packed;
mod shard;

pub(crate) use create::{describe, fit};
pub(crate) use dataset::ZarrDataset;
pub(crate) use packed::Packed;
