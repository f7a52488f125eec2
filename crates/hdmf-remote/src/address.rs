//! URLs.

pub(crate) use hdmf_build::store::without_secrets;
use hdmf_build::{Error, Result};
use url::Url;

/// The URL of the file that a link in the file at the URL `from` calls `target`, which is a path.
///
/// ```
/// assert_eq!(hdmf_remote::join("s3://lab/day 1/main.zarr", "../raw #1.nwb")?, "s3://lab/raw #1.nwb");
/// assert_eq!(hdmf_remote::join("https://example.org/a/main.nwb", "/raw #1.nwb")?, "https://example.org/raw%20%231.nwb");
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub fn join(from: &str, target: &str) -> Result<String> {
    let (scheme, rest) = from
        .split_once("://")
        .ok_or_else(|| Error::invalid("this is not a URL").in_file(without_secrets(from)))?;
    let mut parts: Vec<_> = rest.trim_end_matches('/').split('/').map(str::to_owned).collect();
    parts.truncate(if target.starts_with('/') { 1 } else { parts.len().max(2) - 1 });
    for name in target.split('/').filter(|name| !matches!(*name, "" | ".")) {
        const KEPT: &percent_encoding::AsciiSet =
            &percent_encoding::NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_');
        match name {
            ".." => parts.truncate(parts.len().max(2) - 1),
            _ if scheme == "s3" => parts.push(name.to_owned()),
            _ => parts.push(percent_encoding::utf8_percent_encode(name, KEPT).to_string()),
        }
    }
    Ok(format!("{scheme}://{}", parts.join("/")))
}

pub(crate) fn parse(url: &str) -> Result<Url> {
    Url::parse(url).map_err(|error| Error::invalid(format!("this is not a URL: {error}")))
}
