//! Datasets as Zarr arrays.

mod chain;
mod chunks;
mod codecs;
mod create;
mod dataset;
mod elements;
mod files;
mod fill;
mod foreign;
mod keys;
mod logical;
mod metadata;
mod nested;
mod objects;
mod packed;
mod shard;
mod steps;
mod verbatim;

pub(crate) use create::{describe, fit};
pub(crate) use dataset::ZarrDataset;
pub(crate) use packed::Packed;
