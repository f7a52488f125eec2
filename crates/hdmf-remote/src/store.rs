//! The files below a place on a server.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use futures_util::TryStreamExt;
use hdmf_build::store::{Part, Store};
use hdmf_build::{Error, ErrorKind, Result};
use object_store::path::Path;

use crate::batch::{Answer, fetch_many};
use crate::client::{Client, Version, changed, explain, wait};

pub(crate) struct RemoteStore {
    client: Arc<Client>,
    /// The first file that was read, which is the root's metadata and so stands for the whole store.
    anchor: OnceLock<(String, Version)>,
    /// The files that are read in parts, whose parts must all be of one version.
    versions: Mutex<HashMap<String, Version>>,
}

impl RemoteStore {
    pub(crate) fn new(client: Arc<Client>) -> Self {
        Self { client, anchor: OnceLock::new(), versions: Mutex::default() }
    }

    fn accept(&self, (key, part): &(String, Part), answer: Answer) -> Result<Option<Vec<u8>>> {
        let Some((bytes, version)) = answer else { return Ok(None) };
        self.anchor.get_or_init(|| (key.clone(), version.clone()));
        let mut versions = self.versions.lock().unwrap_or_else(PoisonError::into_inner);
        if *part != Part::All
            && *versions.entry(key.clone()).or_insert_with(|| version.clone()) != version
        {
            return Err(changed());
        }
        part.within(version.size)
            .map(|_| Some(bytes))
            .ok_or_else(|| Error::corrupt(format!("{key} is cut short")))
    }
}

/// Each file below a folder, by its key relative to it and its size.
pub(crate) fn list_files(client: &Arc<Client>, folder: &str) -> Result<Vec<(String, u64)>> {
    let prefix = client.path(folder)?;
    let listing = client
        .store
        .list(Some(&prefix))
        .map_ok(move |file| (relative(&file.location, &prefix), file.size));
    wait(async move { listing.try_collect().await.map_err(|error| explain(&error)) })
}

pub(crate) fn list_folders(client: &Arc<Client>, folder: &str) -> Result<Vec<String>> {
    let (prefix, store) = (client.path(folder)?, client.store.clone());
    wait(async move {
        let listing =
            store.list_with_delimiter(Some(&prefix)).await.map_err(|error| explain(&error))?;
        Ok(listing.common_prefixes.iter().map(|folder| relative(folder, &prefix)).collect())
    })
}

fn relative(path: &Path, prefix: &Path) -> String {
    path.as_ref()
        .strip_prefix(prefix.as_ref())
        .unwrap_or_default()
        .trim_start_matches('/')
        .to_owned()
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
        self.accept(
            &request,
            fetch_many(&self.client, std::slice::from_ref(&request))?.pop().flatten(),
        )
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
        if !self.client.is_bucket {
            return Err(Error::unsupported(
                "its members aren't in consolidated metadata, and HTTP can't list them",
            ));
        }
        list_folders(&self.client, folder)
    }

    fn files(&self, folder: &str) -> Result<Option<Vec<(String, u64)>>> {
        match self.client.is_bucket.then(|| list_files(&self.client, folder)).transpose() {
            Err(error) if error.kind() == ErrorKind::Denied => Ok(None),
            files => files,
        }
    }

    fn confirm_unchanged(&self) -> Result<()> {
        let Some((key, version)) = self.anchor.get() else { return Ok(()) };
        let (client, path) = (self.client.clone(), self.client.path(key)?);
        // The answer's head says enough, and its body is never read. A signed URL may not allow HEAD.
        let now = wait(async move {
            match client.store.get_opts(&path, Default::default()).await {
                Err(object_store::Error::NotFound { .. }) => Err(changed()),
                response => response
                    .map(|response| Version::from(&response.meta))
                    .map_err(|error| explain(&error)),
            }
        })?;
        if now == *version { Ok(()) } else { Err(changed()) }
    }
}
