//! A request, and the server's reply to it.

use bytes::Bytes;
use hdmf_build::{Error, Result};
use reqwest::header::{self, HeaderMap, HeaderValue};
use reqwest::{Method, StatusCode};
use url::Url;

use crate::error::RequestError;
use crate::xml;

/// How often a request is made, unless it asks for more.
pub(crate) const ATTEMPTS: u32 = 5;
/// How much is read of an answer that only reports something.
pub(crate) const REPORT_BYTES: u64 = 64 << 20;

#[derive(Clone)]
pub(crate) struct Request {
    pub(crate) method: Method,
    pub(crate) url: Url,
    pub(crate) headers: HeaderMap,
    pub(crate) body: Bytes,
    /// A successful answer's body that is longer than this isn't read.
    pub(crate) most_bytes: u64,
    pub(crate) redirects: Redirects,
    /// How often it is made while the server says that it is busy.
    pub(crate) attempts: u32,
}

/// Which redirections are followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Redirects {
    /// All, with the credentials for as long as the origin stays the same.
    All,
    /// All, but never with the credentials.
    Anonymous,
    None,
}

impl Request {
    pub(crate) fn new(method: Method, url: Url) -> Self {
        Self {
            method,
            url,
            headers: HeaderMap::new(),
            body: Bytes::new(),
            most_bytes: REPORT_BYTES,
            redirects: Redirects::All,
            attempts: ATTEMPTS,
        }
    }

    pub(crate) fn set_header(&mut self, name: &'static str, value: &str) -> Result<()> {
        let value = HeaderValue::from_str(value).map_err(|error| {
            Error::invalid(format!("the header {name} can't hold what was given")).caused_by(error)
        })?;
        self.headers.insert(name, value);
        Ok(())
    }
}

pub(crate) struct Reply {
    pub(crate) status: StatusCode,
    pub(crate) headers: HeaderMap,
    /// It is `None` if it is longer than the request allowed.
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
        RequestError::Refused { status: self.status, code: self.error_code() }.into()
    }

    /// Whether it reports a failure that may pass, so that the request is worth making again.
    pub(crate) fn is_temporary(&self) -> bool {
        match self.status {
            StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS => true,
            StatusCode::NOT_IMPLEMENTED | StatusCode::HTTP_VERSION_NOT_SUPPORTED => false,
            StatusCode::BAD_REQUEST => self.error_code().as_deref() == Some("RequestTimeout"),
            status => status.is_server_error(),
        }
    }

    /// Where the same request should go instead. A write is never turned into a read.
    pub(crate) fn redirection(&self, request: &Request) -> Option<Url> {
        let is_followed = match self.status {
            StatusCode::TEMPORARY_REDIRECT | StatusCode::PERMANENT_REDIRECT => true,
            StatusCode::MOVED_PERMANENTLY | StatusCode::FOUND | StatusCode::SEE_OTHER => {
                request.method.is_safe()
            }
            _ => false,
        };
        if !is_followed {
            return None;
        }
        let target = self.headers.get(header::LOCATION)?;
        request.url.join(str::from_utf8(target.as_bytes()).ok()?).ok()
    }
}
