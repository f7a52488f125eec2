//! Requests: made concurrently, retried within a bound, and explained without secrets.

use std::sync::{Arc, LazyLock, mpsc};
use std::time::Duration;

use base64::Engine;
use futures_util::TryStreamExt;
use hdmf_build::store::Part;
use hdmf_build::{Error, ErrorKind, Result};
use object_store::aws::AmazonS3ConfigKey;
use object_store::http::HttpBuilder;
use object_store::path::Path;
use object_store::{
    BackoffConfig, ClientOptions, GetOptions, GetRange, HeaderMap, ObjectMeta, ObjectStore,
    RetryConfig,
};
use percent_encoding::percent_decode_str;

use crate::{Options, address, credentials};

/// Requests in flight for one read.
pub(crate) const CONCURRENCY: usize = 16;
const RETRIES: usize = 4;

static RUNTIME: LazyLock<std::io::Result<tokio::runtime::Runtime>> = LazyLock::new(|| {
    tokio::runtime::Builder::new_multi_thread()
        .worker_threads(2)
        .thread_name("hdmf-remote")
        .enable_all()
        .build()
});

pub(crate) fn spawn(work: impl Future<Output = ()> + Send + 'static) -> Result<()> {
    RUNTIME
        .as_ref()
        .map(|runtime| drop(runtime.spawn(work)))
        .map_err(|error| Error::new(ErrorKind::Io, error))
}

/// Waits on a channel and not in the runtime, so that it may be called from inside the caller's own.
pub(crate) fn wait<T: Send + 'static>(
    work: impl Future<Output = Result<T>> + Send + 'static,
) -> Result<T> {
    let (sender, receiver) = mpsc::sync_channel(1);
    spawn(async move { drop(sender.send(work.await)) })?;
    receiver.recv().map_err(|_| Error::new(ErrorKind::Io, "the request was abandoned"))?
}

/// What tells one content of a file from another.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Version {
    pub(crate) size: u64,
    stamp: String,
}

impl From<&ObjectMeta> for Version {
    fn from(meta: &ObjectMeta) -> Self {
        Self {
            size: meta.size,
            stamp: meta.e_tag.clone().unwrap_or_else(|| meta.last_modified.to_string()),
        }
    }
}

pub(crate) fn changed() -> Error {
    Error::new(ErrorKind::Io, "it changed on the server while it was being read")
}

pub(crate) struct Client {
    pub(crate) store: Arc<dyn ObjectStore>,
    pub(crate) location: String,
    pub(crate) is_bucket: bool,
    prefix: String,
}

/// object_store's message holds the URL and the server's answer, either of which may hold a secret.
pub(crate) fn explain(error: &object_store::Error) -> Error {
    let text = error.to_string();
    let answer = text
        .split_once("status code: ")
        .map(|(_, rest)| rest.split(':').next().unwrap_or_default());
    let code = text
        .split_once("<Code>")
        .and_then(|(_, rest)| rest.split('<').next())
        .filter(|code| code.chars().all(|c| c.is_ascii_alphabetic()));
    if let Some(status) = answer {
        let kind = if status.starts_with("401") || status.starts_with("403") {
            ErrorKind::Denied
        } else {
            ErrorKind::Io
        };
        return Error::new(
            kind,
            format!(
                "the server answered {status}{}",
                code.map(|code| format!(" ({code})")).unwrap_or_default()
            ),
        );
    }
    if matches!(error, object_store::Error::NotSupported { .. }) || text.contains("non-partial") {
        return Error::unsupported(
            "the server ignores range requests, so the file must be downloaded to be read",
        );
    }
    let root = std::iter::successors(Some(error as &dyn std::error::Error), |error| error.source())
        .last()
        .map(ToString::to_string);
    let words: Vec<_> = root
        .iter()
        .flat_map(|text| text.split(' '))
        .take_while(|word| !word.starts_with('<'))
        .map(address::without_secrets)
        .collect();
    Error::new(ErrorKind::Io, format!("the request failed: {}", words.join(" ")))
}

impl Client {
    pub(crate) fn new(url: &str, options: &Options) -> Result<Self> {
        let from_variable =
            || Duration::try_from_secs_f64(options.variable("HDMF_TIMEOUT")?.parse().ok()?).ok();
        let timeout = options.timeout.or_else(from_variable).unwrap_or(Duration::from_secs(15));
        let settings = ClientOptions::new()
            .with_allow_http(true)
            .with_connect_timeout(timeout)
            .with_read_timeout(timeout)
            .with_timeout_disabled();
        let backoff = BackoffConfig {
            init_backoff: Duration::from_millis(50),
            max_backoff: Duration::from_secs(2),
            base: 3.0,
        };
        let retry =
            RetryConfig { backoff, max_retries: RETRIES, retry_timeout: timeout.saturating_mul(3) };
        let location = address::without_secrets(url);
        let Some((_, rest)) =
            url.split_once("://").filter(|(scheme, _)| scheme.eq_ignore_ascii_case("s3"))
        else {
            return Ok(Self {
                store: http_store(url, settings, retry)?,
                location,
                is_bucket: false,
                prefix: String::new(),
            });
        };
        let (bucket, prefix) = rest.split_once('/').unwrap_or((rest, ""));
        let mut builder = credentials::builder(options).with_bucket_name(bucket).with_retry(retry);
        // At AWS a bucket answers only in its own region, which needn't be the user's usual one.
        if builder.get_config_value(&AmazonS3ConfigKey::Endpoint).is_none() {
            let (bucket, settings) = (bucket.to_owned(), settings.clone());
            match wait(async move {
                object_store::aws::resolve_bucket_region(&bucket, &settings)
                    .await
                    .map_err(|error| explain(&error))
            }) {
                Ok(region) => builder = builder.with_region(region),
                Err(error) if builder.get_config_value(&AmazonS3ConfigKey::Region).is_none() => {
                    return Err(error);
                }
                Err(_) => {}
            }
        }
        let store =
            builder.with_client_options(settings).build().map_err(|error| explain(&error))?;
        Ok(Self {
            store: Arc::new(store),
            location,
            is_bucket: true,
            prefix: prefix.trim_matches('/').to_owned(),
        })
    }

    pub(crate) fn path(&self, key: &str) -> Result<Path> {
        let joined = [self.prefix.as_str(), key].join("/");
        Path::parse(joined.trim_matches('/'))
            .map_err(|_| Error::invalid(format!("{key:?} can't be the name of a file on a server")))
    }

    /// One request, for a file that may be absent. A range may end past the file.
    pub(crate) async fn fetch(&self, key: &str, part: &Part) -> Result<Option<(Vec<u8>, Version)>> {
        let range = match part {
            Part::All => None,
            Part::Range(range) => Some(GetRange::Bounded(range.clone())),
            Part::Last(count) => Some(GetRange::Suffix(*count)),
            _ => return Err(Error::unsupported("this kind of part can't be asked of a server")),
        };
        let (path, mut retries) = (self.path(key)?, 0);
        loop {
            let response = match self
                .store
                .get_opts(&path, GetOptions { range: range.clone(), ..GetOptions::default() })
                .await
            {
                Err(error @ object_store::Error::NotFound { .. })
                    if !error.to_string().contains("405 ") =>
                {
                    return Ok(None);
                }
                response => response.map_err(|error| explain(&error))?,
            };
            let (version, len) =
                (Version::from(&response.meta), response.range.end - response.range.start);
            // The body is gathered as it comes, so that a stated length sizes nothing.
            let body = response.into_stream().try_fold(Vec::new(), async |mut bytes, piece| {
                bytes.extend_from_slice(&piece);
                Ok(bytes)
            });
            // object_store resumes a broken body only for a file with an ETag.
            match body.await {
                Ok(bytes) if bytes.len() as u64 == len => return Ok(Some((bytes, version))),
                _ if retries < 2 => retries += 1,
                Ok(_) => {
                    return Err(Error::new(ErrorKind::Io, "the server's answer was cut short"));
                }
                Err(error) => return Err(explain(&error)),
            }
        }
    }
}

fn http_store(
    url: &str,
    mut settings: ClientOptions,
    retry: RetryConfig,
) -> Result<Arc<dyn ObjectStore>> {
    let mut url = address::parse(url)?;
    if !url.username().is_empty() {
        let login = format!("{}:{}", url.username(), url.password().unwrap_or_default());
        let value = format!(
            "Basic {}",
            base64::engine::general_purpose::STANDARD
                .encode(percent_decode_str(&login).collect::<Vec<_>>())
        );
        let mut headers = HeaderMap::new();
        headers.insert("authorization", value.parse().map_err(Error::invalid)?);
        settings = settings.with_default_headers(headers);
        // Neither can fail for a URL with a host.
        let _ = (url.set_username(""), url.set_password(None));
    }
    url.path_segments_mut().into_iter().for_each(|mut segments| _ = segments.pop_if_empty());
    let builder = HttpBuilder::new().with_url(url).with_client_options(settings).with_retry(retry);
    Ok(Arc::new(builder.build().map_err(|error| explain(&error))?))
}
