//! Files on servers: telling their formats apart, and uploading a store so that it appears whole.

use hdmf_build::{Error, ErrorKind, File, Result};
use hdmf_remote::Remote;

use crate::OpenOptions;
use crate::format::Packaging;

pub(crate) fn open(url: &str, options: &OpenOptions) -> Result<File> {
    let remote = Remote::new(url, &options.remote)?;
    let as_file = || {
        let bytes = remote.file()?.ok_or_else(|| Error::not_found("no such file or store"))?;
        Packaging::of(bytes.as_ref())?.open(bytes)
    };
    #[cfg(feature = "zarr")]
    let as_store = || hdmf_io_zarr::open_store(remote.store());
    #[cfg(not(feature = "zarr"))]
    let as_store = || Err::<File, _>(Error::not_found("this build leaves out Zarr"));
    // The name only decides which is tried first. A server may answer anything at all for a folder.
    let attempts: [&dyn Fn() -> Result<File>; 2] = if remote.location().ends_with(".zarr") {
        [&as_store, &as_file]
    } else {
        [&as_file, &as_store]
    };
    let opened = attempts[0]().or_else(|first| match first.kind() {
        ErrorKind::Io if first.cause().starts_with("the request failed") => Err(first),
        ErrorKind::NotFound => attempts[1]()
            .map_err(|second| if second.kind() == ErrorKind::NotFound { first } else { second }),
        _ => attempts[1]().map_err(|_| first),
    });
    opened.map_err(|error| error.in_file(remote.location()))
}

/// Marks a prefix as an upload of ours that never finished, which the next may clear.
#[cfg(feature = "zarr")]
const UNFINISHED: &str = ".hdmf-partial";

/// Copies `source` to a Zarr store at an `s3://` URL, with its root last, so that a partial upload never opens.
///
/// A bucket has no renaming: with `overwrite`, the old store is removed, root first, before the upload starts.
#[cfg(feature = "zarr")]
pub fn upload(
    source: &File,
    url: &str,
    format: crate::Format,
    options: &crate::ConvertOptions,
    settings: &crate::RemoteOptions,
) -> Result<crate::Report> {
    const ROOTS: [&str; 3] = ["zarr.json", ".zmetadata", ".zgroup"];
    let remote = Remote::new(url, settings)?;
    let send = || {
        let version = format.zarr_version().ok_or_else(|| {
            Error::unsupported("only Zarr can be written to a bucket; use --format zarr3")
        })?;
        if options.resume {
            return Err(Error::unsupported("an upload can't be resumed"));
        }
        let (from, to) = (format!("{}/", source.location()), format!("{}/", remote.location()));
        if from.starts_with(&to) || to.starts_with(&from) {
            return Err(Error::invalid(
                "the destination is the source, lies inside it or holds it",
            ));
        }
        let store = remote.writable_store()?;
        let present = store.files("")?.unwrap_or_default();
        let has = |name: &str| present.iter().any(|(key, _)| key == name);
        match (ROOTS.into_iter().any(has), has(UNFINISHED) || present.is_empty()) {
            (true, _) if !options.overwrite => {
                return Err(Error::new(
                    ErrorKind::AlreadyExists,
                    "it exists already, and overwriting wasn't asked for (--overwrite)",
                ));
            }
            (false, false) => {
                return Err(Error::invalid(
                    "there are files here that aren't a Zarr store, so they won't be overwritten",
                ));
            }
            _ => {}
        }
        // Mistakes in the options must come out while the old store is still there.
        hdmf_convert::check(source, &options.copy)?;
        store.put(UNFINISHED, b"hdmf upload 1\n")?;
        ROOTS.into_iter().filter(|root| has(root)).try_for_each(|root| store.remove(root))?;
        if !present.is_empty() {
            store.folders("")?.iter().try_for_each(|folder| store.remove_folder(folder))?;
            present
                .iter()
                .filter(|(key, _)| !key.contains('/') && key != UNFINISHED)
                .try_for_each(|(key, _)| store.remove(key))?;
        }
        let file = hdmf_io_zarr::create_store(store.clone(), version);
        let (sink, mut report) =
            (file.sink()?.clone(), hdmf_convert::copy(source, &file, &options.copy)?);
        file.close()?;
        report.notes.extend(sink.take_notes());
        store.remove(UNFINISHED).map(|()| report)
    };
    send().map_err(|error| error.in_file(remote.location()))
}
