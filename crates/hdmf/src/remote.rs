//! Opening what is on a server, whose kind only its content tells.

use std::io;

use hdmf_build::{Error, ErrorKind, File, Result};
use hdmf_remote::{Options, Remote};

use crate::packaging::Packaging;
use crate::settings::BackendSettings;

/// Opens the place as one kind of thing. The outer error says that it may be the other kind.
type Attempt<'a> = &'a dyn Fn(&Remote) -> Result<Result<File>>;

pub(crate) fn open(url: &str, options: &Options, settings: BackendSettings) -> Result<File> {
    let remote = Remote::new(url, options)?;
    let as_file = |remote: &Remote| as_file(remote, settings);
    // The name only decides which is tried first. A server may answer anything at all for a folder.
    let opened = if remote.location().ends_with(".zarr") {
        try_in_turn(&remote, &as_store, &as_file)
    } else {
        try_in_turn(&remote, &as_file, &as_store)
    };
    opened.map_err(|error| error.in_file(remote.location()))
}

/// Whether a request failed because the server didn't answer at all.
pub(crate) fn is_unanswered(error: &Error) -> bool {
    error.kind() == ErrorKind::Io && error.downcast_ref::<io::Error>().is_some()
}

fn try_in_turn(remote: &Remote, likely: Attempt<'_>, other: Attempt<'_>) -> Result<File> {
    let first = match likely(remote) {
        Ok(opened) => return opened,
        Err(error) if is_unanswered(&error) => return Err(error),
        Err(error) => error,
    };
    let second = match other(remote) {
        Ok(opened) => return opened,
        Err(error) => error,
    };
    Err(if specificity(&second) > specificity(&first) { second } else { first })
}

/// How much an error tells the user, as only one of two can be shown.
fn specificity(error: &Error) -> u8 {
    match error.kind() {
        ErrorKind::NotFound => 0,
        ErrorKind::Denied => 1,
        _ => 2,
    }
}

fn as_file(remote: &Remote, settings: BackendSettings) -> Result<Result<File>> {
    let bytes = remote.file()?.ok_or_else(|| Error::not_found("no such file or store"))?;
    let packaging = Packaging::of(bytes.as_ref())?;
    Ok(packaging.open(bytes, settings))
}

#[cfg(feature = "zarr")]
fn as_store(remote: &Remote) -> Result<Result<File>> {
    hdmf_io_zarr::open_store(remote.store()).map(Ok)
}

#[cfg(not(feature = "zarr"))]
fn as_store(_: &Remote) -> Result<Result<File>> {
    Err(Error::not_found("this build leaves out Zarr"))
}
