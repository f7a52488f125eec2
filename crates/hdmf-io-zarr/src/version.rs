//! Telling which version of Zarr a folder holds.

use std::path::Path;

use crate::{Version, transaction};

/// The version of the Zarr group in the folder at `path`, if there is one.
///
/// It also knows a store whose root is set aside by a commit that is under way or was cut off.
///
/// ```
/// use hdmf_build::Mode;
/// use hdmf_io_zarr::{Version, version_of};
///
/// let folder = tempfile::tempdir()?;
/// assert_eq!(version_of(folder.path()), None);
/// hdmf_io_zarr::open(folder.path(), Mode::Create)?.close()?;
/// assert_eq!(version_of(folder.path()), Some(Version::V3));
/// # Ok::<(), hdmf_build::Error>(())
/// ```
pub fn version_of(path: impl AsRef<Path>) -> Option<Version> {
    let found_at = |key_of: fn(&str) -> String| {
        let has_group =
            |version: &Version| path.as_ref().join(key_of(version.node_file(false))).is_file();
        [Version::V3, Version::V2].into_iter().find(has_group)
    };
    // A commit may put the root back between the first two looks.
    [str::to_owned, transaction::root_slot, str::to_owned].into_iter().find_map(found_at)
}
