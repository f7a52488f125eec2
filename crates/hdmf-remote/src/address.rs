//! URLs.

pub(crate) use hdmf_build::store::without_secrets;
use hdmf_build::{Error, ErrorKind, Result};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use url::Url;

/// All but the characters that URLs never reserve, which is also what S3 signs.
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// The URL of the file that a link in the file at the URL `from` calls `target`, which is a path.
///
/// ```
/// assert_eq!(hdmf_remote::join("s3://lab/day 1/main.zarr", "../raw #1.nwb")?, "s3://lab/raw #1.nwb");
/// assert_eq!(hdmf_remote::join("https://example.org/a/main.nwb", "/raw #1.nwb")?, "https://example.org/raw%20%231.nwb");
/// # Ok::<(), hdmf_build::Error>(())
/// ```
///
/// # Errors
///
/// The kind is [`Invalid`](hdmf_build::ErrorKind::Invalid) if `from` isn't a URL.
pub fn join(from: &str, target: &str) -> Result<String> {
    let Some((scheme, rest)) = from.split_once("://") else {
        return Err(Error::invalid("this is not a URL").in_file(without_secrets(from)));
    };
    let mut parts: Vec<_> = rest.trim_end_matches('/').split('/').map(str::to_owned).collect();
    if target.starts_with('/') {
        parts.truncate(1);
    } else {
        go_up(&mut parts);
    }
    for name in target.split('/') {
        match name {
            "" | "." => {}
            ".." => go_up(&mut parts),
            _ if scheme.eq_ignore_ascii_case("s3") => parts.push(name.to_owned()),
            _ => parts.push(encode(name)),
        }
    }
    Ok(format!("{scheme}://{}", parts.join("/")))
}

/// Drops the last part of a URL, unless that is its host or bucket.
fn go_up(parts: &mut Vec<String>) {
    if parts.len() > 1 {
        parts.pop();
    }
}

pub(crate) fn parse(url: &str) -> Result<Url> {
    Url::parse(url)
        .map_err(|error| Error::wrap(ErrorKind::Invalid, error).context("this is not a URL"))
}

pub(crate) fn encode(text: &str) -> String {
    utf8_percent_encode(text, ENCODED).to_string()
}

/// A key as a path in a URL.
pub(crate) fn encode_key(key: &str) -> Result<String> {
    // A URL would resolve these, and so name another file.
    if key.split('/').any(|name| matches!(name, "." | "..")) {
        return Err(Error::invalid(format!("{key:?} can't be the name of a file on a server")));
    }
    Ok(key.split('/').map(encode).collect::<Vec<_>>().join("/"))
}

/// The URL of a key below `folder`, with the same query.
pub(crate) fn below(folder: &Url, key: &str) -> Result<Url> {
    let mut url = folder.clone();
    url.set_path(&format!("{}/{}", folder.path().trim_end_matches('/'), encode_key(key)?));
    Ok(url)
}

/// The key of `name` in `folder`, either of which may be empty.
pub(crate) fn key(folder: &str, name: &str) -> String {
    if folder.is_empty() || name.is_empty() {
        format!("{folder}{name}")
    } else {
        format!("{folder}/{name}")
    }
}

/// A place as its bucket lists it.
#[derive(Clone)]
pub(crate) struct BucketPrefix {
    pub(crate) bucket: Url,
    /// The key of the place in the bucket, with no slash at either end.
    pub(crate) key: String,
}
