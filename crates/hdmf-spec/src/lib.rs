//! The HDMF schema language: specs, namespaces and catalogs
