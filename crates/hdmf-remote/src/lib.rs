//! HTTP and S3 for HDMF files, behind a blocking API.
//!
//! A [`Remote`] gives the bytes of one file, or a store of many, for a backend to read. Time-outs,
//! server errors and dropped connections are retried within a bound. Queries, passwords and keys
//! never reach a location or a message.
//!
//! ```
//! use hdmf_remote::{Options, Remote};
//!
//! let remote = Remote::new("https://example.org/data/session.nwb?signature=secret", &Options::default())?;
//! assert_eq!(remote.location(), "https://example.org/data/session.nwb");
//! # Ok::<(), hdmf_build::Error>(())
//! ```

mod address;
mod batch;
mod blocks;
mod bucket;
mod change;
mod client;
mod credentials;
mod fetch;
mod listing;
mod runtime;
mod store;
mod tls;
mod transport;
mod upload;
mod xml;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

pub use address::join;
use hdmf_build::store::{ByteSource, Store, WritableStore};
use hdmf_build::{Error, Result};

use crate::client::Client;

/// Settings for reaching servers.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// How long a server may stay silent before the request is tried again. By default the seconds in
    /// `HDMF_TIMEOUT`, or 15.
    pub timeout: Option<Duration>,
    /// Settings that stand in for the whole environment, by the names of its variables, such as
    /// `AWS_ENDPOINT_URL` and `AWS_ACCESS_KEY_ID`.
    pub environment: Option<BTreeMap<String, String>>,
}

impl Options {
    fn variable(&self, name: &str) -> Option<String> {
        self.environment
            .as_ref()
            .map_or_else(|| std::env::var(name).ok(), |all| all.get(name).cloned())
            .filter(|value| !value.is_empty())
    }

    /// A variable that is on or off, and off by default.
    fn switch(&self, name: &str) -> Result<bool> {
        match self.variable(name).map(|value| value.to_ascii_lowercase()).as_deref() {
            Some("1" | "true" | "on" | "yes" | "y") => Ok(true),
            Some("0" | "false" | "off" | "no" | "n") | None => Ok(false),
            Some(_) => Err(Error::invalid(format!("{name} must be true or false"))),
        }
    }

    fn chosen_timeout(&self) -> Duration {
        let from_variable =
            || Duration::try_from_secs_f64(self.variable("HDMF_TIMEOUT")?.parse().ok()?).ok();
        self.timeout.or_else(from_variable).unwrap_or(Duration::from_secs(15))
    }
}

impl std::fmt::Debug for Options {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Options").field("timeout", &self.timeout).finish_non_exhaustive()
    }
}

/// A place on a server: `http://`, `https://` or `s3://`.
///
/// An error from a request that got no answer at all holds a [`std::io::Error`].
#[derive(Clone)]
pub struct Remote(Arc<Client>);

impl Remote {
    /// Prepares to reach `url`. The only request that this may make is for the region of a bucket.
    pub fn new(url: &str, options: &Options) -> Result<Self> {
        Client::new(url, options)
            .map(|client| Self(Arc::new(client)))
            .map_err(|error| error.in_file(address::without_secrets(url)))
    }

    /// The URL without its query and its password.
    pub fn location(&self) -> &str {
        &self.0.location
    }

    /// The one file at this place, read through a cache with read-ahead; `None` if there is none.
    pub fn file(&self) -> Result<Option<Arc<dyn ByteSource>>> {
        let open =
            |client| blocks::Blocks::open(client).map_err(|error| error.in_file(self.location()));
        let mut blocks = open(self.0.clone())?;
        // A final slash belongs to some URLs for downloading, and is a slip in others.
        if blocks.is_none()
            && let Some(client) = self.0.without_final_slash()
        {
            blocks = open(Arc::new(client))?;
        }
        Ok(blocks.map(|blocks| Arc::new(blocks) as _))
    }

    /// The files below this place.
    pub fn store(&self) -> Arc<dyn Store> {
        Arc::new(store::RemoteStore::new(self.0.clone()))
    }

    /// The files below this place, for changing; an error unless it is in S3.
    pub fn writable_store(&self) -> Result<Arc<dyn WritableStore>> {
        self.0.writable_shelf().map_err(|error| error.in_file(self.location()))?;
        Ok(Arc::new(upload::Upload::new(self.0.clone())))
    }
}

impl std::fmt::Debug for Remote {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Remote").field(&self.location()).finish()
    }
}
