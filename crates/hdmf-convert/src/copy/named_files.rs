//! Files that a dataset names by relative path, as NWB's `external_file` names videos.
//!
//! A copy keeps every value, so from another folder such a path leads elsewhere.

use std::path::Path;

use hdmf_build::{DataType, Dataset, Note, Result, Values};

use crate::disk::is_same_file;
use crate::tiling::BLOCK_BYTES;

pub(super) fn names_files(dataset: &Dataset) -> bool {
    dataset.name() == "external_file" && matches!(dataset.dtype(), DataType::Text(_))
}

/// A note if paths that work from the file at `origin` won't work from its copy at `destination`.
pub(super) fn left_behind(
    dataset: &Dataset,
    origin: &Path,
    destination: &Path,
) -> Result<Option<Note>> {
    let mut first = None;
    let mut count = 0;
    for block in dataset.blocks(BLOCK_BYTES)? {
        let (_, names) = block?;
        let Values::Text(names) = names.values() else { continue };
        for name in names.iter().map(String::from_utf8_lossy) {
            if is_left_behind(&name, origin, destination) {
                first.get_or_insert_with(|| name.into_owned());
                count += 1;
            }
        }
    }
    let Some(first) = first else { return Ok(None) };
    let others = if count > 1 { format!(" and {} more", count - 1) } else { String::new() };
    let message = format!(
        "it names {first}{others} by a relative path, which doesn't work from the copy's folder; \
         copy what it names along"
    );
    Ok(Some(Note::new(dataset.path(), message)))
}

fn is_left_behind(name: &str, origin: &Path, destination: &Path) -> bool {
    let is_url = |place: &str| place.contains("://");
    if name.is_empty() || is_url(name) || Path::new(name).is_absolute() {
        return false;
    }
    // Files that were written on Windows have its separator.
    let name = name.replace('\\', "/");
    let from = |location: &Path| location.with_file_name("").join(&name);
    let before = from(origin);
    let after = from(destination);
    if is_url(&origin.to_string_lossy()) {
        before != after && !after.exists()
    } else {
        before.exists() && !is_same_file(&before, &after)
    }
}
