//! Fetching through the API, which answers with a signed URL that is good for a while.

use std::sync::Arc;
use std::time::{Duration, Instant};

use hdmf_build::Result;
use reqwest::{Method, StatusCode};
use tokio::sync::Mutex;
use url::Url;

use super::api::Api;
use crate::message::{Redirects, Reply, Request};

/// A signature lasts for hours, but nothing promises that.
const TRUSTED_FOR: Duration = Duration::from_secs(600);

pub(crate) struct Download {
    api: Arc<Api>,
    url: Url,
    /// For one file, the signed URL and when it was given. Each file of a store has its own.
    signed: Option<Mutex<Option<(Url, Instant)>>>,
}

impl Download {
    pub(super) fn of_file(api: Arc<Api>, asset: &str) -> Result<Self> {
        let url = api.url(&format!("assets/{asset}/download"))?;
        Ok(Self { api, url, signed: Some(Mutex::default()) })
    }

    pub(super) fn of_store(api: Arc<Api>, zarr: &str) -> Result<Self> {
        let url = api.url(&format!("zarr/{zarr}/files"))?;
        Ok(Self { api, url, signed: None })
    }

    /// The API's URL for a file of the store, or for the one file.
    pub(crate) fn url(&self, key: &str) -> Url {
        let mut url = self.url.clone();
        if self.signed.is_none() {
            url.query_pairs_mut().append_pair("prefix", key).append_pair("download", "true");
        }
        url
    }

    /// The answer to a request for one of [`Self::url`].
    pub(crate) async fn send(&self, mut request: Request) -> Result<Reply> {
        let mut refused = None;
        loop {
            let Some(signed) = self.signed_url(refused.as_ref()).await? else {
                return self.api.send(request).await;
            };
            request.url = signed;
            let reply = self.api.transport.exchange(&request).await?;
            // S3 answers 400 if the signer's own session has expired.
            let may_have_expired = matches!(
                reply.status,
                StatusCode::BAD_REQUEST | StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN
            );
            if !may_have_expired || refused.is_some() {
                return Ok(reply);
            }
            refused = Some(std::mem::replace(&mut request.url, self.url.clone()));
        }
    }

    /// A signed URL that is newer than the `refused` one, or `None` if each request goes to the API.
    async fn signed_url(&self, refused: Option<&Url>) -> Result<Option<Url>> {
        let Some(signed) = &self.signed else { return Ok(None) };
        // The lock is held while the API is asked, so that requests side by side ask it once.
        let mut signed = signed.lock().await;
        if let Some((url, given)) = &*signed
            && Some(url) != refused
            && given.elapsed() < TRUSTED_FOR
        {
            return Ok(Some(url.clone()));
        }
        let mut request = Request::new(Method::GET, self.url.clone());
        request.redirects = Redirects::None;
        request.most_bytes = 0;
        let reply = self.api.send(request.clone()).await?;
        let Some(url) = reply.redirection(&request) else {
            // An installation may serve the bytes itself.
            let is_served = reply.status.is_success();
            return if is_served {
                Ok(None)
            } else {
                Err(self.api.refusal(&reply, "asset of this address"))
            };
        };
        *signed = Some((url.clone(), Instant::now()));
        Ok(Some(url))
    }
}
