//! Elements of fixed size: their names in both versions of Zarr, and their bytes.

mod bytes;
mod layout;
mod v2;
mod v3;

pub(crate) use layout::{Packed, complex};
