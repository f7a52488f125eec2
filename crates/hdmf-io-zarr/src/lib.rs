//! The Zarr v2 and v3 backend of HDMF, compatible with hdmf-zarr
