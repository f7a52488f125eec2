//! Opening what is on a server, whose kind only its content tells.

use std::io;

use hdmf_build::store::without_secrets;
use hdmf_build::{Error, ErrorKind, File, Result};
use hdmf_remote::{Asset, Options, Remote, dandi_assets};

use crate::files::search::is_data_name;
use crate::packaging::Packaging;
use crate::settings::BackendSettings;

/// Opens the place as one kind of thing. The outer error says that it may be the other kind.
type Attempt<'a> = &'a dyn Fn(&Remote) -> Result<Result<File>>;

/// An error about a dandiset names this many of its files.
const MOST_NAMED: usize = 3;

pub(crate) fn open(url: &str, options: &Options, settings: BackendSettings) -> Result<File> {
    if let Some(assets) = dandi_assets(url, options)? {
        return open_only(url, &assets, settings);
    }
    let error = match open_plain(url, options, settings) {
        Err(error) if !is_unanswered(&error) => error,
        outcome => return outcome,
    };
    let Some(target) = redirection_to_dandi(url, options) else { return Err(error) };
    let Some(assets) = dandi_assets(&target, options)? else { return Err(error) };
    open_only(&target, &assets, settings)
}

/// The address of the archive that a link such as a DOI leads to. One that names a file isn't asked.
///
/// If it can't be asked, opening it will say why.
pub(crate) fn redirection_to_dandi(url: &str, options: &Options) -> Option<String> {
    let name = url.trim_end_matches('/').rsplit('/').next()?;
    let may_be_link = url.starts_with("http")
        && !url.contains(['?', '@'])
        && !is_data_name(name)
        && !name.ends_with(".h5");
    if !may_be_link {
        return None;
    }
    hdmf_remote::redirection_to_dandi(url, options).ok()?
}

/// Whether the address is that of one asset, and not of a folder that happens to hold one.
pub(crate) fn names_one(url: &str, assets: &[Asset]) -> bool {
    let [only] = assets else { return false };
    only.location() == without_secrets(url) || url.ends_with(&format!("/{}", only.path()))
}

/// Opens the one asset of an address, or the one NWB file in its folder.
fn open_only(url: &str, assets: &[Asset], settings: BackendSettings) -> Result<File> {
    let is_data = |asset: &&Asset| asset.path().rsplit('/').next().is_some_and(is_data_name);
    let data: Vec<_> =
        assets.iter().filter(|asset| names_one(url, assets) || is_data(asset)).collect();
    let named: Vec<_> = data.iter().take(MOST_NAMED).map(|asset| asset.location()).collect();
    match data[..] {
        [only] => open_asset(only, settings),
        [] => Err(Error::not_found("no NWB file or store lies in it")),
        _ => Err(Error::invalid(format!(
            "it has {} NWB files; name one, such as {}",
            data.len(),
            named.join(" or ")
        ))),
    }
}

pub(crate) fn open_asset(asset: &Asset, settings: BackendSettings) -> Result<File> {
    let remote = asset.remote()?;
    let opened = if asset.is_store() { as_store(&remote) } else { as_file(&remote, settings) };
    opened.flatten().map_err(|error| error.in_file(remote.location()))
}

fn open_plain(url: &str, options: &Options, settings: BackendSettings) -> Result<File> {
    let remote = Remote::new(url, options)?;
    let as_file = |remote: &Remote| as_file(remote, settings);
    // The name only decides which is tried first. A server may answer anything at all for a folder.
    let opened = if remote.location().ends_with(".zarr") {
        try_in_turn(&remote, &as_store, &as_file)
    } else {
        try_in_turn(&remote, &as_file, &as_store)
    };
    opened.map_err(|error| error.in_file(remote.location()))
}

/// Whether a request failed because the server didn't answer at all.
pub(crate) fn is_unanswered(error: &Error) -> bool {
    error.kind() == ErrorKind::Io && error.downcast_ref::<io::Error>().is_some()
}

fn try_in_turn(remote: &Remote, likely: Attempt<'_>, other: Attempt<'_>) -> Result<File> {
    let first = match likely(remote) {
        Ok(opened) => return opened,
        Err(error) if is_unanswered(&error) => return Err(error),
        Err(error) => error,
    };
    let second = match other(remote) {
        Ok(opened) => return opened,
        Err(error) => error,
    };
    Err(if specificity(&second) > specificity(&first) { second } else { first })
}

/// How much an error tells the user, as only one of two can be shown.
fn specificity(error: &Error) -> u8 {
    match error.kind() {
        ErrorKind::NotFound => 0,
        ErrorKind::Denied => 1,
        _ => 2,
    }
}

fn as_file(remote: &Remote, settings: BackendSettings) -> Result<Result<File>> {
    let bytes = remote.file()?.ok_or_else(|| Error::not_found("no such file or store"))?;
    let packaging = Packaging::of(bytes.as_ref())?;
    Ok(packaging.open(bytes, settings))
}

#[cfg(feature = "zarr")]
fn as_store(remote: &Remote) -> Result<Result<File>> {
    hdmf_io_zarr::open_store(remote.store()).map(Ok)
}

#[cfg(not(feature = "zarr"))]
fn as_store(_: &Remote) -> Result<Result<File>> {
    Err(Error::not_found("this build leaves out Zarr"))
}
