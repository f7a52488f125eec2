//! Chunk codecs shared by the HDF5 and Zarr backends of HDMF
