//! Storing a dataset anew, with its attributes and whatever points at it.

use hdmf_build::support::Claim;
use hdmf_build::{Array, Attributes, DatasetInfo, Error, Group, Result, Storage};

use super::survey::{Referrer, Survey};
use crate::Container;

pub(crate) fn rewrite(
    old: &Container,
    values: Array,
    storage: Storage,
    scope: &Container,
) -> Result<()> {
    let gone = std::slice::from_ref(old.path());
    let _claim = Claim::to_change(old.file(), gone)?;
    let dataset = old.dataset()?;
    let holder = old.holder().ok_or_else(|| Error::invalid("the root is no dataset"))?.group()?;
    let info = DatasetInfo::new(values.dtype().clone(), values.shape().clone());
    old.locate(info.with_storage(storage.clone()).fitted(old.file().sink()?.as_ref()))?;

    let referrers = Survey::of(scope.group()?, gone)?.referrers(gone)?;
    let place = Surroundings { holder, name: old.name(), attributes: old.attributes()?, referrers };
    let old_values = dataset.select(..)?;
    let old_storage = dataset.info().storage.clone();
    drop(dataset);

    if let Err(error) = place.put(values, storage) {
        // The first error is the one to report, whatever becomes of putting the old values back.
        drop(place.put(old_values, old_storage));
        return Err(error);
    }
    old.mark_modified();
    Ok(())
}

/// What stays of a dataset when its values are stored anew.
struct Surroundings<'a> {
    holder: &'a Group,
    name: &'a str,
    attributes: Attributes,
    referrers: Vec<Referrer>,
}

impl Surroundings<'_> {
    fn put(&self, values: Array, storage: Storage) -> Result<()> {
        if self.holder.entry(self.name)?.is_some() {
            self.holder.remove(self.name)?;
        }
        let new = self.holder.put_with(self.name, values, storage)?;
        for (name, stored) in &self.attributes {
            new.set_attribute(name, stored.value.clone())?;
        }
        for referrer in &self.referrers {
            referrer.restore(self.holder.file())?;
        }
        Ok(())
    }
}
