//! Calls that pass chunks through libhdf5's own pipeline of filters.

use hdf5_sys::h5z::H5Zfilter_avail;
use hdmf_build::{ErrorKind, Result};
use hdmf_hdf5_reader::shared::Filter;

use super::library::locked;
use super::plugins::{self, Bound, ChunkSize};

/// Runs a read or a write of a dataset with these filters.
///
/// It holds them to the size of a chunk, and gives their own reason if they fail.
pub(crate) fn through_filters<T>(
    filters: &[Filter],
    size: Option<ChunkSize>,
    work: impl FnOnce() -> Result<T>,
) -> Result<T> {
    let bound = size.map(|size| Bound::new(filters, size));
    let error = match plugins::within_bound(bound, work) {
        Ok(value) => return Ok(value),
        Err(error) => error,
    };
    if let Some(failure) = plugins::take_failure() {
        return Err(failure);
    }
    if error.kind() == ErrorKind::Corrupt {
        check_available(filters)?;
    }
    Err(error)
}

/// An error that names the first filter that neither we nor the library can decode.
fn check_available(filters: &[Filter]) -> Result<()> {
    for filter in filters {
        // SAFETY: no pointers.
        let is_missing = locked(|| unsafe { H5Zfilter_avail(filter.id) }) <= 0;
        if is_missing {
            filter.pipeline(1).require_known()?;
        }
    }
    Ok(())
}
