//! Lazy handles on a file and the objects in it.

mod claims;
mod dataset;
mod file;
mod group;
mod history;
mod node;
mod origin;
mod pool;

use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) use claims::Pouring;
pub use dataset::Dataset;
pub use file::File;
pub use group::{Group, Walk};
pub use node::{Node, Object};
pub(crate) use origin::Origin;

/// What the crates above this one call. It is no part of the API.
#[doc(hidden)]
pub mod support {
    pub use super::claims::{Claim, Gatherer, retire, store_waiting_rows};
    pub use super::file::as_layer_over;
    pub use super::origin::{FileId, reference_to, with_adopted_references};
    pub use super::pool::on_chunks;
    pub use crate::nwb_version::{nwb_1_cause, nwb_version};
    pub use crate::search::search_checked;
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
