//! The HDF5 backend of HDMF, on libhdf5
