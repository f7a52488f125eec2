//! The steps of one upload.

use std::collections::BTreeMap;
use std::sync::Arc;

use hdmf_build::{Error, ErrorKind, File, Note, Result};
use hdmf_convert::{ConvertOptions, Report};
use hdmf_io_zarr::Version;
use hdmf_remote::{Options, Remote};

use super::draft::Draft;
use super::keys::{ROOTS, SCRATCH, UNFINISHED, WAITING, is_bookkeeping};
use super::manifest::Manifest;
use super::overlap;
use super::prefix::Prefix;
use super::preview::Preview;
use crate::format::Format;
use crate::open::OpenOptions;

pub(super) struct Upload<'a> {
    source: &'a File,
    version: Version,
    options: &'a ConvertOptions,
    settings: &'a Options,
}

/// A whole store in a bucket.
struct Uploaded {
    report: Report,
    manifest: Manifest,
}

impl<'a> Upload<'a> {
    pub(super) fn new(
        source: &'a File,
        format: Format,
        options: &'a ConvertOptions,
        settings: &'a Options,
    ) -> Result<Self> {
        let Some(version) = format.zarr_version() else {
            let cause = "only Zarr can be written to a bucket; use --format zarr3";
            return Err(Error::unsupported(cause));
        };
        if options.resume {
            return Err(Error::unsupported("an upload can't be resumed"));
        }
        Ok(Self { source, version, options, settings })
    }

    pub(super) fn send_to(&self, remote: &Remote) -> Result<Report> {
        let prefix = Prefix::new(remote.clone())?;
        overlap::refuse_by_name(self.source.location(), prefix.location())?;
        let present = prefix.files()?;
        let has_store = ROOTS.iter().any(|root| present.contains_key(*root));
        if has_store && !self.options.overwrite {
            let cause = "it exists already, and overwriting wasn't asked for (--overwrite)";
            return Err(Error::new(ErrorKind::AlreadyExists, cause));
        }
        if !has_store && !present.contains_key(UNFINISHED) && !present.is_empty() {
            let cause =
                "there are files here that aren't a Zarr store, so they won't be overwritten";
            return Err(Error::invalid(cause));
        }
        hdmf_convert::check(self.source, &self.options.copy)?;
        self.mark_unfinished(&prefix, &present)?;

        let report = if has_store {
            self.replace(&prefix)?
        } else {
            prefix.remove_all(present.keys().filter(|key| *key != UNFINISHED))?;
            self.write(&prefix)?.report
        };
        prefix.store.remove(UNFINISHED)?;
        Ok(report)
    }

    /// Puts our marker at the prefix, and fails if that shows it to overlap the source.
    fn mark_unfinished(&self, prefix: &Prefix, present: &BTreeMap<String, u64>) -> Result<()> {
        let marker = overlap::new_marker();
        prefix.store.put(UNFINISHED, marker.as_bytes())?;
        prefix.store.settle()?;
        let checked =
            overlap::refuse(self.source, prefix.location(), present, &marker, self.settings);
        if checked.is_err() && !present.contains_key(UNFINISHED) {
            let _ = prefix.store.remove(UNFINISHED);
        }
        checked
    }

    /// Writes a whole store to an empty prefix.
    fn write(&self, prefix: &Prefix) -> Result<Uploaded> {
        let draft = Arc::new(Draft::new(prefix.store.clone()));
        let file = hdmf_io_zarr::create_store(draft.clone(), self.version);
        let sink = file.sink()?.clone();
        // The check that counts is ours below, as this file would answer from memory.
        let mut copying = self.options.copy.clone();
        copying.verify = false;
        let copied = hdmf_convert::copy(self.source, &file, &copying);
        // Nothing may still be on its way when the caller tidies up.
        let settled = prefix.store.settle();
        let mut report = copied?;
        settled?;
        file.close()?;
        report.notes.extend(sink.take_notes());

        let manifest = draft.take_manifest();
        for note in self.finish(prefix, &manifest)? {
            if !report.notes.contains(&note) {
                report.notes.push(note);
            }
        }
        Ok(Uploaded { report, manifest })
    }

    /// Checks a prefix that has all files but the roots, and then adds those.
    fn finish(&self, prefix: &Prefix, manifest: &Manifest) -> Result<Vec<Note>> {
        prefix.confirm_holds(manifest)?;
        let notes =
            if self.options.copy.verify { self.verify(prefix, manifest)? } else { Vec::new() };
        prefix.publish(manifest)?;
        Ok(notes)
    }

    fn verify(&self, prefix: &Prefix, manifest: &Manifest) -> Result<Vec<Note>> {
        let preview = Preview::new(prefix.remote.store(), manifest);
        let copy = hdmf_io_zarr::open_store(Arc::new(preview))?;
        copy.source().prepare_to_read_all()?;
        // A reader makes do with the consolidated metadata, but a new store must have no such gaps.
        if let Some(gap) = copy.source().remarks().first() {
            return Err(Error::corrupt(format!("the upload isn't whole: {gap}")));
        }
        let copy = OpenOptions::default().complete(copy);
        hdmf_convert::verify(self.source, &copy, &self.options.copy)
    }

    /// Writes the new store beside the old one, which is removed only once that has succeeded.
    fn replace(&self, prefix: &Prefix) -> Result<Report> {
        let waiting_url = format!("{}/{WAITING}", prefix.location());
        let waiting = Prefix::new(Remote::new(&waiting_url, self.settings)?)?;
        prefix.store.remove_folder(SCRATCH)?;
        let uploaded = match self.write(&waiting) {
            Ok(uploaded) => uploaded,
            Err(error) => {
                // What can't be tidied now is cleared by the next upload.
                let _ = prefix.remove_bookkeeping();
                let names_waiting = error.file() == Some(waiting.location());
                return Err(if names_waiting { error.with_file(prefix.location()) } else { error });
            }
        };
        if let Err(error) = self.move_into_place(prefix, &uploaded.manifest) {
            let state =
                format!("the new store is whole at {waiting_url}, but wasn't moved into place");
            return Err(error.context(state));
        }
        waiting.remove_all(waiting.files()?.keys())?;
        Ok(uploaded.report)
    }

    fn move_into_place(&self, prefix: &Prefix, manifest: &Manifest) -> Result<()> {
        prefix.remove_all(prefix.files()?.keys().filter(|key| !is_bookkeeping(key)))?;
        for (key, size) in &manifest.sizes {
            prefix.store.copy_file(&format!("{WAITING}/{key}"), key, *size)?;
        }
        self.finish(prefix, manifest)?;
        Ok(())
    }
}
