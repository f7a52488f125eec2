//! Datasets as Zarr arrays.

mod chain;
mod chunks;
mod codecs;
mod dataset;
mod describe;
mod elements;
mod error;
mod files;
mod fill;
mod fit;
mod foreign;
mod hints;
mod keys;
mod logical;
mod metadata;
mod nested;
mod numbers;
mod objects;
mod shard;
mod steps;
mod stored;
mod verbatim;
mod vlen;

pub(crate) use dataset::ZarrDataset;
pub(crate) use describe::describe;
pub(crate) use fit::fit;
