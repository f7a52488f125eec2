//! Whether two links lead to the same place, however they spell it.

use std::path::PathBuf;

use hdmf_build::support::present_path;
use hdmf_build::{File, Link, ObjectPath, Result};

use crate::disk::is_same_file;
use crate::lookup::target_of;

#[derive(PartialEq)]
struct LinkTarget {
    /// The real path of the other file, if the link leaves its own.
    file: Option<PathBuf>,
    path: ObjectPath,
}

/// `None` if the other file is missing or not local.
fn link_target(file: &File, link: &Link) -> Result<Option<LinkTarget>> {
    if let Link::External { file: other, path } = link {
        let own = present_path(file);
        let Ok(other) = own.with_file_name("").join(other).canonicalize() else { return Ok(None) };
        if !is_same_file(&other, &own) {
            return Ok(Some(LinkTarget { file: Some(other), path: path.clone() }));
        }
    }
    let path = match target_of(file, link.path())? {
        Some(target) => target.path().clone(),
        None => link.path().clone(),
    };
    Ok(Some(LinkTarget { file: None, path }))
}

pub(super) fn lead_alike(files: [&File; 2], a: &Link, b: &Link) -> Result<bool> {
    if a == b {
        return Ok(true);
    }
    let first = link_target(files[0], a)?;
    Ok(first.is_some() && first == link_target(files[1], b)?)
}
