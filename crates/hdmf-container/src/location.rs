//! Where a file is on disk, and how another file names it.

use std::path::{Component, Path, PathBuf};

use hdmf_build::support::present_path;
use hdmf_build::{Error, File, Result};

/// How a link in `from` names the file `to`: by the way from its folder, where both are local.
pub(crate) fn way_to(from: &File, to: &File) -> Result<String> {
    let location = to.location();
    if location.contains("://") {
        return Ok(location.to_owned());
    }
    let Some(target) = place_on_disk(to) else {
        return Err(Error::invalid(format!("a link can't lead to {location}, which is no file")));
    };
    let origin = place_on_disk(from);
    let folder = origin.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
    let shared = target.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return Ok(target.to_string_lossy().into_owned());
    }
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(target.components().skip(shared)).collect();
    Ok(way.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}

/// The absolute path of a file, with the links among its folders resolved; `None` if it has none.
pub(crate) fn place_on_disk(file: &File) -> Option<PathBuf> {
    let path = std::path::absolute(present_path(file)).ok()?;
    if !path.exists() {
        return None;
    }
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}
