//! Finding and measuring the parts of a group.

use hdmf_build::{Dataset, Object};

use crate::item::{Child, Item};

/// The child called `name`. Children come sorted by name.
pub(super) fn child<'a>(children: &'a [Child], name: &str) -> Option<&'a Child> {
    let position = children.binary_search_by(|child| child.name.as_str().cmp(name)).ok()?;
    children.get(position)
}

/// The child called `name`, if it is a readable dataset.
pub(super) fn dataset<'a>(children: &'a [Child], name: &str) -> Option<(&'a Item, &'a Dataset)> {
    let item = child(children, name)?.item.as_ref()?;
    Some((item, item.dataset()?))
}

/// The length of the first axis, which a scalar lacks.
pub(super) fn length(dataset: &Dataset) -> Option<u64> {
    dataset.shape().first().copied()
}

/// The length of the child called `name`, if it is a dataset that has one.
pub(super) fn length_of(children: &[Child], name: &str) -> Option<u64> {
    let (_, dataset) = dataset(children, name)?;
    length(dataset)
}

/// The rows of a table, or the length of a dataset.
pub(super) fn rows(object: &Object) -> Option<u64> {
    match object {
        Object::Dataset(dataset) => length(dataset),
        Object::Group(table) => length(&table.dataset("id").ok()?),
    }
}
