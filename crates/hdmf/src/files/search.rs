//! Finding the NWB files in a folder, a bucket or a dandiset.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use hdmf_build::{Error, Result};

use super::place::Place;
use crate::format::Format;
use crate::location::{local_path, server_url};
use crate::open::OpenOptions;

/// A name with one of these endings is taken at its word, so that a damaged file is reported.
const ENDINGS: [&str; 6] = [".nwb", ".zarr", ".nwb.h5", ".nwb.hdf5", ".nwb.zip", ".zarr.zip"];

pub(super) struct Found {
    pub(super) places: Vec<Place>,
    pub(super) was_searched: bool,
}

pub(super) fn find(path: &Path, options: &OpenOptions) -> Found {
    let searched = match server_url(path) {
        Some(url) => on_server(url, options),
        None => {
            on_disk(path).map(|places| places.map(|places| Found { places, was_searched: true }))
        }
    };
    let mut found = match searched {
        Ok(Some(found)) => found,
        Ok(None) => Found { places: vec![Place::at(path, None)], was_searched: false },
        Err(error) => Found { places: vec![Place::failed(path, error)], was_searched: false },
    };
    if found.places.is_empty() {
        let cause = "this is not a Zarr store, and no NWB file or store lies in it";
        found.places.push(Place::failed(path, Error::not_found(cause)));
        found.was_searched = false;
    }
    found.places.sort_by_cached_key(|place| natural_key(&place.name));
    found
}

/// Sorts `day-2` before `day-10`.
fn natural_key(name: &str) -> (Vec<(usize, Vec<u8>)>, String) {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let key = |run: &[u8]| {
        let zeros = run.iter().take_while(|&&digit| digit == b'0').count();
        let length = if run[0].is_ascii_digit() { run.len() - zeros } else { usize::MAX };
        (length, run[zeros..].to_vec())
    };
    (runs.map(key).collect(), name.to_owned())
}

/// Hidden names are left out, since `.git` and our own unfinished copies have such files too.
pub(crate) fn is_data_name(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    !name.starts_with('.') && ENDINGS.iter().any(|ending| name.ends_with(ending))
}

/// `None` unless it is a folder that is no store.
fn on_disk(path: &Path) -> Result<Option<Vec<Place>>> {
    let top = &*local_path(path)?;
    let is_named_as_data =
        top.file_name().is_some_and(|name| is_data_name(&name.to_string_lossy()));
    if !top.is_dir() || is_named_as_data || Format::detect(top).is_ok() {
        return Ok(None);
    }
    let mut places = Vec::new();
    let mut visited = HashSet::new();
    let mut folders = vec![top.to_owned()];
    while let Some(folder) = folders.pop() {
        match unvisited_members(&folder, &mut visited) {
            Ok(members) => {
                for member in members {
                    let name = member.file_name().unwrap_or_default().to_string_lossy();
                    if is_data_name(&name)
                        || (name.contains(".nwb") && Format::detect(&member).is_ok())
                    {
                        places.push(Place::at(&member, Some(top)));
                    } else if member.is_dir() {
                        folders.push(member);
                    }
                }
            }
            Err(error) => places.push(Place::failed(&folder, error)),
        }
    }
    Ok(Some(places))
}

/// What is in a folder and isn't hidden, last first. A link may lead back to a folder that was searched.
fn unvisited_members(folder: &Path, visited: &mut HashSet<PathBuf>) -> Result<Vec<PathBuf>> {
    let mut members = Vec::new();
    if visited.insert(folder.canonicalize()?) {
        for entry in fs::read_dir(folder)? {
            let name = entry?.file_name();
            if !name.as_encoded_bytes().starts_with(b".") {
                members.push(folder.join(name));
            }
        }
    }
    members.sort_by(|a, b| b.cmp(a));
    Ok(members)
}

#[cfg(not(feature = "remote"))]
fn on_server(_: &str, _: &OpenOptions) -> Result<Option<Found>> {
    Ok(None)
}

#[cfg(feature = "remote")]
fn on_server(url: &str, options: &OpenOptions) -> Result<Option<Found>> {
    use super::place::Address;

    let redirected = crate::remote::redirection_to_dandi(url, &options.remote);
    if let Some(mut assets) =
        hdmf_remote::dandi_assets(redirected.as_deref().unwrap_or(url), &options.remote)?
    {
        let was_searched = !crate::remote::names_one(url, &assets);
        if was_searched {
            assets.retain(|asset| asset.path().rsplit('/').next().is_some_and(is_data_name));
        }
        let place = |asset: hdmf_remote::Asset| Place {
            name: asset.location().into(),
            address: Address::Asset(asset),
        };
        return Ok(Some(Found { places: assets.into_iter().map(place).collect(), was_searched }));
    }
    let is_folder = url.starts_with("s3://") && url.ends_with('/');
    if !is_folder || url.trim_end_matches('/').rsplit('/').next().is_some_and(is_data_name) {
        return Ok(None);
    }
    let Some(keys) = hdmf_remote::Remote::new(url, &options.remote)?.store().files("")? else {
        return Ok(None);
    };
    if keys.iter().any(|(key, _)| key == "zarr.json" || key == ".zgroup") {
        return Ok(None);
    }
    let mut paths = std::collections::BTreeSet::new();
    for (key, _) in &keys {
        let names: Vec<_> = key.split('/').take_while(|name| !name.starts_with('.')).collect();
        if let Some(last) = names.iter().position(|name| is_data_name(name)) {
            paths.insert(format!("{url}{}", names[..=last].join("/")));
        }
    }
    let places = paths.iter().map(|path| Place::at(path.as_ref(), Some(url.as_ref()))).collect();
    Ok(Some(Found { places, was_searched: true }))
}

#[test]
fn numbers_sort_by_their_value() {
    let mut names = ["day-10", "day-2/b", "day-02", "day", "day-2/a", "1"];
    names.sort_by_key(|name| natural_key(name));
    assert_eq!(names, ["1", "day", "day-02", "day-2/a", "day-2/b", "day-10"]);
}
