//! Identifiers of what is open in libhdf5.

use std::sync::OnceLock;

use hdf5_sys::h5i::{H5Idec_ref, hid_t};
use hdf5_sys::h5p::{H5Pcreate, H5Pset_obj_track_times};
use hdmf_build::Result;

use super::library::{call, locked, predefined, run};

/// An identifier that is released on drop.
#[derive(Debug)]
pub(super) struct Handle(hid_t);

impl Handle {
    /// Owns the identifier that `open` gives.
    pub(super) fn new(open: impl FnOnce() -> hid_t) -> Result<Self> {
        call(open).map(Self)
    }

    /// A new list of properties of this class.
    pub(super) fn properties(class: &'static hid_t) -> Result<Self> {
        // SAFETY: no pointers.
        Self::new(|| unsafe { H5Pcreate(predefined(class)) })
    }

    /// Properties for creating an object without times, so that the same input gives the same file.
    pub(super) fn timeless_properties(class: &'static hid_t) -> Result<Self> {
        let properties = Self::properties(class)?;
        // SAFETY: no pointers.
        run(|| unsafe { H5Pset_obj_track_times(properties.id(), 0) })?;
        Ok(properties)
    }

    /// The identifier in `slot`, which `make` gives the first time. Making one costs about as much
    /// as writing a small object.
    pub(super) fn kept(
        slot: &'static OnceLock<Self>,
        make: impl FnOnce() -> Result<Self>,
    ) -> Result<&'static Self> {
        if let Some(kept) = slot.get() {
            return Ok(kept);
        }
        let made = make()?;
        Ok(slot.get_or_init(|| made))
    }

    /// Leaves releasing the identifier to the caller.
    pub(super) fn into_id(self) -> hid_t {
        std::mem::ManuallyDrop::new(self).0
    }

    pub(super) fn id(&self) -> hid_t {
        self.0
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        // SAFETY: no pointers. It fails harmlessly if closing the file has released the identifier.
        locked(|| unsafe { H5Idec_ref(self.0) });
    }
}
