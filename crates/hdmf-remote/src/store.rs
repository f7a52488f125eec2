//! The files below a place on a server.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, Mutex, OnceLock};

use hdmf_build::store::{Part, Store};
use hdmf_build::support::lock;
use hdmf_build::{Error, ErrorKind, Result};

use crate::address::{self, BucketPrefix};
use crate::batch::fetch_many;
use crate::client::Client;
use crate::error::RequestError;
use crate::fetch::Fetched;
use crate::listing::{Listing, ListingKind};
use crate::runtime::wait;
use crate::version::Version;

pub(crate) struct RemoteStore {
    client: Arc<Client>,
    /// The first file that was read, which is the root's metadata and so stands for the whole store.
    anchor: OnceLock<(String, Version)>,
    /// The files that are read in parts, whose parts must all be of one version.
    versions: Mutex<HashMap<String, Version>>,
    /// The size of each file that a listing has shown.
    listed_sizes: Mutex<HashMap<String, u64>>,
    /// Where a web address turned out to be listed, if anywhere.
    found_prefix: OnceLock<Option<BucketPrefix>>,
}

pub(crate) fn list(
    client: &Arc<Client>,
    bucket_prefix: BucketPrefix,
    folder: &str,
    kind: ListingKind,
) -> Result<Listing> {
    let client = client.clone();
    let folder = folder.to_owned();
    wait(async move { client.list(&bucket_prefix, &folder, kind).await })
}

impl RemoteStore {
    pub(crate) fn new(client: Arc<Client>) -> Self {
        Self {
            client,
            anchor: OnceLock::new(),
            versions: Mutex::default(),
            listed_sizes: Mutex::default(),
            found_prefix: OnceLock::new(),
        }
    }

    /// The bytes in an answer, if it agrees with all that we have seen of its file.
    fn accept(&self, key: &str, part: &Part, answer: Option<Fetched>) -> Result<Option<Vec<u8>>> {
        let listed_size = lock(&self.listed_sizes).get(key).copied();
        let Some(fetched) = answer else {
            let was_seen = listed_size.is_some() || lock(&self.versions).contains_key(key);
            if was_seen {
                return Err(Error::from(RequestError::Changed).context(key));
            }
            return Ok(None);
        };
        let size = fetched.version.size;
        if let Some(listed) = listed_size
            && listed != size
        {
            return Err(
                RequestError::SizeUnlikeListing { key: key.to_owned(), size, listed }.into()
            );
        }
        self.anchor.get_or_init(|| (key.to_owned(), fetched.version.clone()));
        if *part != Part::All {
            self.hold_to_first_version(key, &fetched.version)?;
        }
        fetched.into_whole_part(key, part).map(Some)
    }

    fn hold_to_first_version(&self, key: &str, version: &Version) -> Result<()> {
        let mut versions = lock(&self.versions);
        let first = versions.entry(key.to_owned()).or_insert_with(|| version.clone());
        if first == version { Ok(()) } else { Err(RequestError::Changed.into()) }
    }

    fn list(
        &self,
        bucket_prefix: BucketPrefix,
        folder: &str,
        kind: ListingKind,
    ) -> Result<Listing> {
        let listing = list(&self.client, bucket_prefix, folder, kind)?;
        // A bucket lists a folder that has gone as an empty one.
        if listing.is_empty() {
            self.confirm_unchanged()?;
        }
        Ok(listing)
    }

    /// The files at any depth, or `None` unless this is in a bucket that we may list.
    fn list_files(&self, folder: &str, kind: ListingKind) -> Result<Option<Listing>> {
        if let Some(bucket_prefix) = self.client.bucket_prefix() {
            return match self.list(bucket_prefix, folder, kind) {
                Err(error) if error.kind() == ErrorKind::Denied => Ok(None),
                listing => listing.map(Some),
            };
        }
        // Looking for the bucket of a web address pays only for the whole store. A web server owes
        // us no listing, and without one every file is asked for.
        let bucket_prefix = if folder.is_empty() {
            self.find_prefix()
        } else {
            self.found_prefix.get().cloned().flatten()
        };
        Ok(bucket_prefix.and_then(|bucket_prefix| self.list(bucket_prefix, folder, kind).ok()))
    }

    /// Many web addresses are those of a public bucket. A listing counts if it shows the root's metadata as we read it.
    fn find_prefix(&self) -> Option<BucketPrefix> {
        let (key, version) = self.anchor.get()?;
        let is_ours = |bucket_prefix: &BucketPrefix| {
            let listing = list(&self.client, bucket_prefix.clone(), "", ListingKind::Shallow);
            listing
                .is_ok_and(|all| all.files.get(key).is_some_and(|file| file.size == version.size))
        };
        let find = || self.client.possible_prefixes().into_iter().find(is_ours);
        self.found_prefix.get_or_init(find).clone()
    }
}

#[allow(clippy::missing_trait_methods, reason = "it asks the server itself, and wraps nothing")]
impl Store for RemoteStore {
    fn location(&self) -> &str {
        &self.client.location
    }

    fn is_remote(&self) -> bool {
        true
    }

    fn get_part(&self, key: &str, part: Part) -> Result<Option<Vec<u8>>> {
        let mut answers = fetch_many(&self.client, &[(key.to_owned(), part.clone())])?;
        self.accept(key, &part, answers.pop().ok_or(RequestError::Unanswered)?)
    }

    fn get_many(&self, parts: &[(String, Part)]) -> Result<Vec<Option<Vec<u8>>>> {
        let mut found = Vec::with_capacity(parts.len());
        for ((key, part), answer) in parts.iter().zip(fetch_many(&self.client, parts)?) {
            found.push(self.accept(key, part, answer)?);
        }
        // A chunk that is absent reads as fill values, which would be wrong if the whole store had gone.
        if found.iter().any(Option::is_none) {
            self.confirm_unchanged()?;
        }
        Ok(found)
    }

    fn folders(&self, folder: &str) -> Result<Vec<String>> {
        let bucket_prefix = self.client.bucket_prefix().or_else(|| self.find_prefix()).ok_or_else(|| {
            Error::unsupported(
                "its members aren't in consolidated metadata, and this HTTP server can't list them",
            )
        })?;
        Ok(self.list(bucket_prefix, folder, ListingKind::Shallow)?.folders.into_iter().collect())
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        let Some(listing) = self.list_files(folder, ListingKind::Deep)? else { return Ok(None) };
        let files = listing.sizes();
        let sizes = files.iter().map(|(name, size)| (address::key(folder, name), *size));
        lock(&self.listed_sizes).extend(sizes);
        Ok(Some(files))
    }

    fn count_files(&self, folder: &str) -> Result<Option<u64>> {
        match self.list_files(folder, ListingKind::DeepByMarker) {
            Ok(listing) => Ok(listing.map(|listing| listing.files.len() as u64)),
            Err(error) if error.downcast_ref::<std::io::Error>().is_some() => Err(error),
            // Not every server has this request. Without a count, nothing is taken as proven.
            Err(_) => Ok(None),
        }
    }

    fn stamp(&self) -> Result<Option<String>> {
        let Some(listing) = self.list_files("", ListingKind::Deep)? else { return Ok(None) };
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
        if is_unchanged { Ok(()) } else { Err(RequestError::Changed.into()) }
    }
}
