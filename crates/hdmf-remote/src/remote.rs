//! A place on a server, as a file or a store.

use std::sync::Arc;

use hdmf_build::Result;
use hdmf_build::store::{ByteSource, Store, WritableStore};

use crate::address;
use crate::blocks::Blocks;
use crate::client::Client;
use crate::options::Options;
use crate::store::RemoteStore;
use crate::upload::Upload;

/// A place on a server: `http://`, `https://` or `s3://`.
///
/// An error from a request that got no answer at all holds a [`std::io::Error`].
#[derive(Clone)]
pub struct Remote(Arc<Client>);

impl Remote {
    /// Prepares to reach `url`. The only request that this may make is for the region of a bucket.
    ///
    /// # Errors
    ///
    /// The kind is [`Invalid`](hdmf_build::ErrorKind::Invalid) for a malformed URL or setting, and
    /// [`Unsupported`](hdmf_build::ErrorKind::Unsupported) for any other scheme. If the region is asked
    /// for, it is [`NotFound`](hdmf_build::ErrorKind::NotFound) for a bucket that isn't there, and
    /// [`Io`](hdmf_build::ErrorKind::Io) if the request fails.
    pub fn new(url: &str, options: &Options) -> Result<Self> {
        match Client::new(url, options) {
            Ok(client) => Ok(Self(Arc::new(client))),
            Err(error) => Err(error.in_file(address::without_secrets(url))),
        }
    }

    pub(crate) fn of(client: Client) -> Self {
        Self(Arc::new(client))
    }

    /// The URL without its query and its password.
    pub fn location(&self) -> &str {
        &self.0.location
    }

    /// The one file at this place, read through a cache with read-ahead, or `None` if there is none.
    ///
    /// # Errors
    ///
    /// The kind is [`Denied`](hdmf_build::ErrorKind::Denied) if the server refuses,
    /// [`Unsupported`](hdmf_build::ErrorKind::Unsupported) if it ignores range requests, and
    /// [`Io`](hdmf_build::ErrorKind::Io) if it can't be reached or its answer is faulty.
    pub fn file(&self) -> Result<Option<Arc<dyn ByteSource>>> {
        let open = |client| Blocks::open(client).map_err(|error| error.in_file(self.location()));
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
        Arc::new(RemoteStore::new(self.0.clone()))
    }

    /// The files below this place, for changing.
    ///
    /// ```
    /// use hdmf_build::ErrorKind;
    /// use hdmf_remote::{Options, Remote};
    ///
    /// let remote = Remote::new("https://example.org/session.zarr", &Options::default())?;
    /// assert!(remote.writable_store().is_err_and(|error| error.kind() == ErrorKind::Unsupported));
    /// # Ok::<(), hdmf_build::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The kind is [`Unsupported`](hdmf_build::ErrorKind::Unsupported) unless the URL starts with `s3://`.
    pub fn writable_store(&self) -> Result<Arc<dyn WritableStore>> {
        self.0.writable_prefix().map_err(|error| error.in_file(self.location()))?;
        Ok(Arc::new(Upload::new(self.0.clone())))
    }
}

impl std::fmt::Debug for Remote {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Remote").field(&self.location()).finish()
    }
}
