//! Opening what is on a server, whose kind only its content tells.

use std::io;

use hdmf_build::{Error, ErrorKind, File, Result};
use hdmf_remote::Remote;

use crate::OpenOptions;
use crate::format::Packaging;

/// Opens the place as one kind of thing. The outer error says that it may be the other kind.
type Attempt = fn(&Remote) -> Result<Result<File>>;

fn as_file(remote: &Remote) -> Result<Result<File>> {
    let bytes = remote.file()?.ok_or_else(|| Error::not_found("no such file or store"))?;
    Ok(Packaging::of(bytes.as_ref())?.open(bytes))
}

#[cfg(feature = "zarr")]
fn as_store(remote: &Remote) -> Result<Result<File>> {
    hdmf_io_zarr::open_store(remote.store()).map(Ok)
}

#[cfg(not(feature = "zarr"))]
fn as_store(_: &Remote) -> Result<Result<File>> {
    Err(Error::not_found("this build leaves out Zarr"))
}

pub(crate) fn open(url: &str, options: &OpenOptions) -> Result<File> {
    let remote = Remote::new(url, &options.remote)?;
    // The name only decides which is tried first. A server may answer anything at all for a folder.
    let attempts: [Attempt; 2] = if remote.location().ends_with(".zarr") {
        [as_store, as_file]
    } else {
        [as_file, as_store]
    };
    try_in_turn(&remote, attempts).map_err(|error| error.in_file(remote.location()))
}

fn try_in_turn(remote: &Remote, [likely, other]: [Attempt; 2]) -> Result<File> {
    let first = match likely(remote) {
        Ok(opened) => return opened,
        // The server didn't answer at all.
        Err(error) if error.downcast_ref::<io::Error>().is_some() => return Err(error),
        Err(error) => error,
    };
    let second = match other(remote) {
        Ok(opened) => return opened,
        Err(error) => error,
    };
    let specificity = |error: &Error| match error.kind() {
        ErrorKind::NotFound => 0,
        ErrorKind::Denied => 1,
        _ => 2,
    };
    Err(if specificity(&second) > specificity(&first) { second } else { first })
}
