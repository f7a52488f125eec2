//! One exchange with a server: redirected, timed, tried again within a bound, and explained without secrets.

use std::io;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use bytes::Bytes;
use hdmf_build::{Error, ErrorKind, Result};
use reqwest::{Method, header};
use tokio::time::{sleep, timeout};

use crate::message::{ATTEMPTS, REPORT_BYTES, Redirects, Reply, Request};
use crate::{address, tls};

/// Attempts that end in silence take long, so there are fewer of them.
const SILENT_ATTEMPTS: u32 = 3;
const FIRST_PAUSE: Duration = Duration::from_millis(30);
/// Each pause is this many times as long as the one before.
const PAUSE_GROWTH: u32 = 3;
const LONGEST_PAUSE: Duration = Duration::from_secs(4);
pub(crate) const REDIRECTS: usize = 10;
/// A body is handed to the connection in pieces of this size, which show its progress.
const PIECE_BYTES: usize = 64 << 10;
/// What the buffers between us and a server may hold. They drain unseen.
const BUFFERED_BYTES: usize = 8 << 20;
/// The least of those bytes that a server must take within each time-out.
const DRAINED_BYTES: usize = 512 << 10;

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

/// Only the text of the cause is kept, as the error itself may hold a secret.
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
        let tls = tls::settings().map_err(|error| Error::wrap(ErrorKind::Io, error))?;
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
        for attempt in 1..request.attempts {
            let mut asked_pause = Duration::ZERO;
            match self.follow(request.clone()).await {
                Ok(reply) if reply.is_temporary() => {
                    let seconds = reply.header("retry-after").and_then(|text| text.parse().ok());
                    asked_pause = Duration::from_secs(seconds.unwrap_or(0)).min(self.timeout);
                }
                Ok(reply) => return Ok(reply),
                Err(error) => {
                    if error.kind() == io::ErrorKind::TimedOut {
                        silences += 1;
                    }
                    let is_temporary = matches!(
                        error.kind(),
                        io::ErrorKind::TimedOut | io::ErrorKind::ConnectionAborted
                    );
                    if !is_temporary || silences == SILENT_ATTEMPTS || attempt >= ATTEMPTS {
                        return Err(error.into());
                    }
                }
            }
            sleep(pause.max(asked_pause)).await;
            pause = LONGEST_PAUSE.min(pause * PAUSE_GROWTH);
        }
        Ok(self.follow(request.clone()).await?)
    }

    async fn follow(&self, mut request: Request) -> io::Result<Reply> {
        for _ in 0..=REDIRECTS {
            let reply = self.ask_once(&request).await?;
            let target =
                reply.redirection(&request).filter(|_| request.redirects != Redirects::None);
            let Some(target) = target else { return Ok(reply) };
            if target.origin() != request.url.origin() || request.redirects == Redirects::Anonymous
            {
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
        // Growing it piece by piece would copy it again and again. A refusal shows up below.
        let _ = body.try_reserve_exact(response.content_length().unwrap_or(0) as usize);
        loop {
            let next = timeout(self.timeout, response.chunk()).await.map_err(|_| self.silence())?;
            let Some(piece) = next.map_err(broken)? else { return Ok(Some(body)) };
            if (body.len() + piece.len()) as u64 > most_bytes {
                return Ok(None);
            }
            if body.try_reserve(piece.len()).is_err() {
                return Err(failure(
                    io::ErrorKind::OutOfMemory,
                    "its answer doesn't fit in memory",
                ));
            }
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
