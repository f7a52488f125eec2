//! Rules of the standard types that the schema language can't state.
//!
//! A part that is missing or of the wrong type has its finding already, so the rules skip it.

mod index;
mod series;
mod sparse;
mod table;

use hdmf_build::Dataset;

use crate::members::Child;
use crate::run::{Item, Run};

/// Whether an object is of the standard type `name`, and not of some other standard's namesake.
fn is(item: &Item, name: &str) -> bool {
    let Some(own) = item.identity.data_type.as_ref() else { return false };
    std::iter::once(own).chain(own.ancestors()).any(|found| {
        found.name() == name
            && matches!(&*found.namespace().name, "hdmf-common" | "hdmf-experimental" | "core")
    })
}

/// Children come sorted by name.
fn child<'a>(children: &'a [Child], name: &str) -> Option<&'a Child> {
    children.get(children.binary_search_by(|child| child.name.as_str().cmp(name)).ok()?)
}

fn dataset<'a>(children: &'a [Child], name: &str) -> Option<(&'a Item, &'a Dataset)> {
    let item = child(children, name)?.item.as_ref()?;
    Some((item, item.dataset()?))
}

/// The length of the first axis, which a scalar lacks.
fn length(dataset: &Dataset) -> Option<u64> {
    dataset.shape().first().copied()
}

impl Run<'_> {
    pub(crate) fn check_dataset_rules(&mut self, item: &Item, dataset: &Dataset) {
        if item.is_linked && item.object.file().is_same(self.file) {
            return;
        }
        if is(item, "VectorIndex") {
            index::check_ragged(self, item, dataset);
        } else if is(item, "DynamicTableRegion") {
            index::check_positions(self, item, dataset, "table");
        } else if is(item, "EnumData") {
            index::check_positions(self, item, dataset, "elements");
        } else if is(item, "ElementIdentifiers") {
            index::check_ids(self, item, dataset);
        }
    }

    pub(crate) fn check_group_rules(&mut self, item: &Item, children: &[Child]) {
        if item.is_linked {
            return;
        }
        if is(item, "DynamicTable") {
            table::check(self, item, children);
        } else if is(item, "CSRMatrix") {
            sparse::check(self, item, children);
        } else if is(item, "TimeSeries") {
            series::check(self, item, children);
        }
    }
}
