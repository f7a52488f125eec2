//! Rewriting links and references, so that they work in the copy.

use std::sync::Arc;

use hdmf_build::backend::Entry;
use hdmf_build::{Array, Attribute, File, ObjectPath, Result, Values};

use super::address::Address;
use super::mounts::Mounts;

/// Gives the name by which the copy reaches another file, or `None` if that file is the source
/// itself.
pub(crate) type Relink = Arc<dyn Fn(&str) -> Result<Option<String>> + Send + Sync>;

/// Each method takes the file that holds the pointers.
pub(super) struct Retargeter {
    pub(super) mounts: Mounts,
    pub(super) relink: Option<Relink>,
}

impl Retargeter {
    fn address(&self, holder: &File, mut address: Address) -> Result<Address> {
        if let Some(place) = self.mounts.place_of(holder, &address) {
            return Ok(Address::local(place));
        }
        if let Some(relink) = &self.relink
            && let Some(file) = &address.file
        {
            address.file = relink(file)?;
        }
        Ok(address)
    }

    pub(super) fn entry(&self, holder: &File, path: &ObjectPath, entry: Entry) -> Result<Entry> {
        let Entry::Link(link) = &entry else { return Ok(entry) };
        let stored = Address::of_link(link);
        let address = self.address(holder, stored.clone()).map_err(|error| error.at(path))?;
        // A hard link stays one for as long as it leads where it did.
        Ok(if address == stored { entry } else { Entry::Link(address.into_link()) })
    }

    pub(super) fn values(&self, holder: &File, mut values: Values) -> Result<Values> {
        let mut failure = None;
        values.for_each_reference(&mut |reference| {
            let Some(stored) = Address::of_reference(reference) else { return };
            match self.address(holder, stored) {
                Ok(address) => *reference = address.into_reference(),
                Err(error) => failure = Some(error),
            }
        });
        failure.map_or(Ok(values), Err)
    }

    pub(super) fn attribute(&self, holder: &File, mut attribute: Attribute) -> Result<Attribute> {
        if attribute.dtype().has_references() {
            let dtype = attribute.dtype().clone();
            let shape = attribute.shape().clone();
            let values = self.values(holder, attribute.value.into_values())?;
            attribute.value = Array::new(dtype, shape, values)?;
        }
        Ok(attribute)
    }
}
