//! The format-neutral HDMF tree, its data types and its backend traits
