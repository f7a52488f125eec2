//! Storing other values in part of a dataset.

use hdmf_build::support::Claim;
use hdmf_build::{Array, Block, Dataset, Error, Result, Values};
use hdmf_validate::rules::{self, Pointer};

use super::positions::check_appended;
use crate::Container;

pub(crate) fn overwrite(target: &Container, start: &[u64], values: Array) -> Result<()> {
    let _claim = Claim::to_change(target.file(), std::slice::from_ref(target.path()))?;
    let dataset = target.dataset()?;
    let axes = values.shape().axes();
    if start.len() != axes.len() {
        let cause = format!("values of shape {} can't start at {start:?}", values.shape());
        return Err(Error::invalid(cause));
    }
    let block = Block::at(start, axes);
    block.check_within(dataset.shape())?;
    let values = values.cast(dataset.dtype().clone())?;

    target.field_rules("")?.check(values.values())?;
    if let Some(holder) = target.holder()
        && holder.is_a("CSRMatrix")?
        && target.name() != "data"
    {
        return Err(Error::invalid("the positions of a sparse matrix can only be replaced whole"));
    }
    if let Some(fixed) = target.spec()?.and_then(|spec| spec.value())
        && !rules::is_fixed_value(&all_values(&dataset, &block, &values)?, fixed)
    {
        return Err(Error::invalid(format!("the schema fixes it as {fixed}")));
    }
    if Pointer::of(target.data_type()?) == Some(Pointer::Index) {
        // The ends of rows must also fit those before and after them.
        check_appended(target, &all_values(&dataset, &block, &values)?)?;
    } else {
        check_appended(target, values.values())?;
    }

    dataset.write(start, values)?;
    target.mark_modified();
    Ok(())
}

/// What the dataset would hold with `values` in `block`.
fn all_values(dataset: &Dataset, block: &Block, values: &Array) -> Result<Values> {
    let whole = Block::whole(dataset.shape());
    let mut all = dataset.read_block(&whole)?;
    all.copy_block(&whole, values.values(), block)?;
    Ok(all)
}
