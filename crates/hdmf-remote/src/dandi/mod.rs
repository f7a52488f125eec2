//! The DANDI archive: its addresses, its API, and the way from an asset to its bytes.

mod address;
mod api;
mod asset;
mod download;

use address::{DandiAddress, Target};
pub use asset::Asset;
pub(crate) use download::Download;
use hdmf_build::{Error, Result};
use reqwest::Method;

use crate::message::{Redirects, Request};
use crate::options::Options;
use crate::runtime::wait;
use crate::transport::{REDIRECTS, Transport};

/// The assets that an address of the DANDI archive names, in the order of their paths.
///
/// It is `None` for any other address. The key in `DANDI_API_KEY` is sent to the archive's API and
/// nowhere else, and `DANDI_API_URL` sets where that is.
///
/// ```
/// use hdmf_remote::{Options, dandi_assets};
///
/// assert!(dandi_assets("s3://lab/session.nwb", &Options::default())?.is_none());
/// assert!(dandi_assets("dandi://dandi/12", &Options::default()).is_err());
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// The kind is [`Invalid`](hdmf_build::ErrorKind::Invalid) for a malformed address,
/// [`NotFound`](hdmf_build::ErrorKind::NotFound) if it names nothing,
/// [`Denied`](hdmf_build::ErrorKind::Denied) for an embargo, and [`Io`](hdmf_build::ErrorKind::Io)
/// if the API can't be reached or its answer is faulty.
pub fn dandi_assets(address: &str, options: &Options) -> Result<Option<Vec<Asset>>> {
    let name = |error: Error| error.in_file(crate::address::without_secrets(address));
    let Some(parsed) = DandiAddress::parse(address, options).map_err(name)? else {
        return Ok(None);
    };
    let api = api::Api::new(&parsed, options).map_err(name)?;
    let is_one_asset = matches!(parsed.target, Target::Asset { .. });
    let is_foreign = parsed.instance.is_none();
    match wait(async move { api.assets(&parsed).await }) {
        Ok(mut assets) if is_one_asset => {
            assets[0].location = crate::address::without_secrets(address);
            Ok(Some(assets))
        }
        // Another server may have files at such addresses without being an archive.
        Err(_) if is_one_asset && is_foreign => Ok(None),
        found => found.map(Some).map_err(name),
    }
}

/// The address of the archive that a web address redirects to, as that of a DOI does.
///
/// # Errors
///
/// The kind is [`Io`](hdmf_build::ErrorKind::Io) if a server on the way can't be reached.
#[doc(hidden)]
pub fn redirection_to_dandi(address: &str, options: &Options) -> Result<Option<String>> {
    if DandiAddress::parse(address, options)?.is_some() {
        return Ok(None);
    }
    let transport = Transport::new(options.chosen_timeout())?;
    let mut request = Request::new(Method::GET, crate::address::parse(address)?);
    request.redirects = Redirects::None;
    request.most_bytes = 0;
    let options = options.clone();
    wait(async move {
        for _ in 0..REDIRECTS {
            let reply = transport.exchange(&request).await?;
            let Some(target) = reply.redirection(&request) else { break };
            if DandiAddress::parse(target.as_str(), &options)?.is_some() {
                return Ok(Some(target.into()));
            }
            request.url = target;
        }
        Ok(None)
    })
}
