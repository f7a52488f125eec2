//! One exchange with a server: redirected, timed, tried again within a bound, and explained without secrets.

use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use bytes::Bytes;
use hdmf_build::{Error, ErrorKind, Result};
use reqwest::header::{self, HeaderMap, HeaderValue};
use reqwest::{Method, StatusCode};
use tokio::time::{sleep, timeout};
use url::Url;

use crate::{address, tls, xml};

const ATTEMPTS: u32 = 5;
/// Attempts that end in silence take long, so there are fewer of them.
const SILENT_ATTEMPTS: u32 = 3;
const FIRST_PAUSE: Duration = Duration::from_millis(30);
const REDIRECTS: usize = 10;
/// How much is read of an answer that only reports something.
const REPORT_BYTES: u64 = 64 << 20;
/// A body is handed to the connection in pieces of this size, which show its progress.
const PIECE_BYTES: usize = 64 << 10;
/// What the buffers between us and a server may hold. They drain unseen.
const BUFFERED_BYTES: usize = 8 << 20;
/// The least of those bytes that a server must take within each time-out.
const DRAINED_BYTES: usize = 512 << 10;

#[derive(Clone)]
pub(crate) struct Request {
    pub(crate) method: Method,
    pub(crate) url: Url,
    pub(crate) headers: HeaderMap,
    pub(crate) body: Bytes,
    /// A successful answer's body that is longer than this isn't read.
    pub(crate) most_bytes: u64,
}

impl Request {
    pub(crate) fn new(method: Method, url: Url) -> Self {
        Self {
            method,
            url,
            headers: HeaderMap::new(),
            body: Bytes::new(),
            most_bytes: REPORT_BYTES,
        }
    }

    pub(crate) fn set_header(&mut self, name: &'static str, value: &str) -> Result<()> {
        let value = HeaderValue::from_str(value)
            .map_err(|_| Error::invalid(format!("the header {name} can't hold what was given")))?;
        self.headers.insert(name, value);
        Ok(())
    }
}

pub(crate) struct Reply {
    pub(crate) status: StatusCode,
    pub(crate) headers: HeaderMap,
    /// `None` if it is longer than the request allowed.
    pub(crate) body: Option<Vec<u8>>,
}

impl Reply {
    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok().map(str::trim)
    }

    /// The body as an XML document whose outermost element is `root`.
    pub(crate) fn document<T: serde::de::DeserializeOwned>(&self, root: &str) -> Option<T> {
        xml::parse(self.body.as_ref()?, root)
    }

    /// S3's name for what went wrong. The rest of its report may repeat a secret.
    pub(crate) fn error_code(&self) -> Option<String> {
        #[derive(serde::Deserialize)]
        struct Report {
            #[serde(rename = "Code")]
            code: String,
        }
        let Report { code } = self.document("Error")?;
        code.chars().all(|letter| letter.is_ascii_alphanumeric()).then_some(code)
    }

    /// The error for a status that the caller has no use for.
    pub(crate) fn refusal(&self) -> Error {
        let code = self.error_code();
        let kind = match self.status {
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => ErrorKind::Denied,
            _ if code.as_deref() == Some("NoSuchBucket") => ErrorKind::NotFound,
            _ => ErrorKind::Io,
        };
        match code {
            Some(code) => Error::new(kind, format!("the server answered {} ({code})", self.status)),
            None => Error::new(kind, format!("the server answered {}", self.status)),
        }
    }

    fn may_pass(&self) -> bool {
        match self.status {
            StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS => true,
            StatusCode::NOT_IMPLEMENTED | StatusCode::HTTP_VERSION_NOT_SUPPORTED => false,
            StatusCode::BAD_REQUEST => self.error_code().as_deref() == Some("RequestTimeout"),
            status => status.is_server_error(),
        }
    }

    /// Where the same request should go instead. A write is never turned into a read.
    fn redirection(&self, request: &Request) -> Option<Url> {
        let is_followed = match self.status.as_u16() {
            307 | 308 => true,
            301..=303 => request.method.is_safe(),
            _ => false,
        };
        let target = self.headers.get(header::LOCATION).filter(|_| is_followed)?;
        request.url.join(str::from_utf8(target.as_bytes()).ok()?).ok()
    }
}

/// The innermost cause of an error, without the secrets of any URL or the text of any answer in it.
pub(crate) fn root_cause(mut error: &dyn std::error::Error) -> String {
    while let Some(source) = error.source() {
        error = source;
    }
    let text = error.to_string();
    let words = text.split(' ').take_while(|word| !word.starts_with(['<', '{']));
    words.map(address::without_secrets).collect::<Vec<_>>().join(" ")
}

fn failure(kind: io::ErrorKind, cause: &str) -> io::Error {
    io::Error::new(kind, format!("the request failed: {cause}"))
}

fn broken(error: reqwest::Error) -> io::Error {
    failure(io::ErrorKind::ConnectionAborted, &root_cause(&error.without_url()))
}

#[derive(Debug, Clone)]
pub(crate) struct Transport {
    http: reqwest::Client,
    /// How long a server may stay silent.
    timeout: Duration,
}

impl Transport {
    pub(crate) fn new(timeout: Duration) -> Result<Self> {
        let tls = tls::settings().map_err(|error| Error::new(ErrorKind::Io, error))?;
        let http = reqwest::Client::builder()
            .tls_backend_preconfigured(tls)
            .redirect(reqwest::redirect::Policy::none())
            .user_agent(concat!("hdmf/", env!("CARGO_PKG_VERSION")))
            .no_gzip()
            .no_deflate()
            .no_brotli()
            .no_zstd()
            .build()
            .map_err(broken)?;
        Ok(Self { http, timeout })
    }

    /// The server's last answer, of any status. If there is none, the error holds an [`io::Error`].
    ///
    /// Every request of ours has the same effect when it is repeated.
    pub(crate) async fn exchange(&self, request: &Request) -> Result<Reply> {
        let mut pause = FIRST_PAUSE;
        let mut silences = 0;
        for _ in 1..ATTEMPTS {
            let mut asked_pause = Duration::ZERO;
            match self.follow(request.clone()).await {
                Ok(reply) if reply.may_pass() => {
                    let seconds = reply.header("retry-after").and_then(|text| text.parse().ok());
                    asked_pause = Duration::from_secs(seconds.unwrap_or(0)).min(self.timeout);
                }
                Ok(reply) => return Ok(reply),
                Err(error) => {
                    silences += u32::from(error.kind() == io::ErrorKind::TimedOut);
                    let may_pass = matches!(
                        error.kind(),
                        io::ErrorKind::TimedOut | io::ErrorKind::ConnectionAborted
                    );
                    if !may_pass || silences == SILENT_ATTEMPTS {
                        return Err(error.into());
                    }
                }
            }
            sleep(pause.max(asked_pause)).await;
            pause *= 3;
        }
        Ok(self.follow(request.clone()).await?)
    }

    async fn follow(&self, mut request: Request) -> io::Result<Reply> {
        for _ in 0..=REDIRECTS {
            let reply = self.ask_once(&request).await?;
            let Some(target) = reply.redirection(&request) else { return Ok(reply) };
            if target.origin() != request.url.origin() {
                request.headers.remove(header::AUTHORIZATION);
                request.headers.remove("x-amz-security-token");
            }
            request.url = target;
        }
        Err(failure(io::ErrorKind::InvalidData, "it is redirected again and again"))
    }

    pub(crate) async fn ask_once(&self, request: &Request) -> io::Result<Reply> {
        let mut response = self.send(request).await?;
        let status = response.status();
        let most_bytes = if status.is_success() { request.most_bytes } else { REPORT_BYTES };
        let body = self.receive(&mut response, most_bytes).await?;
        Ok(Reply { status, headers: std::mem::take(response.headers_mut()), body })
    }

    fn silence(&self) -> io::Error {
        let seconds = self.timeout.as_secs_f64();
        let cause = format!("timed out, as the server was silent for {seconds} s (HDMF_TIMEOUT)");
        failure(io::ErrorKind::TimedOut, &cause)
    }

    /// Waits for the head of the answer, for as long as the server keeps taking the body.
    async fn send(&self, request: &Request) -> io::Result<reqwest::Response> {
        let mut outgoing = reqwest::Request::new(request.method.clone(), request.url.clone());
        *outgoing.headers_mut() = request.headers.clone();
        let handed_over = Arc::new(AtomicUsize::new(0));
        if matches!(request.method, Method::PUT | Method::POST) {
            outgoing.headers_mut().insert(header::CONTENT_LENGTH, request.body.len().into());
            *outgoing.body_mut() = Some(counted(request.body.clone(), handed_over.clone()));
        }
        let mut response = pin!(self.http.execute(outgoing));
        let mut seen = 0;
        let mut silences = 0;
        loop {
            if let Ok(response) = timeout(self.timeout, &mut response).await {
                return response.map_err(broken);
            }
            let sent = handed_over.load(Ordering::Relaxed);
            silences = if sent > seen { 0 } else { silences + 1 };
            seen = sent;
            if silences > sent.min(BUFFERED_BYTES) / DRAINED_BYTES {
                return Err(self.silence());
            }
        }
    }

    /// The body is gathered as it comes, so that a stated length sizes nothing.
    async fn receive(
        &self,
        response: &mut reqwest::Response,
        most_bytes: u64,
    ) -> io::Result<Option<Vec<u8>>> {
        if response.content_length().is_some_and(|length| length > most_bytes) {
            return Ok(None);
        }
        let mut body = Vec::new();
        loop {
            let next = timeout(self.timeout, response.chunk()).await.map_err(|_| self.silence())?;
            let Some(piece) = next.map_err(broken)? else { return Ok(Some(body)) };
            if (body.len() + piece.len()) as u64 > most_bytes {
                return Ok(None);
            }
            body.try_reserve(piece.len()).map_err(|_| {
                failure(io::ErrorKind::OutOfMemory, "its answer doesn't fit in memory")
            })?;
            body.extend_from_slice(&piece);
        }
    }
}

/// A body that adds to `handed_over` as the connection takes it.
fn counted(mut rest: Bytes, handed_over: Arc<AtomicUsize>) -> reqwest::Body {
    let pieces = std::iter::from_fn(move || {
        let piece = rest.split_to(rest.len().min(PIECE_BYTES));
        handed_over.fetch_add(piece.len(), Ordering::Relaxed);
        (!piece.is_empty()).then_some(io::Result::Ok(piece))
    });
    reqwest::Body::wrap_stream(futures_util::stream::iter(pieces))
}
