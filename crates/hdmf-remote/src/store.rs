//! The files below a place on a server.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use hdmf_build::store::{Part, Store};
use hdmf_build::{Error, ErrorKind, Result};

use crate::address;
use crate::batch::{fetch_many, unanswered};
use crate::client::Client;
use crate::fetch::{Answer, Version, changed};
use crate::listing::{Kind, Listing, Shelf};
use crate::runtime::wait;

pub(crate) struct RemoteStore {
    client: Arc<Client>,
    /// The first file that was read, which is the root's metadata and so stands for the whole store.
    anchor: OnceLock<(String, Version)>,
    /// The files that are read in parts, whose parts must all be of one version.
    versions: Mutex<HashMap<String, Version>>,
    /// The size of each file that a listing has shown.
    listed_sizes: Mutex<HashMap<String, u64>>,
    /// Where a web address turned out to be listed, if anywhere.
    found_shelf: OnceLock<Option<Shelf>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn list(
    client: &Arc<Client>,
    shelf: Shelf,
    folder: &str,
    kind: Kind,
) -> Result<Listing> {
    let client = client.clone();
    let folder = folder.to_owned();
    wait(async move { client.list(&shelf, &folder, kind).await })
}

impl RemoteStore {
    pub(crate) fn new(client: Arc<Client>) -> Self {
        Self {
            client,
            anchor: OnceLock::new(),
            versions: Mutex::default(),
            listed_sizes: Mutex::default(),
            found_shelf: OnceLock::new(),
        }
    }

    fn accept(&self, (key, part): &(String, Part), answer: Answer) -> Result<Option<Vec<u8>>> {
        let listed_size = lock(&self.listed_sizes).get(key).copied();
        let Some((bytes, version)) = answer else {
            let was_seen = listed_size.is_some() || lock(&self.versions).contains_key(key);
            return if was_seen { Err(changed().context(key)) } else { Ok(None) };
        };
        if let Some(listed) = listed_size.filter(|listed| *listed != version.size) {
            let cause = format!("{key} has {} bytes, but was listed with {listed}", version.size);
            return Err(Error::new(ErrorKind::Io, cause));
        }
        self.anchor.get_or_init(|| (key.clone(), version.clone()));
        if *part != Part::All
            && *lock(&self.versions).entry(key.clone()).or_insert_with(|| version.clone())
                != version
        {
            return Err(changed());
        }
        if part.within(version.size).is_none() {
            return Err(Error::corrupt(format!("{key} is cut short")));
        }
        Ok(Some(bytes))
    }

    fn list(&self, shelf: Shelf, folder: &str, kind: Kind) -> Result<Listing> {
        let listing = list(&self.client, shelf, folder, kind)?;
        // A bucket lists a folder that has gone as an empty one.
        if listing.is_empty() {
            self.confirm_unchanged()?;
        }
        Ok(listing)
    }

    /// The files at any depth; `None` unless this is in a bucket that we may list.
    fn list_files(&self, folder: &str, kind: Kind) -> Result<Option<Listing>> {
        if let Some(shelf) = self.client.shelf() {
            return match self.list(shelf, folder, kind) {
                Err(error) if error.kind() == ErrorKind::Denied => Ok(None),
                listing => listing.map(Some),
            };
        }
        // Looking for the bucket of a web address pays only for the whole store. A web server owes
        // us no listing, and without one every file is asked for.
        let shelf = if folder.is_empty() {
            self.find_shelf()
        } else {
            self.found_shelf.get().cloned().flatten()
        };
        Ok(shelf.and_then(|shelf| self.list(shelf, folder, kind).ok()))
    }

    /// Many web addresses are those of a public bucket. A listing counts if it shows the root's metadata as we read it.
    fn find_shelf(&self) -> Option<Shelf> {
        let (key, version) = self.anchor.get()?;
        let is_ours = |shelf: &Shelf| {
            let listing = list(&self.client, shelf.clone(), "", Kind::Shallow);
            listing
                .is_ok_and(|all| all.files.get(key).is_some_and(|file| file.size == version.size))
        };
        let find = || self.client.possible_shelves().into_iter().find(is_ours);
        self.found_shelf.get_or_init(find).clone()
    }
}

impl Store for RemoteStore {
    fn location(&self) -> &str {
        &self.client.location
    }

    fn is_remote(&self) -> bool {
        true
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        let request = (key.to_owned(), part);
        let mut answers = fetch_many(&self.client, std::slice::from_ref(&request))?;
        self.accept(&request, answers.pop().ok_or_else(unanswered)?)
    }

    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        let found = parts
            .iter()
            .zip(fetch_many(&self.client, parts)?)
            .map(|(part, answer)| self.accept(part, answer))
            .collect::<Result<Vec<_>>>()?;
        // A chunk that is absent reads as fill values, which would be wrong if the whole store had gone.
        if found.iter().any(Option::is_none) {
            self.confirm_unchanged()?;
        }
        Ok(found)
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        let shelf = self.client.shelf().or_else(|| self.find_shelf()).ok_or_else(|| {
            Error::unsupported(
                "its members aren't in consolidated metadata, and this HTTP server can't list them",
            )
        })?;
        Ok(self.list(shelf, folder, Kind::Shallow)?.folders.into_iter().collect())
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        let Some(listing) = self.list_files(folder, Kind::Deep)? else { return Ok(None) };
        let files = listing.sizes();
        let sizes = files.iter().map(|(name, size)| (address::key(folder, name), *size));
        lock(&self.listed_sizes).extend(sizes);
        Ok(Some(files))
    }

    fn count_files(&self, folder: &str) -> Result<Option<u64>> {
        match self.list_files(folder, Kind::DeepByMarker) {
            Ok(listing) => Ok(listing.map(|listing| listing.files.len() as u64)),
            Err(error) if error.downcast_ref::<std::io::Error>().is_some() => Err(error),
            // Not every server has this request. Without a count, nothing is taken as proven.
            Err(_) => Ok(None),
        }
    }

    fn stamp(&self) -> Result<Option<String>> {
        let Some(listing) = self.list_files("", Kind::Deep)? else { return Ok(None) };
        if !listing.files.values().all(|file| file.shows_changes()) {
            return Ok(None);
        }
        let mut hasher = DefaultHasher::new();
        listing.files.hash(&mut hasher);
        self.anchor.get().map(|(_, version)| version.stamp()).hash(&mut hasher);
        Ok(Some(format!("{:016x}", hasher.finish())))
    }

    fn confirm_unchanged(&self) -> Result<()> {
        let Some((key, version)) = self.anchor.get().cloned() else { return Ok(()) };
        let client = self.client.clone();
        let is_unchanged = wait(async move { client.still_has(&key, &version).await })?;
        if is_unchanged { Ok(()) } else { Err(changed()) }
    }
}
