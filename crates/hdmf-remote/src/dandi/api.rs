//! Asking the archive's API, which alone is shown the key.

use std::collections::HashSet;
use std::sync::Arc;

use hdmf_build::{Error, ErrorKind, Result};
use reqwest::{Method, StatusCode};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use url::Url;

use super::address::{Choice, DandiAddress, Instance, Target};
use super::asset::Asset;
use crate::address;
use crate::message::{Redirects, Reply, Request};
use crate::options::Options;
use crate::transport::Transport;

const PAGE_SIZE: &str = "1000";
/// The API asks for patience when it is busy, so it gets more attempts than other servers.
const ATTEMPTS: u32 = 10;

pub(super) struct Api {
    base: Url,
    instance: Option<&'static Instance>,
    key: Option<String>,
    pub(super) transport: Transport,
}

#[derive(Deserialize)]
struct Dandiset {
    most_recent_published_version: Option<Version>,
    draft_version: Version,
}

#[derive(Deserialize)]
struct Version {
    version: String,
}

#[derive(Deserialize)]
struct Page {
    count: Option<usize>,
    next: Option<String>,
    results: Vec<Listed>,
}

#[derive(Deserialize)]
struct Listed {
    asset_id: String,
    path: String,
    size: u64,
    zarr: Option<String>,
}

fn faulty(cause: &str) -> Error {
    Error::new(ErrorKind::Io, format!("the answer of DANDI's API {cause}"))
}

impl Api {
    pub(super) fn new(address: &DandiAddress, options: &Options) -> Result<Arc<Self>> {
        let instance = address.instance;
        let key = instance.and_then(|instance| options.variable(&instance.key_variable()));
        let transport = Transport::new(options.chosen_timeout())?;
        Ok(Arc::new(Self { base: address.api.clone(), instance, key, transport }))
    }

    pub(super) fn has_key(&self) -> bool {
        self.key.is_some()
    }

    /// The URL of a path in the API, which always ends in a slash.
    pub(super) fn url(&self, path: &str) -> Result<Url> {
        address::below(&self.base, &format!("{path}/"))
    }

    /// The answer, of any status. The key is left out if the URL isn't the API's, as a `next` may not be.
    pub(super) async fn send(&self, mut request: Request) -> Result<Reply> {
        let is_ours = request.url.origin() == self.base.origin()
            && request
                .url
                .path()
                .starts_with(&format!("{}/", self.base.path().trim_end_matches('/')));
        if let Some(key) = self.key.as_deref().filter(|_| is_ours) {
            request.set_header("authorization", &format!("token {}", key.trim()))?;
        }
        if request.redirects == Redirects::All {
            request.redirects = Redirects::Anonymous;
        }
        request.attempts = ATTEMPTS;
        self.transport.exchange(&request).await
    }

    /// The error for an answer that gives nothing. Its text is left out, as it may repeat the key.
    pub(super) fn refusal(&self, reply: &Reply, what: &str) -> Error {
        let variable = self.instance.map(Instance::key_variable);
        let advice = match (reply.status, variable) {
            (StatusCode::NOT_FOUND, _) => return Error::not_found(format!("DANDI has no {what}")),
            (StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN, None) => {
                "a key is sent only to the API that DANDI_API_URL names".to_owned()
            }
            (StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN, Some(variable)) => match self.key {
                Some(_) => format!("the key in {variable} is wrong, or not that of an owner"),
                None => format!("if it is under embargo, put an owner's key in {variable}"),
            },
            _ => return reply.refusal(),
        };
        Error::new(ErrorKind::Denied, format!("DANDI refuses the {what}; {advice}"))
    }

    pub(super) async fn get<T: DeserializeOwned>(&self, url: Url, what: &str) -> Result<T> {
        let reply = self.send(Request::new(Method::GET, url)).await?;
        if !reply.status.is_success() {
            return Err(self.refusal(&reply, what));
        }
        let parsed = reply.body.and_then(|body| serde_json::from_slice(&body).ok());
        parsed.ok_or_else(|| faulty(&format!("about the {what} can't be understood")))
    }

    /// The assets of an address, of which there is at least one.
    pub(super) async fn assets(self: Arc<Self>, address: &DandiAddress) -> Result<Vec<Asset>> {
        let (id, version, choice) = match &address.target {
            Target::Asset { id } => return Ok(vec![Asset::by_id(self, id).await?]),
            Target::Dandiset { id, version, choice } => (id, version, choice),
        };
        let version = match version {
            Some(version) => version.clone(),
            None => self.newest_version(id).await?,
        };
        let mut listed = self.list(id, &version, choice).await?;
        listed.sort_by(|a, b| a.path.cmp(&b.path));
        let chosen = chosen(listed, choice);
        if chosen.is_empty() {
            let cause = format!("version {version} of dandiset {id} has no such asset");
            return Err(Error::not_found(cause));
        }
        let mut assets = Vec::new();
        for Listed { asset_id, path, size, zarr } in chosen {
            let location = match self.instance {
                Some(instance) => format!("dandi://{}/{id}@{version}/{path}", instance.name),
                None => self.url(&format!("assets/{asset_id}"))?.into(),
            };
            assets.push(Asset { api: self.clone(), id: asset_id, location, path, size, zarr });
        }
        Ok(assets)
    }

    async fn newest_version(&self, id: &str) -> Result<String> {
        let url = self.url(&format!("dandisets/{id}"))?;
        let dandiset: Dandiset = self.get(url, &format!("dandiset {id}")).await?;
        Ok(dandiset.most_recent_published_version.unwrap_or(dandiset.draft_version).version)
    }

    async fn list(&self, id: &str, version: &str, choice: &Choice) -> Result<Vec<Listed>> {
        let mut url = self.url(&format!("dandisets/{id}/versions/{version}/assets"))?;
        let (name, value) = match choice {
            Choice::Path(path) | Choice::Folder(path) | Choice::Prefix(path) => ("path", path),
            Choice::Glob(pattern) => ("glob", pattern),
        };
        url.query_pairs_mut().append_pair("order", "path").append_pair("page_size", PAGE_SIZE);
        if !value.is_empty() {
            url.query_pairs_mut().append_pair(name, value);
        }
        let what = format!("version {version} of dandiset {id}");
        let mut asked = HashSet::new();
        let mut count = None;
        let mut listed = Vec::new();
        while asked.insert(url.clone()) {
            let page: Page = self.get(url.clone(), &what).await?;
            count = count.or(page.count);
            listed.extend(page.results);
            let Some(next) = page.next else {
                let distinct: HashSet<_> = listed.iter().map(|asset| &asset.asset_id).collect();
                if distinct.len() != listed.len() || count.is_some_and(|all| all != listed.len()) {
                    return Err(faulty(
                        "has other assets than it counted; the draft may be changing",
                    ));
                }
                return Ok(listed);
            };
            url = url.join(&next).map_err(|_| faulty("names a next page that is no URL"))?;
        }
        Err(faulty("leads back to a page that it gave before"))
    }
}

/// The API matches a path as a prefix and without case, so we compare it again.
fn chosen(mut listed: Vec<Listed>, choice: &Choice) -> Vec<Listed> {
    match choice {
        Choice::Path(path) if listed.iter().any(|asset| asset.path == *path) => {
            listed.retain(|asset| asset.path == *path);
        }
        Choice::Path(path) => listed.retain(|asset| asset.path.starts_with(&format!("{path}/"))),
        Choice::Folder(start) | Choice::Prefix(start) => {
            listed.retain(|asset| asset.path.starts_with(start));
        }
        Choice::Glob(_) => {}
    }
    listed
}
