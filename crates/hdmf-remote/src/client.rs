//! A place on a server: the URLs of its files, and who we are to it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hdmf_build::{Error, Result};
use percent_encoding::percent_decode_str;
use url::Url;

use crate::address::{self, BucketPrefix};
use crate::bucket::Bucket;
use crate::dandi::Download;
use crate::message::{Reply, Request};
use crate::options::Options;
use crate::transport::Transport;

/// Requests in flight for one read.
pub(crate) const CONCURRENCY: usize = 16;

#[derive(Clone)]
pub(crate) struct Client {
    pub(crate) location: String,
    /// It is set once the server has shown an ETag that looks like an MD5 digest and isn't one.
    pub(crate) has_opaque_tags: Arc<AtomicBool>,
    transport: Transport,
    server: Server,
}

#[derive(Clone)]
enum Server {
    Web { url: Url, authorization: Option<String> },
    Bucket { bucket: Arc<Bucket>, prefix: String },
    Dandi(Arc<Download>),
}

impl Server {
    fn on_web(url: &str) -> Result<Self> {
        let mut url = address::parse(url)?;
        if !matches!(url.scheme(), "http" | "https") {
            return Err(Error::unsupported("a URL must start with http://, https:// or s3://"));
        }
        url.set_fragment(None);
        let mut authorization = None;
        if !url.username().is_empty() || url.password().is_some() {
            let login = format!("{}:{}", url.username(), url.password().unwrap_or_default());
            let login: Vec<_> = percent_decode_str(&login).collect();
            authorization = Some(format!("Basic {}", STANDARD.encode(login)));
            // Neither can fail for a URL with a host.
            let _ = url.set_username("");
            let _ = url.set_password(None);
        }
        Ok(Self::Web { url, authorization })
    }

    fn in_bucket(path: &str, options: &Options, transport: &Transport) -> Result<Self> {
        let (name, prefix) = path.split_once('/').unwrap_or((path, ""));
        let prefix = prefix.trim_matches('/');
        // Other tools disagree on whether such a part counts.
        if !prefix.is_empty() && prefix.split('/').any(|name| matches!(name, "" | "." | "..")) {
            return Err(Error::invalid("a key in a bucket can't have `.`, `..` or an empty part"));
        }
        let bucket = Arc::new(Bucket::new(name, options, transport)?);
        Ok(Self::Bucket { bucket, prefix: prefix.to_owned() })
    }
}

impl Client {
    pub(crate) fn new(url: &str, options: &Options) -> Result<Self> {
        let transport = Transport::new(options.chosen_timeout())?;
        let server = match url.split_once("://") {
            Some((scheme, path)) if scheme.eq_ignore_ascii_case("s3") => {
                Server::in_bucket(path, options, &transport)?
            }
            _ => Server::on_web(url)?,
        };
        let location = address::without_secrets(url);
        Ok(Self { location, has_opaque_tags: Arc::default(), transport, server })
    }

    /// A place whose `location` isn't its URL.
    pub(crate) fn of_url(location: String, transport: Transport, url: Url) -> Self {
        let server = Server::Web { url, authorization: None };
        Self { location, has_opaque_tags: Arc::default(), transport, server }
    }

    pub(crate) fn of_download(location: String, transport: Transport, download: Download) -> Self {
        let server = Server::Dandi(Arc::new(download));
        Self { location, has_opaque_tags: Arc::default(), transport, server }
    }

    /// The same place spelled without a final slash, if its URL has one.
    pub(crate) fn without_final_slash(&self) -> Option<Self> {
        let mut other = self.clone();
        let Server::Web { url, .. } = &mut other.server else { return None };
        let path = url.path().strip_suffix('/').filter(|path| !path.is_empty())?.to_owned();
        url.set_path(&path);
        Some(other)
    }

    pub(crate) fn bucket(&self) -> Option<&Bucket> {
        match &self.server {
            Server::Web { .. } | Server::Dandi(_) => None,
            Server::Bucket { bucket, .. } => Some(bucket),
        }
    }

    /// Where an `s3://` place is listed.
    pub(crate) fn bucket_prefix(&self) -> Option<BucketPrefix> {
        match &self.server {
            Server::Web { .. } | Server::Dandi(_) => None,
            Server::Bucket { bucket, prefix } => {
                Some(BucketPrefix { bucket: bucket.url.clone(), key: prefix.clone() })
            }
        }
    }

    /// Where a web address would be listed if it were in a bucket that its host, or its first folder, names.
    pub(crate) fn possible_prefixes(&self) -> Vec<BucketPrefix> {
        let Server::Web { url, .. } = &self.server else { return Vec::new() };
        let path = url.path().trim_matches('/');
        let named_by_host = ("", path);
        let named_by_folder = path.split_once('/').unwrap_or((path, ""));
        let mut prefixes = Vec::new();
        for (bucket_path, key) in [named_by_host, named_by_folder] {
            let Ok(key) = percent_decode_str(key).decode_utf8() else { continue };
            let mut bucket = url.clone();
            bucket.set_path(bucket_path);
            prefixes.push(BucketPrefix { bucket, key: key.into_owned() });
        }
        prefixes
    }

    /// The URL of a file below this place, or for the empty key that of the place as it was given.
    pub(crate) fn url(&self, key: &str) -> Result<Url> {
        match &self.server {
            Server::Web { url, .. } if key.is_empty() => Ok(url.clone()),
            Server::Web { url, .. } => address::below(url, key),
            Server::Dandi(download) => Ok(download.url(key)),
            Server::Bucket { bucket, prefix } => {
                address::below(&bucket.url, &address::key(prefix, key))
            }
        }
    }

    /// The server's answer, of any status.
    pub(crate) async fn send(&self, mut request: Request) -> Result<Reply> {
        match &self.server {
            Server::Web { authorization: None, .. } | Server::Dandi(_) => {}
            Server::Web { authorization: Some(login), .. } => {
                request.set_header("authorization", login)?;
            }
            Server::Bucket { bucket, .. } => bucket.sign(&mut request).await?,
        }
        // It is set after signing, because proxies change it.
        request.set_header("accept-encoding", "identity")?;
        match &self.server {
            Server::Dandi(download) => download.send(request).await,
            _ => self.transport.exchange(&request).await,
        }
    }
}
