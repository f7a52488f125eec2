//! Uploading a store so that it appears whole, and so that an old one goes as late as it can.

mod draft;
mod overlap;

use std::collections::BTreeMap;
use std::sync::Arc;

use draft::{Draft, Manifest};
use hdmf_build::store::WritableStore;
use hdmf_build::{Error, ErrorKind, File, Note, Result};
use hdmf_remote::Remote;

use crate::{ConvertOptions, Format, OpenOptions, RemoteOptions, Report};

/// The files that make a store open.
const ROOTS: [&str; 3] = ["zarr.json", ".zmetadata", ".zgroup"];
/// Marks a prefix as an upload of ours that never finished, which the next may clear.
const UNFINISHED: &str = ".hdmf-partial";
/// Holds a new store while the old one is still there. It has no metadata, so it is no part of that.
const SCRATCH: &str = ".hdmf-upload";
/// The new store's folder, by the version of this layout.
const WAITING: &str = ".hdmf-upload/1";

/// Copies `source` to a Zarr store at an `s3://` URL, with its root last, so that a partial upload never opens.
///
/// With `overwrite`, the new store is first uploaded beside the old one, which is removed only
/// then. A bucket has no renaming, so the new files are copied into place by the server.
///
/// ```no_run
/// use hdmf::{ConvertOptions, Format, RemoteOptions};
///
/// let mut options = ConvertOptions::default();
/// options.copy.verify = true;
/// let source = hdmf::open("session.nwb")?;
/// hdmf::upload(&source, "s3://lab/session.zarr", Format::Zarr3, &options, &RemoteOptions::default())?;
/// # Ok::<(), hdmf::Error>(())
/// ```
///
/// # Errors
///
/// Of kind [`AlreadyExists`](ErrorKind::AlreadyExists) for a store that may not be overwritten,
/// and [`Invalid`](ErrorKind::Invalid) for a destination that holds other files, the source, or a
/// file that the source links to.
pub fn upload(
    source: &File,
    url: &str,
    format: Format,
    options: &ConvertOptions,
    settings: &RemoteOptions,
) -> Result<Report> {
    let remote = Remote::new(url, settings)?;
    let send = || {
        let version = format.zarr_version().ok_or_else(|| {
            Error::unsupported("only Zarr can be written to a bucket; use --format zarr3")
        })?;
        if options.resume {
            return Err(Error::unsupported("an upload can't be resumed"));
        }
        Upload { source, version, options, settings }.send_to(&Place::new(remote.clone())?)
    };
    send().map_err(|error| error.in_file(remote.location()))
}

/// A prefix in a bucket.
struct Place {
    remote: Remote,
    store: Arc<dyn WritableStore>,
}

impl Place {
    fn new(remote: Remote) -> Result<Self> {
        Ok(Self { store: remote.writable_store()?, remote })
    }

    /// The size of each file, by key.
    fn files(&self) -> Result<BTreeMap<String, u64>> {
        let files =
            self.store.files("")?.ok_or_else(|| Error::unsupported("it can't be listed"))?;
        Ok(files.into_iter().collect())
    }

    /// Removes a store's files, with those that make it open first.
    fn remove_all<'a>(&self, keys: impl Iterator<Item = &'a String>) -> Result<()> {
        let (roots, rest): (Vec<_>, Vec<_>) =
            keys.cloned().partition(|key| ROOTS.contains(&key.as_str()));
        self.store.remove_files(&roots)?;
        self.store.remove_files(&rest)
    }

    /// An error unless it holds the files of the manifest and no others, as a leftover could pass for a chunk.
    fn confirm_holds(&self, manifest: &Manifest) -> Result<()> {
        let mut listed = self.files()?;
        for (key, size) in &manifest.sizes {
            if listed.remove(key) != Some(*size) {
                return Err(not_kept(key));
            }
        }
        match listed.keys().find(|key| !is_bookkeeping(key)) {
            Some(key) => Err(Error::new(
                ErrorKind::Io,
                format!("the bucket holds {key}, which isn't of this upload"),
            )),
            None => Ok(()),
        }
    }

    /// Writes the files that make the store open, and reads each back.
    fn publish(&self, manifest: &Manifest) -> Result<()> {
        let publish = || {
            for (key, bytes) in &manifest.roots {
                self.store.put(key, bytes)?;
                if self.store.get(key)?.as_ref() != Some(bytes) {
                    return Err(not_kept(key));
                }
            }
            Ok(())
        };
        // The first failure is the one to report, whether or not the roots can be taken back.
        publish().inspect_err(|_| {
            let keys: Vec<_> = manifest.roots.iter().map(|(key, _)| key.clone()).collect();
            drop(self.remote.writable_store().and_then(|store| store.remove_files(&keys)));
        })
    }
}

fn not_kept(key: &str) -> Error {
    Error::new(ErrorKind::Io, format!("the bucket didn't keep {key} as it was sent"))
}

/// Whether a key is of an upload in progress, and not of a store.
fn is_bookkeeping(key: &str) -> bool {
    key == UNFINISHED || key.split('/').next() == Some(SCRATCH)
}

fn is_metadata(key: &str) -> bool {
    let name = key.rsplit('/').next().unwrap_or(key);
    name == "zarr.json" || name.starts_with('.')
}

struct Upload<'a> {
    source: &'a File,
    version: hdmf_io_zarr::Version,
    options: &'a ConvertOptions,
    settings: &'a RemoteOptions,
}

impl Upload<'_> {
    fn send_to(&self, place: &Place) -> Result<Report> {
        overlap::refuse_by_name(self.source.location(), place.remote.location())?;
        let present = place.files()?;
        let has_store = ROOTS.iter().any(|root| present.contains_key(*root));
        let is_unfinished = present.contains_key(UNFINISHED);
        if has_store && !self.options.overwrite {
            return Err(Error::new(
                ErrorKind::AlreadyExists,
                "it exists already, and overwriting wasn't asked for (--overwrite)",
            ));
        }
        if !has_store && !is_unfinished && !present.is_empty() {
            return Err(Error::invalid(
                "there are files here that aren't a Zarr store, so they won't be overwritten",
            ));
        }
        hdmf_convert::check(self.source, &self.options.copy)?;

        let marker = overlap::new_marker();
        place.store.put(UNFINISHED, marker.as_bytes())?;
        place.store.settle()?;
        if let Err(error) = overlap::refuse(self.source, place, &present, &marker, self.settings) {
            if !is_unfinished {
                drop(place.store.remove(UNFINISHED));
            }
            return Err(error);
        }

        let report = if has_store {
            self.replace(place)?
        } else {
            place.remove_all(present.keys().filter(|key| *key != UNFINISHED))?;
            self.write(place)?.0
        };
        place.store.remove(UNFINISHED)?;
        Ok(report)
    }

    /// Writes a whole store to an empty place.
    fn write(&self, place: &Place) -> Result<(Report, Manifest)> {
        let draft = Arc::new(Draft::new(place.store.clone()));
        let file = hdmf_io_zarr::create_store(draft.clone(), self.version);
        let sink = file.sink()?.clone();
        // The check that counts is ours below, as this file would answer from memory.
        let mut copying = self.options.copy.clone();
        copying.verify = false;
        let copied = hdmf_convert::copy(self.source, &file, &copying);
        // Nothing may still be on its way when the caller tidies up.
        let settled = place.store.settle();
        let mut report = copied?;
        settled?;
        file.close()?;
        report.notes.extend(sink.take_notes());
        let manifest = draft.take_manifest();
        for note in self.finish(place, &manifest)? {
            if !report.notes.contains(&note) {
                report.notes.push(note);
            }
        }
        Ok((report, manifest))
    }

    /// Checks a place that has all files but the roots, and then adds those.
    fn finish(&self, place: &Place, manifest: &Manifest) -> Result<Vec<Note>> {
        place.confirm_holds(manifest)?;
        let mut notes = Vec::new();
        if self.options.copy.verify {
            let copy = hdmf_io_zarr::open_store(manifest.preview(place.remote.store()))?;
            copy.source().prepare_to_read_all()?;
            // A reader makes do with the consolidated metadata, but a new store must have no such gaps.
            if let Some(gap) = copy.source().remarks().first() {
                return Err(Error::corrupt(format!("the upload isn't whole: {gap}")));
            }
            let copy = OpenOptions::default().complete(copy);
            notes = hdmf_convert::verify(self.source, &copy, &self.options.copy)?;
        }
        place.publish(manifest)?;
        Ok(notes)
    }

    fn replace(&self, place: &Place) -> Result<Report> {
        let waiting_url = format!("{}/{WAITING}", place.remote.location());
        let waiting = Place::new(Remote::new(&waiting_url, self.settings)?)?;
        place.store.remove_folder(SCRATCH)?;
        let (report, manifest) = self.write(&waiting).map_err(|error| {
            // What can't be tidied now is cleared by the next upload.
            drop(place.store.remove_folder(SCRATCH).and_then(|()| place.store.remove(UNFINISHED)));
            if error.file() == Some(waiting.remote.location()) {
                error.with_file(place.remote.location())
            } else {
                error
            }
        })?;

        let move_into_place = || {
            place.remove_all(place.files()?.keys().filter(|key| !is_bookkeeping(key)))?;
            for (key, size) in &manifest.sizes {
                place.store.copy_file(&format!("{WAITING}/{key}"), key, *size)?;
            }
            self.finish(place, &manifest)
        };
        move_into_place().map_err(|error| {
            error.context(format!(
                "the new store is whole at {waiting_url}, but wasn't moved into place"
            ))
        })?;
        waiting.remove_all(waiting.files()?.keys())?;
        Ok(report)
    }
}
