//! Telling paths from URLs.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use hdmf_build::{Error, Result};
use percent_encoding::percent_decode_str;

const SERVER_SCHEMES: [&str; 4] = ["http", "https", "s3", "dandi"];

/// The URL that `path` is, if it is that of a server.
pub(crate) fn server_url(path: &Path) -> Option<&str> {
    let text = path.to_str()?;
    let (scheme, rest) = text.split_once(':')?;
    let is_known = SERVER_SCHEMES.iter().any(|known| scheme.eq_ignore_ascii_case(known));
    let is_dandiset = scheme.eq_ignore_ascii_case("dandi")
        && rest.starts_with(|first: char| first.is_ascii_digit());
    (is_dandiset || (is_known && rest.starts_with("//"))).then_some(text)
}

/// What follows `file:` in a URL of that scheme.
pub(crate) fn file_url(path: &Path) -> Option<&str> {
    let (scheme, rest) = path.to_str()?.split_once(':')?;
    (scheme.eq_ignore_ascii_case("file") && rest.starts_with('/')).then_some(rest)
}

/// A path or a URL as messages show it: without a URL's query and password, which may be secret.
///
/// ```
/// assert_eq!(hdmf::location_of("https://example.org/a.nwb?token=secret"), "https://example.org/a.nwb");
/// ```
pub fn location_of(path: impl AsRef<Path>) -> String {
    let path = path.as_ref();
    match server_url(path) {
        Some(url) => hdmf_build::store::without_secrets(url),
        None => path.display().to_string(),
    }
}

/// The place on this machine that a path or a `file://` URL names.
///
/// ```
/// use std::path::Path;
///
/// assert_eq!(hdmf::local_path("file:///data/day%201.nwb".as_ref())?, Path::new("/data/day 1.nwb"));
/// assert_eq!(hdmf::local_path("day%201.nwb".as_ref())?, Path::new("day%201.nwb"));
/// # Ok::<(), hdmf::Error>(())
/// ```
///
/// # Errors
///
/// The kind is [`Unsupported`](crate::ErrorKind::Unsupported) for the URL of a server or of another machine.
#[doc(hidden)]
pub fn local_path(path: &Path) -> Result<Cow<'_, Path>> {
    let refused = |cause: &str| Err(Error::unsupported(cause).in_file(location_of(path)));
    if server_url(path).is_some() {
        return refused("this needs a file on a disk, not on a server");
    }
    let Some(rest) = file_url(path) else { return Ok(path.into()) };
    let (host, encoded) = match rest.strip_prefix("//") {
        Some(rest) => rest.split_at(rest.find('/').unwrap_or(rest.len())),
        None => ("", rest),
    };
    if !(host.is_empty() || host.eq_ignore_ascii_case("localhost")) {
        return refused("this URL names another machine; one of this starts with file:///");
    }
    Ok(path_from(percent_decode_str(encoded).collect()).into())
}

#[cfg(unix)]
fn path_from(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

/// The path of such a URL has a slash before the drive.
#[cfg(not(unix))]
fn path_from(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).trim_start_matches('/').into()
}

/// Fails, and says why, if a path can't be found because of a broken symbolic link.
pub(crate) fn refuse_broken_link(path: &Path) -> Result<()> {
    if path.exists() {
        return Ok(());
    }
    // It loses its final slash, or the link itself would be followed.
    let path: PathBuf = path.components().collect();
    let nearest = path.ancestors().find(|place| place.symlink_metadata().is_ok());
    let Some(link) = nearest.filter(|place| !place.exists()) else { return Ok(()) };
    let Ok(target) = link.read_link() else { return Ok(()) };
    let subject = if link == path { "this".into() } else { link.to_string_lossy() };
    Err(Error::not_found(format!(
        "{subject} is a symbolic link to {}, which is missing; its content may never have been \
         fetched (datalad get, or git annex get)",
        target.display()
    )))
}
