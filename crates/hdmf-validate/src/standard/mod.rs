//! Checks of the standard types that the schema language can't state.
//!
//! A part that is missing or of the wrong type has its finding already, so these checks skip it.

mod index;
mod parts;
mod series;
mod sparse;
mod table;

use hdmf_build::Dataset;

use crate::item::{Child, Item};
use crate::rules::Pointer;
use crate::run::Run;

pub(crate) fn check_dataset(run: &mut Run, item: &Item, dataset: &Dataset) {
    if item.is_linked && run.is_ours(&item.object) {
        return;
    }
    match Pointer::of(item.identity.data_type.as_ref()) {
        Some(Pointer::Index) => index::check_ragged(run, item, dataset),
        Some(pointer) => index::check_positions(run, item, dataset, pointer),
        None if item.is("ElementIdentifiers") => index::check_ids(run, item, dataset),
        None => {}
    }
}

pub(crate) fn check_group(run: &mut Run, item: &Item, children: &[Child]) {
    if item.is_linked {
        return;
    }
    if item.is("DynamicTable") {
        table::check(run, item, children);
    } else if item.is("CSRMatrix") {
        sparse::check(run, item, children);
    } else if item.is("TimeSeries") {
        series::check(run, item, children);
    }
}
