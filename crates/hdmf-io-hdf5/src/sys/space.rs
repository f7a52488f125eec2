//! Dataspaces: the shapes of datasets and attributes.

use std::ffi::c_int;

use hdf5_sys::h5i::hid_t;
use hdf5_sys::h5s::*;
use hdmf_build::{Result, Shape};

use super::handle::Handle;
use super::library::{call, locked, run};

pub(super) struct Space(Handle);

/// A shape, and how far it may grow.
pub(crate) struct Extent {
    pub(crate) shape: Shape,
    /// `None` for an axis without limit.
    pub(crate) max_shape: Vec<Option<u64>>,
}

impl Space {
    /// Owns the dataspace that `open` gives.
    pub(super) fn open(open: impl FnOnce() -> hid_t) -> Result<Self> {
        Handle::new(open).map(Self)
    }

    /// An axis that `max_shape` leaves out can't grow.
    pub(super) fn new(shape: &Shape, max_shape: Option<&[Option<u64>]>) -> Result<Self> {
        let axes = shape.axes();
        let mut limits = axes.to_vec();
        for (limit, max) in limits.iter_mut().zip(max_shape.unwrap_or_default()) {
            *limit = max.unwrap_or(H5S_UNLIMITED);
        }
        // SAFETY: both arrays have the stated rank.
        Self::open(|| unsafe {
            match shape {
                Shape::Null => H5Screate(H5S_class_t::H5S_NULL),
                _ if axes.is_empty() => H5Screate(H5S_class_t::H5S_SCALAR),
                _ => H5Screate_simple(axes.len() as c_int, axes.as_ptr(), limits.as_ptr()),
            }
        })
    }

    pub(super) fn id(&self) -> hid_t {
        self.0.id()
    }

    pub(super) fn rank(&self) -> Result<usize> {
        // SAFETY: no pointers.
        let rank = call(|| unsafe { H5Sget_simple_extent_ndims(self.id()) })?;
        Ok(rank as usize)
    }

    pub(super) fn extent(&self) -> Result<Extent> {
        let rank = self.rank()?;
        // SAFETY: no pointers.
        if locked(|| unsafe { H5Sget_simple_extent_type(self.id()) }) == H5S_class_t::H5S_NULL {
            return Ok(Extent { shape: Shape::Null, max_shape: Vec::new() });
        }
        let mut axes = vec![0; rank];
        let mut limits = vec![0; rank];
        // SAFETY: both arrays have the space's rank.
        run(|| unsafe {
            H5Sget_simple_extent_dims(self.id(), axes.as_mut_ptr(), limits.as_mut_ptr())
        })?;
        let max_shape = limits.into_iter().map(|limit| (limit != H5S_UNLIMITED).then_some(limit));
        Ok(Extent { shape: axes.into(), max_shape: max_shape.collect() })
    }
}
