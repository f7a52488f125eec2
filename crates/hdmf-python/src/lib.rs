//! The module `hdmf_rs._native`, on which the Python package is built.
//!
//! It turns Python's arguments into the library's, and the library's values and errors into
//! Python's. It does no I/O while it holds the GIL. The classes that users see are in `python/`,
//! and `python/hdmf_rs/_native.pyi` states what is offered here.

#![cfg(feature = "extension")]

#[cfg(target_os = "linux")]
mod allocator;
mod columns;
mod dtype;
mod edits;
mod errors;
mod handle;
mod index;
mod jobs;
mod many;
mod session;
mod snapshot;
mod stream;
mod table;
mod values;
mod watch;

use pyo3::prelude::*;

/// The native part of hdmf_rs. It is no part of the API.
#[pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::edits::{remove, rename, set};
    #[pymodule_export]
    use crate::handle::{Handle, location_of};
    #[pymodule_export]
    use crate::jobs::{convert, diff, forecast, validate};
    #[pymodule_export]
    use crate::many::{combine, find_files, inspect};
    #[pymodule_export]
    use crate::table::Batches;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the program `hdmf`, and gives its exit status.
    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
        py.detach(|| hdmf_cli::run(arguments))
    }
}
