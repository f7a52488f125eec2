//! What the crates above this one call. It is no part of the API.

pub use crate::file_id::FileId;
pub use crate::misuse::TransactionMisuse;
pub use crate::nwb_version::{nwb_1_cause, nwb_version};
pub use crate::search::search_checked;
pub use crate::selection::is_bad_selection;
pub use crate::side_by_side::side_by_side;
pub use crate::sync::lock;
pub use crate::threads::{PerProcess, in_parallel};
pub use crate::tree::{
    Claim, Event, Gatherer, as_layer_over, on_chunks, present_path, reference_to, retire,
    store_waiting_rows, with_adopted_references,
};

/// What has happened to an open file, without the first `count` events.
pub fn events_after(file: &crate::File, count: usize) -> Vec<Event> {
    file.history().events_after(count)
}
