//! One file or store of the archive.

use std::fmt;
use std::sync::Arc;

use hdmf_build::{Error, ErrorKind, Result};
use reqwest::{Method, StatusCode};
use serde::Deserialize;
use url::Url;

use super::api::Api;
use super::download::Download;
use crate::address;
use crate::client::Client;
use crate::message::Request;
use crate::remote::Remote;
use crate::runtime::wait;

/// A file or a Zarr store in the DANDI archive. [`dandi_assets`](crate::dandi_assets) finds them.
#[derive(Clone)]
pub struct Asset {
    pub(super) api: Arc<Api>,
    pub(super) id: String,
    pub(super) location: String,
    pub(super) path: String,
    pub(super) size: u64,
    /// The id of its store, if it is one.
    pub(super) zarr: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Metadata {
    content_size: u64,
    content_url: Vec<String>,
    #[serde(default)]
    path: String,
}

impl Metadata {
    async fn of(api: &Api, id: &str) -> Result<Self> {
        api.get(api.url(&format!("assets/{id}"))?, &format!("asset {id}")).await
    }

    /// The unsigned URL in the bucket, which follows that for downloading.
    fn url_in_bucket(&self) -> Result<Url> {
        let absent = || Error::new(ErrorKind::Io, "DANDI doesn't say where the asset is stored");
        address::parse(self.content_url.last().ok_or_else(absent)?)
    }

    fn zarr_id(&self) -> Result<Option<String>> {
        let url = self.url_in_bucket()?;
        let mut parts = url.path().trim_end_matches('/').rsplit('/');
        let id = parts.next().map(str::to_owned);
        let is_store = parts.next() == Some("zarr") || self.path.ends_with(".zarr");
        Ok(id.filter(|_| is_store))
    }
}

impl Asset {
    pub(super) async fn by_id(api: Arc<Api>, id: &str) -> Result<Self> {
        let metadata = Metadata::of(&api, id).await?;
        let zarr = metadata.zarr_id()?;
        let location = api.url(&format!("assets/{id}"))?.into();
        let Metadata { path, content_size: size, .. } = metadata;
        Ok(Self { api, id: id.to_owned(), location, path, size, zarr })
    }

    /// An address of this very asset, which names its version and holds no secret.
    pub fn location(&self) -> &str {
        &self.location
    }

    /// Its path in its dandiset.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// Its bytes, which for a store are those of all its files.
    pub fn size(&self) -> u64 {
        self.size
    }

    /// Whether it is a Zarr store, and not one file.
    pub fn is_store(&self) -> bool {
        self.zarr.is_some()
    }

    /// The place where its bytes are. A signed URL is renewed whenever it expires.
    ///
    /// # Errors
    ///
    /// For a store, which is looked up at once, it fails as [`dandi_assets`](crate::dandi_assets) does.
    pub fn remote(&self) -> Result<Remote> {
        let asset = self.clone();
        let client = wait(async move { asset.client().await });
        Ok(Remote::of(client.map_err(|error| error.in_file(&self.location))?))
    }

    async fn client(self) -> Result<Client> {
        let transport = self.api.transport.clone();
        let Some(zarr) = &self.zarr else {
            let download = Download::of_file(self.api, &self.id)?;
            return Ok(Client::of_download(self.location, transport, download));
        };
        let folder = Metadata::of(&self.api, &self.id).await?.url_in_bucket()?;
        if self.api.has_key() {
            let root = Request::new(Method::GET, address::below(&folder, "zarr.json")?);
            let status = transport.exchange(&root).await?.status;
            if matches!(status, StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN) {
                let download = Download::of_store(self.api, zarr)?;
                return Ok(Client::of_download(self.location, transport, download));
            }
        }
        Ok(Client::of_url(self.location, transport, folder))
    }
}

impl fmt::Debug for Asset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Asset").field(&self.location).finish()
    }
}
