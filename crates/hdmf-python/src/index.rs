//! Selections, as the Python package states them.

use hdmf::{Hyperslab, Index, RegionSelection};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyInt, PyTuple};

/// A position, a tuple of start, end and step, or an array of positions.
pub(crate) struct PyIndex(pub(crate) Index);

impl<'py> FromPyObject<'_, 'py> for PyIndex {
    type Error = PyErr;

    fn extract(index: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if index.is_instance_of::<PyInt>() {
            return Ok(Self(Index::At(index.extract()?)));
        }
        if index.is_instance_of::<PyTuple>() {
            let (start, end, step) = index.extract()?;
            return Ok(Self(Index::Slice { start, end, step }));
        }
        let positions: PyReadonlyArray1<'py, u64> = index.extract()?;
        Ok(Self(Index::List(positions.as_array().to_vec())))
    }
}

/// The start, stride, count and block of a box along one axis.
type Stripe = (u64, u64, u64, u64);

/// What a region picks: points, boxes, or with neither all elements.
#[derive(FromPyObject, IntoPyObject)]
pub(crate) struct Elements(Option<Vec<Vec<u64>>>, Option<Vec<Vec<Stripe>>>);

impl From<Elements> for RegionSelection {
    fn from(Elements(points, boxes): Elements) -> Self {
        let slab = |(start, stride, count, block)| Hyperslab { start, stride, count, block };
        let slabs = |stripes: Vec<Stripe>| stripes.into_iter().map(slab).collect();
        match (points, boxes) {
            (Some(points), _) => Self::Points(points),
            (None, Some(boxes)) => Self::Hyperslabs(boxes.into_iter().map(slabs).collect()),
            (None, None) => Self::All,
        }
    }
}

impl Elements {
    /// `None` for a kind of selection that this doesn't know.
    pub(crate) fn of(selection: RegionSelection) -> Option<Self> {
        let stripe = |slab: Hyperslab| (slab.start, slab.stride, slab.count, slab.block);
        let stripes = |slabs: Vec<Hyperslab>| slabs.into_iter().map(stripe).collect();
        match selection {
            RegionSelection::All => Some(Self(None, None)),
            RegionSelection::Points(points) => Some(Self(Some(points), None)),
            RegionSelection::Hyperslabs(boxes) => {
                Some(Self(None, Some(boxes.into_iter().map(stripes).collect())))
            }
            _ => None,
        }
    }
}
