//! Allocating without aborting, as sizes come from files.

use super::failure::ValuesError;
use crate::Result;

/// Zeroed memory is untouched until it is written, so a wrong declared shape costs nothing.
pub(super) fn zeroed<T: bytemuck::Zeroable>(len: usize) -> Result<Vec<T>> {
    bytemuck::try_zeroed_vec(len)
        .map_err(|()| ValuesError::OutOfMemory { len, source: None }.into())
}

pub(super) fn repeated<T: Clone>(value: T, len: usize) -> Result<Vec<T>> {
    let mut all = Vec::new();
    all.try_reserve_exact(len)
        .map_err(|refusal| ValuesError::OutOfMemory { len, source: Some(refusal) })?;
    all.resize(len, value);
    Ok(all)
}
