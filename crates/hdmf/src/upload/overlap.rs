//! Finding out whether an upload would destroy, or write into, what it reads.
//!
//! One place has many spellings: HTTP or S3, the bucket in the host or in the path, another name
//! for the host, a mounted folder. So we put a marker at the destination, and look for it from the
//! side of the source.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use hdmf_build::backend::Entry;
use hdmf_build::store::Part;
use hdmf_build::{Error, ErrorKind, File, Link, Result};
use hdmf_remote::{Options, Remote};
use percent_encoding::percent_decode_str;

use super::keys::{UNFINISHED, is_stray};
use crate::location::{location_of, server_url};
use crate::remote::is_unanswered;

const OVERLAP: &str = "the destination is the source, lies inside it or holds it";

/// The text of a marker that no other upload has.
pub(super) fn new_marker() -> String {
    format!("hdmf upload 1\n{:016x}\n", RandomState::new().hash_one(std::process::id()))
}

/// Whether one location is the other or lies in it, as they are spelled.
fn overlap_by_name(a: &str, b: &str) -> bool {
    let normalized = |location: &str| match location.split_once("://") {
        Some((scheme, rest)) => {
            format!("{}://{}/", scheme.to_lowercase(), rest.trim_end_matches('/'))
        }
        None => format!("{location}/"),
    };
    let a = normalized(a);
    let b = normalized(b);
    a.starts_with(&b) || b.starts_with(&a)
}

pub(super) fn refuse_by_name(source: &str, destination: &str) -> Result<()> {
    if overlap_by_name(source, destination) { Err(Error::invalid(OVERLAP)) } else { Ok(()) }
}

/// Fails if the source, or a file that it links to, overlaps a `location` that has just got `marker`.
pub(super) fn refuse(
    source: &File,
    location: &str,
    present: &BTreeMap<String, u64>,
    marker: &str,
    settings: &Options,
) -> Result<()> {
    let destination = Destination { location, present, marker, settings };
    if destination.holds(source.location())?
        || destination.lies_in(source.location())?
        || destination.has_file_like(source)?
    {
        return Err(Error::invalid(OVERLAP));
    }
    if present.is_empty() {
        return Ok(());
    }
    refuse_linked_files(source, &destination)
}

/// Fails if the destination holds a file that the source links to, directly or not.
fn refuse_linked_files(source: &File, destination: &Destination<'_>) -> Result<()> {
    let mut seen = HashSet::from([source.location().to_owned()]);
    let mut pending = vec![source.clone()];
    while let Some(file) = pending.pop() {
        for name in linked_names(&file) {
            let is_endangered = match file.linked_file(&name) {
                Ok(linked) if seen.contains(linked.location()) => false,
                Ok(linked) => {
                    seen.insert(linked.location().to_owned());
                    pending.push(linked.clone());
                    destination.holds(linked.location())? || destination.has_file_like(&linked)?
                }
                Err(_) => destination.holds_unopened(file.location(), &name)?,
            };
            if is_endangered {
                let name = location_of(&name);
                let cause =
                    format!("the source links to {name}, which this upload would overwrite");
                return Err(Error::invalid(cause));
            }
        }
    }
    Ok(())
}

/// The files that external links name. What can't be listed fails the copy, before anything is removed.
fn linked_names(file: &File) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    for (_, entry) in file.root().walk().flatten() {
        if let Entry::Link(Link::External { file, .. }) = entry {
            names.insert(file);
        }
    }
    names
}

/// Where the upload goes, with the files that were there before it got the marker.
struct Destination<'a> {
    location: &'a str,
    present: &'a BTreeMap<String, u64>,
    marker: &'a str,
    settings: &'a Options,
}

impl Destination<'_> {
    /// Whether our marker is at `key` below a URL or a local folder.
    fn is_seen_at(&self, folder: &str, key: &str) -> Result<bool> {
        if server_url(Path::new(folder)).is_none() {
            let found = std::fs::read(Path::new(folder).join(key));
            return Ok(found.is_ok_and(|found| found == self.marker.as_bytes()));
        }
        // Only a part, as some servers answer any path below a file with all of that file.
        let part = Part::Range(0..self.marker.len() as u64);
        let remote = Remote::new(folder, self.settings);
        match remote.and_then(|remote| remote.store().get_part(key, part)) {
            Ok(found) => Ok(found.as_deref() == Some(self.marker.as_bytes())),
            // Silence proves nothing. A server that answers has many ways to say that it lacks a file.
            Err(error) if is_unanswered(&error) => {
                Err(error.context("it can't be told whether the source is the destination"))
            }
            Err(_) => Ok(false),
        }
    }

    /// Whether the destination has this file or folder, in any case of letters.
    fn has(&self, key: &str) -> bool {
        let key = percent_decode_str(key).decode_utf8_lossy().to_lowercase();
        self.present.keys().any(|present| {
            let present = percent_decode_str(present).decode_utf8_lossy().to_lowercase();
            present.strip_prefix(&key).is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
        })
    }

    /// Whether the destination is `location`, or a folder above it.
    fn holds(&self, location: &str) -> Result<bool> {
        let location = match Path::new(location).canonicalize() {
            Ok(real) => real.to_string_lossy().into_owned(),
            Err(_) => location.to_owned(),
        };
        if overlap_by_name(&location, self.location) || self.is_seen_at(&location, UNFINISHED)? {
            return Ok(true);
        }
        let start = location.find("://").map_or(0, |scheme| scheme + "://".len());
        for (slash, _) in location[start..].match_indices('/') {
            let (folder, key) = location.split_at(start + slash);
            if self.has(&key[1..]) && self.is_seen_at(folder, UNFINISHED)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The same for a link that wasn't followed, whose host we may not be allowed to contact.
    fn holds_unopened(&self, from: &str, name: &str) -> Result<bool> {
        if server_url(Path::new(name)).is_some() {
            return Ok(self.seems_to_hold(&location_of(name)));
        }
        match server_url(Path::new(from)) {
            Some(from) => self.holds(&hdmf_remote::join(from, name)?),
            None => Ok(false),
        }
    }

    /// Whether a URL is spelled as if it led to the destination's bucket and prefix.
    fn seems_to_hold(&self, url: &str) -> bool {
        let (_, path) = self.location.split_once("://").unwrap_or_default();
        let (bucket, prefix) = path.split_once('/').unwrap_or((path, ""));
        let names_bucket =
            url.contains(&format!("/{bucket}/")) || url.contains(&format!("//{bucket}."));
        let decoded = format!("{}/", percent_decode_str(url).decode_utf8_lossy());
        let names_prefix = prefix.is_empty() || decoded.contains(&format!("/{prefix}/"));
        overlap_by_name(url, self.location) || (names_bucket && names_prefix)
    }

    /// Whether the destination is a folder inside `location`.
    fn lies_in(&self, location: &str) -> Result<bool> {
        let (_, path) = self.location.split_once("://").unwrap_or_default();
        for (slash, _) in path.match_indices('/') {
            if self.is_seen_at(location, &format!("{}/{UNFINISHED}", &path[slash + 1..]))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether a stray file at the destination has the size and ETag of `file`.
    ///
    /// A signed URL, or one that is redirected, shows no marker beside its file.
    fn has_file_like(&self, file: &File) -> Result<bool> {
        let mut strays =
            self.present.iter().filter(|(key, size)| **size > 0 && is_stray(key)).peekable();
        if strays.peek().is_none() || server_url(Path::new(file.location())).is_none() {
            return Ok(false);
        }
        let Some(stamp) = file.source().stamp()? else { return Ok(false) };
        for (key, _) in strays {
            if self.stamp_of(key)?.is_some_and(|stray_stamp| stamp.contains(&stray_stamp)) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn stamp_of(&self, key: &str) -> Result<Option<String>> {
        let remote = Remote::new(&format!("{}/{key}", self.location), self.settings);
        match remote.and_then(|remote| remote.file()) {
            Ok(file) => Ok(file.and_then(|file| file.stamp())),
            // No URL can name it, so it isn't the source.
            Err(error) if error.kind() == ErrorKind::Invalid => Ok(None),
            Err(error) => Err(error),
        }
    }
}
